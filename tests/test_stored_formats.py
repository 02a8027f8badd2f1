"""What a released actdec stored opens, whole, in every later one. The fixtures are simulated, and never rewritten."""

import json
from pathlib import Path

import numpy as np
import pytest

from actdec.decoder.corpus.datadir import read_data_dir

FIXTURES = Path(__file__).parent / "fixtures"
FORMAT_1 = FIXTURES / "format1"
UPSIDE_DOWN_IN_OTHER_UNITS = [FIXTURES / "format3/upside_down.npy", "--rate", "25", "--names", "ax,ay,az"]


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        *(
            (name, [FORMAT_1 / "data"])
            for name in ("format1/auto", "format1/paper", "format1/personal", "format2/auto")
        ),
        ("format3/auto", UPSIDE_DOWN_IN_OTHER_UNITS),
        ("format3/personal", UPSIDE_DOWN_IN_OTHER_UNITS),
    ],
)
def test_a_stored_model_decodes_as_it_did(run, table, name, inputs):
    run("decode", FIXTURES / f"{name}.actdec", *inputs, "--out", "out")
    found, expected = table("out/segments.tsv"), table(FIXTURES / f"{name}.tsv")
    assert len(found) == len(expected) > 5
    for row, then in zip(found, expected, strict=True):
        assert [row[c] for c in ("recording", "label", "repetitions")] == [
            then[c] for c in ("recording", "label", "repetitions")
        ]
        # Another processor may round a near tie the other way, and move a boundary by a frame.
        for column, tolerance in (("onset", 0.05), ("duration", 0.1), ("confidence", 0.02)):
            assert float(row[column]) == pytest.approx(float(then[column]), abs=tolerance)
        assert row.get("clock", "")[:18] == then.get("clock", "")[:18]


def test_a_data_directory_of_format_1_opens_whole(run):
    (entry,) = read_data_dir(FORMAT_1 / "data")
    recording = entry.recording
    assert (entry.name, entry.subject, recording.rate_hz, recording.sample_count) == ("day one", "p 9", 50, 3000)
    assert recording.channels == ("motion1", "motion2", "motion3", "motion4", "emg1")
    assert recording.start_time.isoformat() == "2024-03-31T01:59:30+01:00"
    assert [[s.onset_s, s.duration_s, s.label, s.repetitions] for s in entry.segments] == json.loads(
        (FORMAT_1 / "labels.json").read_text()
    )
    assert "0 errors" in run("validate", FORMAT_1 / "data").out


def test_a_data_directory_of_format_2_keeps_its_log():
    (entry,) = read_data_dir(FIXTURES / "format2/data")
    assert [(each.label, each.repetitions) for each in entry.log] == [
        ("cyclic1", 8),
        ("cyclic1", 8),
        ("heel raise", None),
    ]
    assert (entry.segments, entry.unlabelled, entry.recording.sample_count) == ((), True, 3000)


@pytest.mark.parametrize("folder", [FORMAT_1, FIXTURES / "format2"], ids=lambda folder: folder.name)
def test_a_stored_assessor_grades_as_it_did(run, folder):
    run("grade", folder / "form.assessor", FORMAT_1 / "data", "--out", "grades.tsv")
    assert Path("grades.tsv").read_text() == (folder / "grades.tsv").read_text()


def test_a_data_directory_of_format_4_opens_whole():
    counts, offset = (entry.recording for entry in read_data_dir(FIXTURES / "format4/data"))
    assert (counts.start_time.isoformat(), [unit.name for unit in counts.units]) == ("2024-04-18T12:00:00", ["g"] * 3)
    assert (offset.start_time.isoformat(), offset.sample_count) == ("2024-06-13T08:59:55", 100)
    for recording, name in ((counts, "activpal"), (offset, "dated_beside")):
        np.testing.assert_array_equal(recording.read_samples(), np.load(FIXTURES / "format4/blocks.npz")[name])
