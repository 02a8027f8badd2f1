import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir
from actdec.decoder.corpus.manifest import read_manifest
from actdec.decoder.corpus.records import Segment
from actdec.frontend.readers.read_options import ReadOptions

LABELLED = "recording,subject,signal,labels\nr,s,acc.csv,labels.csv\n"


@pytest.fixture
def read(tmp_path):
    """Reads a manifest beside two signal files of 100 rows, which are at 10 Hz unless it says otherwise."""
    for name in ("acc.csv", "gyro.csv"):
        np.savetxt(tmp_path / name, np.random.default_rng(0).normal(size=(100, 2)), delimiter=",")

    def read(manifest, labels="", encoding="utf-8"):
        (tmp_path / "manifest.csv").write_text(manifest, encoding)
        (tmp_path / "labels.csv").write_text(labels, encoding)
        return read_manifest(tmp_path / "manifest.csv", ReadOptions(rate=10))

    return read


def test_rows_of_one_recording_are_its_sensors(read):
    (entry,) = read(
        "recording,subject,signal,rate,names,label,repetitions,unlabelled\n"
        "r,007,acc.csv,20,ax;ay,squat,12,yes\n"
        "r,,gyro.csv,,gx;gy,,,\n"
    )
    assert (entry.subject, entry.unlabelled, entry.segments) == ("007", True, (Segment(0, 10, "squat", 12),))
    assert (entry.recording.channels, entry.recording.rate_hz) == (("ax", "ay", "gx", "gy"), 20)


def test_labels_from_a_european_spreadsheet(read):
    labels = "Session 1\n\nLabel;Start (s);End (s);Repetitions\n;;;\nÜbung 2;4;5,25;\nsit;0,5;4;3\n"
    assert read(LABELLED, labels, "utf-16")[0].segments == (Segment(0.5, 3.5, "sit", 3), Segment(4, 1.25, "Übung 2"))


def test_a_label_past_the_end_is_clipped_with_a_warning(read, caplog):
    assert read(LABELLED, "start,end,label\n9,10.3,walk\n")[0].segments == (Segment(9, 1, "walk"),)
    assert "labels.csv, line 2" in caplog.text


@pytest.mark.parametrize(
    ("row", "cause"),
    [("1.5,3,b", "overlaps.*line 2"), ("10,11,b", "outside"), ("5,4,b", "does not end"), ("5,6,b,c", "4 cells")],
)
def test_a_bad_label_is_named_by_file_and_line(read, row, cause):
    with pytest.raises(ActdecError, match=f"labels.csv, line 3.*{cause}"):
        read(LABELLED, f"start,end,label\n1,2,a\n{row}\n")


@pytest.mark.parametrize(
    ("row", "cause"),
    [("r,other,gyro.csv,", "`subject` is 'other'"), ("r,s,acc.csv,", "twice"), ("q,s,lost.csv,", "no file")],
)
def test_a_bad_row_is_named_by_file_and_line(read, row, cause):
    with pytest.raises(ActdecError, match=f"manifest.csv, line 3.*{cause}"):
        read(f"{LABELLED}{row}\n", "start,end,label\n")


@pytest.mark.parametrize(
    ("cells", "labels", "holds_no_exercise"),
    [
        ("labels.csv,", "start,end,label\n", True),
        ("labels.csv,", "start,end,label,repetitions", True),
        ("labels.csv,yes", "start,end,label\n", False),
        ("labels.csv,", "start,end,label\n2,2,squat\n", False),
        (",", "", False),
        (",no", "", True),
    ],
)
def test_only_the_user_can_say_that_a_recording_holds_no_exercise(read, tmp_path, cells, labels, holds_no_exercise):
    entries = read(f"recording,subject,signal,labels,unlabelled\nr,s,acc.csv,{cells}\n", labels)
    write_data_dir(entries, tmp_path / "data")
    (entry,) = read_data_dir(tmp_path / "data")
    assert (entry.subject, entry.segments, entry.holds_no_exercise) == ("s", (), holds_no_exercise)
