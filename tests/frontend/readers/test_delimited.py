import pickle
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.readers.text import encodings as text

VALUES = np.random.default_rng(0).normal(size=(120, 2)).round(4)


def table(times=None, header="time,x,Knöchel\n"):
    times = [f"{row / 100:.2f}" for row in range(len(VALUES))] if times is None else times
    return header + "".join(f"{time},{x},{y}\n" for time, (x, y) in zip(times, VALUES, strict=True))


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 701)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "signal.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        recording = pickle.loads(pickle.dumps(open_signal(path, ReadOptions(**options))))
        return recording, np.concatenate([block.samples for block in recording.blocks()])

    return read


SPELLINGS = {
    "plain": table(),
    "byte-order mark": table().encode("utf-8-sig"),
    "UTF-16": table().encode("utf-16"),
    "UTF-16 without a mark": table().encode("utf-16-be"),
    "Windows": table().replace("\n", "\r\n").encode("cp1252"),
    "old Mac": table().replace("\n", "\r"),
    "no last line end": table().rstrip(),
    "tabs": table().replace(",", "\t"),
    "aligned columns": table().replace(",", "   "),
    "padded cells": table().replace(",", " , "),
    "decimal commas": table().replace(",", ";").replace(".", ","),
    "title": "Session 3, left knee\n\n" + table(),
    "commented header": "# made by hand\n# " + table(),
    "row of units": table(header="time,x,Knöchel\ns,g,g\n"),
    "blank lines": table().replace("\n", "\n\n"),
    "empty rows at the end": table() + ",,\n" * 400,
    "delimiter at the end": table().replace("\n", ",\n"),
    "label column": table().replace("\n", ",walk\n"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_recording(read, spelling):
    recording, samples = read(SPELLINGS[spelling])
    assert (recording.name, recording.channels, recording.rate_hz) == ("signal", ("x", "Knöchel"), 100)
    np.testing.assert_array_equal(samples, VALUES.astype(np.float32))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0.995,1.5abc,2", "not a number"),
        ("#REF!,1,2", "not a number"),
        ("0.995,1", "has 2 cells"),
        ("0.995,1,2,3", "has 4 cells"),
        ("0.995,1\n0.996,1,2,3", "has 2 cells"),
        (",1,2", "time is missing"),
        ('0.995,"1,2', "quote"),
    ],
)
def test_a_fault_is_named_by_its_line(read, row, cause):
    lines = table().splitlines()
    with pytest.raises(ActdecError, match=f"line 102.*{cause}"):
        read("\n".join([*lines[:101], row, *lines[101:]]))


def test_a_point_among_decimal_commas_is_refused(read):
    with pytest.raises(ActdecError, match=r"line 3.*thousands"):
        read("a;b\n1,5;2,5\n1.234;2,5\n", rate=10)


def test_a_file_without_rate_or_clock_asks_for_the_rate(read):
    with pytest.raises(ActdecError, match="--rate"):
        read("1,5\n3,2\n")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,\nn/a,4\n,\ninf,6\n", [[1, np.nan], [np.nan, 4], [np.nan, np.nan], [np.nan, 6]]),
        ('x\n1.5\n""\n2.5\n', [[1.5], [np.nan], [2.5]]),
    ],
)
def test_missing_values_keep_their_place(read, content, expected):
    np.testing.assert_array_equal(read(content, rate=10)[1], expected)


def test_a_numbered_header_is_not_a_sample(read):
    recording, samples = read(",0,1\n0,0.5,1.5\n1,2.5,3.5\n", rate=10)
    assert (recording.channels, samples.tolist()) == (("ch1", "ch2"), [[0.5, 1.5], [2.5, 3.5]])


def test_a_clock_without_a_header_is_found_and_columns_can_be_named_and_picked(read):
    recording, samples = read(table(header=""), names=("a", "b"), channels=("B", "2"))
    assert (recording.channels, recording.rate_hz) == (("b", "a"), 100)
    np.testing.assert_array_equal(samples, VALUES[:, ::-1].astype(np.float32))


START = datetime(2024, 3, 30, 23, 59, 59, 500_000, UTC)
LOCAL_START = START.astimezone(timezone(timedelta(hours=2)))


@pytest.mark.parametrize(
    ("name", "stamp", "options", "start_time"),
    [
        ("Time (ms)", lambda row: 10 * row, {}, None),
        ("time", lambda row: 10 * row, {"time_unit": "ms"}, None),
        ("time", lambda row: 10 * row, {"rate": 100}, None),
        ("time index", lambda row: row + 1, {"rate": 100}, None),
        ("timestamp", lambda row: START.timestamp() + row / 100, {}, START),
        ("timestamp", lambda row: int(START.timestamp() * 10) * 10**8 + row * 10**7, {}, START),
        ("timestamp", lambda row: (LOCAL_START + timedelta(seconds=row / 100)).isoformat(), {}, LOCAL_START),
    ],
)
def test_clocks_in_any_unit(read, name, stamp, options, start_time):
    recording, samples = read(table(map(stamp, range(len(VALUES))), f"{name},x,y\n"), **options)
    assert (recording.rate_hz, recording.start_time) == (100, start_time)
    np.testing.assert_array_equal(samples, VALUES.astype(np.float32))


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (range(0, 1200, 10), {}, "--time-unit"),
        (None, {"rate": 50}, "runs at 100 Hz"),
        ([7] * 120, {"time_unit": "s"}, "different times"),
        (range(120, 0, -1), {"time_unit": "s"}, "backwards"),
    ],
)
def test_a_doubtful_clock_is_refused(read, times, options, message):
    with pytest.raises(ActdecError, match=message):
        read(table(times), **options)


@given(
    st.integers(0, 10**6),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("|", "."), (" ", ".")]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.lists(st.sampled_from(["", "Gerät 7", "# note, with; marks", "date: 2024-01-02", 'a lone " quote']), max_size=4),
    st.booleans(),
)
def test_any_table_is_read_back(tmp_path_factory, seed, marks, line_end, encoding, preamble, has_names):
    random, (delimiter, decimal_mark) = np.random.default_rng(seed), marks
    values = (random.normal(size=random.integers([30, 3], [90, 6])) * 10.0 ** random.integers(-3, 4)).astype(np.float32)
    names = [f"Kanal{n}" for n in range(values.shape[1])]
    rows = [[f"{value:.8e}".replace(".", decimal_mark) for value in row] for row in values]
    lines = [*preamble, *(delimiter.join(row) for row in [names] * has_names + rows)]
    path = tmp_path_factory.mktemp("table") / "signal.txt"
    path.write_bytes(line_end.join(lines).encode(encoding))
    recording = open_signal(path, ReadOptions(rate=10))
    np.testing.assert_array_equal(np.concatenate([block.samples for block in recording.blocks()]), values)
    assert not has_names or list(recording.channels) == names
