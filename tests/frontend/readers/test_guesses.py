"""Which guesses each format of data directory is read by."""

import re
from dataclasses import asdict
from pathlib import Path

import pytest

from actdec.decoder.corpus.datadir import FORMAT_VERSION
from actdec.frontend.readers import guesses
from actdec.frontend.readers.guesses import Guesses, format_with, switches_of_format
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.text.dialects import DIALECTS

SOURCES = {path.name: path.read_text("utf-8") for path in Path(guesses.__file__).parent.rglob("*.py")}
READERS = "\n".join(text for name, text in SOURCES.items() if name not in ("guesses.py", "read_options.py"))


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_keeps_its_format_when_it_is_stored_again(version):
    assert format_with(ReadOptions(**switches_of_format(version)).switches) == version


def test_a_file_that_is_opened_afresh_gets_every_guess():
    assert ReadOptions().guesses == ReadOptions(**switches_of_format(FORMAT_VERSION)).guesses == Guesses()


def test_format_1_lacks_every_guess_and_knows_only_its_own_dialects():
    first = ReadOptions(**switches_of_format(1)).guesses
    assert True not in asdict(first).values()
    assert first.unknown_dialects <= {dialect.key for dialect in DIALECTS}
    known = [dialect.key for dialect in DIALECTS if dialect.key not in first.unknown_dialects]
    assert known == [
        "OpenSignals", "Shimmer", "Delsys", "Xsens MT", "Movella DOT", "ActiGraph", "GENEActiv", "Vicon", "phyphox",
        "Sensor Logger",
    ]  # fmt: skip


def test_the_readers_ask_for_every_guess_and_for_no_format():
    assert set(asdict(Guesses())) <= set(re.findall(r"guesses\.(\w+)", READERS))
    assert not re.findall(r"(?i)format[ _]\d", READERS)
