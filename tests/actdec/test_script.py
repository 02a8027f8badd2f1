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


def test_each_warning_is_given_once_and_an_error_has_no_traceback(tmp_path):
    (script := tmp_path / "own.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr.splitlines() == [
        "own.py: warning: monday: a gap at 5 s",
        "own.py: warning: monday: a gap at 7 s",
        "own.py: error: tuesday: is empty.",
    ]
