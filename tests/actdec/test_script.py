"""The messages of a recipe's script."""

import subprocess
import sys

SCRIPT = """
import logging
from actdec.toolkit.script import ActdecError, plain_messages

with plain_messages():
    for gap_s in (5, 5, 7, 5):
        logging.getLogger("actdec").warning("monday: a gap at %d s", gap_s)
    raise ActdecError("tuesday: is empty.")
"""
MANY_RECORDINGS = """
import logging
from actdec.toolkit.script import ActdecError, plain_messages

def warn(day):
    logging.getLogger("actdec").warning("%s: upside down.", day, extra={"topic": "placement", "recording": day})

with plain_messages():
    for day in ("monday", "tuesday", "monday", "wednesday"):
        warn(day)
with plain_messages():
    warn("friday")
    raise ActdecError("sunday: is empty.")
"""


def messages_of(text, folder):
    (script := folder / "own.py").write_text(text)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert done.returncode == 1
    return done.stderr.splitlines()


def test_each_warning_is_given_once_and_an_error_has_no_traceback(tmp_path):
    assert messages_of(SCRIPT, tmp_path) == [
        "own.py: warning: monday: a gap at 5 s",
        "own.py: warning: monday: a gap at 7 s",
        "own.py: error: tuesday: is empty.",
    ]


def test_a_finding_in_many_recordings_is_counted_as_the_commands_do(tmp_path):
    assert messages_of(MANY_RECORDINGS, tmp_path) == [
        "own.py: warning: monday: upside down. Found 3 times, also in tuesday, wednesday.",
        "own.py: warning: friday: upside down.",
        "own.py: error: sunday: is empty.",
    ]
