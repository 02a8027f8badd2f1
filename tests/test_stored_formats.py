"""What a released actdec stored opens, whole, in every later one. The fixtures are simulated, and never rewritten."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import actdec
from actdec.decoder.corpus.datadir import read_data_dir

FIXTURES = Path(__file__).parent / "fixtures"
FORMAT_1 = FIXTURES / "format1"
UPSIDE_DOWN_IN_OTHER_UNITS = [FIXTURES / "format3/upside_down.npy", "--rate", "25", "--names", "ax,ay,az"]
INPUTS = {
    **{name: [FORMAT_1 / "data"] for name in ("format1/auto", "format1/paper", "format1/personal", "format2/auto")},
    "format3/auto": UPSIDE_DOWN_IN_OTHER_UNITS,
    "format3/personal": UPSIDE_DOWN_IN_OTHER_UNITS,
    **dict.fromkeys(
        ("format4/auto", "format4/personal"), (FIXTURES / "format4/later.npy", "--rate", "25", "--names", "ax,ay,az")
    ),
}

# Made by ab012ee. The study taught exercise1 and cyclic1 to cyclic4, and the visit shows cyclic1, cyclic5 and cyclic6.
# `later` is the visitor's: it has a set with a pause (57 s), one with a dropout (128 s), fidgeting, faint and untaught
# sets, and sets that drift into another exercise and are joined (373 and 481 s). Noise of 3e-5 moves no boundary.
SECOND_PASS = FIXTURES / "format3_second_pass"
LATER = [SECOND_PASS / "later.npy", "--rate", "25", "--names", "acc_x,acc_y,acc_z"]
# The folder of the release's tables: the model, and the flags
SECOND_PASS_RUNS = {
    "study": ("study", []),
    "study_adapted": ("study", ["--adapt", "2"]),
    "study_untaught_off": ("study", ["--untaught", "off"]),
    "study_second_pass_off": ("study", ["--second-pass", "off"]),
    "personal": ("personal", []),
    "only_shown": ("only_shown", []),
    "gmm": ("gmm", []),
}
# Another processor may round a near tie the other way, and move a boundary by a frame.
TOLERANCES = {"onset": 0.05, "duration": 0.1, "confidence": 0.02}


@pytest.fixture(params=["as stored", "saved again"])
def stored_model(request, tmp_path):
    def path_of(stored):
        if request.param == "as stored":
            return stored
        actdec.load(stored).save(tmp_path / "again.actdec")
        return tmp_path / "again.actdec"

    return path_of


def assert_same_rows(found, expected):
    """In the columns that were written then."""
    assert len(found) == len(expected)
    for row, then in zip(found, expected, strict=True):
        exact = then.keys() - {*TOLERANCES, "clock"}
        assert {c: row[c] for c in exact} == {c: then[c] for c in exact}
        for column, tolerance in TOLERANCES.items():
            assert float(row[column]) == pytest.approx(float(then[column]), abs=tolerance)
        assert row.get("clock", "")[:18] == then.get("clock", "")[:18]


def assert_same_tables(table, found, expected):
    assert len(table(expected / "segments.tsv")) > 5
    for name in ("segments.tsv", "other.tsv", "rejected.tsv"):
        assert_same_rows(table(found / name), table(expected / name))


@pytest.mark.parametrize("name", INPUTS)
def test_a_stored_model_decodes_as_it_did(run, table, stored_model, name):
    run("decode", stored_model(FIXTURES / f"{name}.actdec"), *INPUTS[name], "--out", "out")
    expected = table(FIXTURES / f"{name}.tsv")
    assert len(expected) > 5
    assert_same_rows(table("out/segments.tsv"), expected)


@pytest.mark.parametrize("name", SECOND_PASS_RUNS)
def test_a_stored_second_pass_keeps_rejects_and_groups_as_it_did(run, table, stored_model, name):
    model, flags = SECOND_PASS_RUNS[name]
    run("decode", stored_model(SECOND_PASS / f"{model}.actdec"), *LATER, *flags, "--jobs", "1", "--out", "out")
    assert_same_tables(table, Path("out"), SECOND_PASS / name)


def test_a_stored_second_pass_decodes_a_live_stream_as_it_did(table, tmp_path):
    rows = "".join(f"{x:.8f},{y:.8f},{z:.8f}\n" for x, y, z in np.load(SECOND_PASS / "later.npy").tolist())
    command = ["actdec", "decode", SECOND_PASS / "study.actdec", "-", "--rate", "25", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", *command], input="acc_x,acc_y,acc_z\n" + rows, text=True, check=True)
    assert_same_tables(table, tmp_path, SECOND_PASS / "study_live")


def test_a_model_of_format_3_learns_from_a_visit(run, table):
    run("import", SECOND_PASS / "visit.manifest.csv", "visit")
    assert "new: cyclic5, cyclic6" in run("adapt", SECOND_PASS / "study.actdec", "visit", "own.actdec").out
    run("decode", "own.actdec", *LATER, "--out", "out")
    found = [(row["label"], float(row["onset"])) for row in table("out/segments.tsv")]
    then = [(row["label"], float(row["onset"])) for row in table(SECOND_PASS / "personal/segments.tsv")]
    again = [label for label, onset_s in then if any(own == label and abs(s - onset_s) < 3 for own, s in found)]
    assert {"cyclic5", "cyclic6"} <= set(again)
    assert len(again) >= 0.8 * len(then)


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
