"""The diary of decodings that are written by hand."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

import actdec
from actdec.decoder.corpus.records import Segment

HOUR_S = 3600
LABELS = "start,end,label,repetitions\n"


def squats(*onsets_h, count=10):
    return [Segment(HOUR_S * onset_h, 30, "squat", count, 0.9) for onset_h in onsets_h]


def test_no_exercise_no_wear_and_no_recording_are_told_apart(decoded, cells):
    decoded(
        first=("p1", "2024-05-06T00:00", 120, squats(9, 10), ("not worn", 47.999, 72), ("gap", 72, 96)),
        second=("p1", "2024-05-12T10:00", 2, squats(1)),
    )
    assert cells("day status recorded_h worn_h sets repetitions duration_s sets_asked") == [
        "2024-05-06 | worn | 24.0 | 24.0 | 2 | 20 | 60.0 | n/a",
        "2024-05-07 | worn | 24.0 | 23.999 | 0 | 0 | 0.0 | n/a",
        "2024-05-08 | not worn | 24.0 | 0.0 | 0 | 0 | 0.0 | n/a",
        "2024-05-09 | not recorded | 0.0 | n/a | n/a | n/a | n/a | n/a",
        "2024-05-10 | worn | 24.0 | 24.0 | 0 | 0 | 0.0 | n/a",
        "2024-05-11 | not recorded | 0.0 | n/a | n/a | n/a | n/a | n/a",
        "2024-05-12 | little wear | 2.0 | 2.0 | 1 | 10 | 30.0 | n/a",
    ]
    assert len(cells("sets", label="plank")) == 7
    page = Path("out/report.html").read_text("utf-8")
    assert [page.count(words) for words in ("No exercise was found.", "Not worn.", "Not recorded.")] == [2, 1, 2]
    Path("out/incidents.tsv").unlink()
    assert cells("status worn_h")[2] == "wear unknown | n/a"


def test_days_follow_the_local_clock_and_begin_when_told(decoded, cells, run):
    across_midnight = [Segment(24 * HOUR_S - 3 + 2 * n, 1.5, "squat", 1) for n in range(4)]
    decoded(week=("p1", "2024-03-30T00:00", 71, across_midnight + squats(47.5)))  # that is 0:30 on 1 April
    assert cells("day worn_h sets repetitions") == [
        "2024-03-30 | 24.0 | 1 | 4",
        "2024-03-31 | 23.0 | 0 | 0",
        "2024-04-01 | 24.0 | 1 | 10",
    ]
    assert cells("day worn_h sets", "--day-start", "4") == [
        "2024-03-29 | 4.0 | 0",
        "2024-03-30 | 23.0 | 1",
        "2024-03-31 | 24.0 | 1",
        "2024-04-01 | 20.0 | 0",
    ]
    assert "such as 04:00" in run("report", "manifest.csv", "out", "--day-start", "24:00", status=1).err


def test_adherence_is_the_share_of_what_was_asked(decoded, cells, run):
    Path("asked.csv").write_text("label,sets,repetitions\nsquat,3,10\nplank,1,\n")
    held = [Segment(HOUR_S * hour, 20, "plank") for hour in (5, 29)]
    found = sorted(held + squats(1, 2, 3, 4) + squats(25, 26, count=6) + squats(73), key=lambda each: each.onset_s)
    decoded(weeks=("p1", "2024-05-06T00:00", 24 * 10, found, ("not worn", 74, 96), ("not worn", 192, 240)))
    flags = ("--prescription", "asked.csv")
    assert cells("sets_asked repetitions_asked adherence day_adherence", *flags)[:4] == [
        "3 | 30 | 1.0 | 1.0",
        "3 | 30 | 0.4 | 0.55",
        "3 | 30 | 0.0 | 0.0",
        "3 | 30 | n/a | n/a",
    ]
    weeks = cells("week days days_known adherence", *flags, file="weeks.tsv")
    assert weeks == [f"1 | 7 | 6 | {1.55 / 6:.3f}", "2 | 3 | 1 | n/a"]
    assert cells("day_adherence", *flags, "--min-wear-h", 2)[3] == "0.25"

    run("import", "manifest.csv", "data")
    scores = json.loads(run("score", "data", "out", "--json", *flags).out)
    assert [row["adherence"] for row in scores["adherence_by_day"]][:4] == [1, 0.55, 0, None]
    assert [row["adherence"] for row in scores["adherence_by_week"]] == [round(1.55 / 6, 3), None]
    assert "|p1|2024-05-07|worn|24.0|4|55.0%|" in run("score", "data", "out", *flags).out.replace(" ", "")


def test_weeks_are_those_of_the_programme_and_a_hold_goes_by_its_time(decoded, cells):
    Path("asked.csv").write_text("Patient,Exercise,Sets,Reps,From\np1,plank,2,30 s,2024-05-08\n")
    held = [Segment(49 * HOUR_S, 45, "plank")]
    decoded(a=("p1", "2024-05-06T00:00", 72, held), b=("p2", "2024-05-06T00:00", 24, []))
    assert cells("subject week sets_asked duration_asked_s adherence", "--prescription=asked.csv", label="plank") == [
        "p1 | 0 | 0 | n/a | n/a",
        "p1 | 0 | 0 | n/a | n/a",
        "p1 | 1 | 2 | 60.0 | 0.75",
        "p2 | 1 | n/a | n/a | n/a",
    ]


def test_logs_say_what_was_asked_where_there_is_no_prescription(decoded, cells, run):
    decoded(day=("p1", "2024-05-06T09:00", 2, squats(1)), days=("p1", "2024-05-07T09:00", 24, squats(1, 20)))
    Path("log.csv").write_text("label,sets,repetitions\nSquats,3,10\n")
    header, *rows = Path("manifest.csv").read_text().splitlines()
    Path("manifest.csv").write_text("\n".join([f"{header},labels", *(f"{row},log.csv" for row in rows)]))
    assert cells("sets sets_asked adherence") == ["1 | 3 | n/a", "1 | n/a | n/a", "1 | n/a | n/a"]
    run("import", "manifest.csv", "data")
    rows = json.loads(run("score", "data", "out", "--json").out)["asked_and_done"]
    assert [(row["day"], row["label"], row["sets_asked"], row["sets_done"]) for row in rows] == [
        ("2024-05-06", "squat", 3, 1),
        ("2024-05-07 to 2024-05-08", "squat", 3, 2),
    ]


def test_what_the_model_cannot_find_is_unknown_and_what_was_never_done_is_none(decoded, cells, run):
    Path("asked.csv").write_text("label,sets,repetitions\nSquats,1,10\nplank,1,\nsquad,2,5\n")
    decoded(session=("p1", "", 0.5, squats(0.1)))
    assert "Did you mean 'squat'?" in run("report", "manifest.csv", "out", "--prescription", "asked.csv").err
    rows = [cells("sets day_adherence", "--prescription", "asked.csv", label=each) for each in ("plank", "squad")]
    assert rows == [["0 | 0.5"], ["n/a | 0.5"]]


def test_sessions_with_dates_are_told_how_to_get_their_adherence(decoded, run):
    Path("asked.csv").write_text("label,sets,repetitions\nsquat,1,10\n")
    decoded(session=("p1", "2024-05-06T09:00", 0.5, squats(0.1)))
    assert "give --min-wear-h 0" in run("report", "manifest.csv", "out", "--prescription", "asked.csv").err
    assert "warning" not in run("report", "manifest.csv", "out", "--prescription", "asked.csv", "--min-wear-h", 0).err


def test_clocks_that_would_mislead(decoded, cells, run):
    decoded(a=("p1", "2024-05-06T09:00", 2, []), b=("p1", "2024-05-06T10:00", 2, []), c=("p1", "2000-01-01", 1, []))
    assert "a: overlaps 'b'" in run("report", "manifest.csv", "out").err
    assert cells("day") == ["2000-01-01", "2024-05-06"]
    Path("out/segments.tsv").write_text("recording\tonset\tduration\tlabel\tclock\nc\t0\t5\tsquat\t2000-01-01T01:00\n")
    assert "c: was decoded by another clock" in run("report", "manifest.csv", "out").err


def test_only_the_days_that_a_correction_changes_are_marked(decoded, cells, run):
    decoded(**{"a b": ("p1", "2024-05-06T00:00", 48, squats(1, 25)), "c": ("p2", "2024-05-06T00:00", 9, squats(1))})
    Path("saved").mkdir()
    Path("saved/a b.labels.csv").write_text(LABELS)
    os.utime("saved/a b.labels.csv", (0, 0))
    Path("saved/a b.labels (1).csv").write_text(LABELS + "3600,3630,squat,10\n90000,90030,Squat,12\n95000,95009,hop,\n")
    assert cells("subject repetitions corrected", "--corrections", "saved") == [
        "p1 | 10 | no",
        "p1 | 12 | yes",
        "p2 | 10 | no",
    ]
    assert cells("sets repetitions", "--corrections", "saved", label="hop") == ["0 | 0", "1 | n/a", "0 | 0"]
    assert cells("sets corrected", "--corrections", "saved/a b.labels.csv")[:2] == ["0 | yes", "0 | yes"]

    run("import", "manifest.csv", "data")
    Path("asked.csv").write_text("label,sets,repetitions\nsquat,1,10\n")
    printed = run("score", "data", "out", "--json", "--prescription", "asked.csv", "--corrections", "saved")
    rows = [(row["repetitions_done"], row["corrected"]) for row in json.loads(printed.out)["asked_and_done"]]
    assert rows == [(10, False), (12, True), (0, True), (10, False)]
    assert "is the newest of 2 files" in printed.err
    assert "'hop' is counted as a new exercise" in printed.err


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("mondy.labels.csv", LABELS, "Did you mean 'monday'?"),
        ("fixed.csv", LABELS, "Name it RECORDING.labels.csv"),
        ("monday.labels.csv", LABELS + "9000,9010,squat,5\n", "saved for this recording"),
        ("monday.labels.csv", LABELS + "10,30,squat,5\n20,40,squat,5\n", "overlaps"),
        ("monday.labels.csv", "label,repetitions\nsquat,5\n", "has no times"),
        ("monday.labels.csv", "", "is empty"),
        ("absent.labels.csv", None, "does not exist"),
    ],
)
def test_corrections_that_are_refused(decoded, run, name, text, message):
    decoded(monday=("p1", "", 1, squats(0.1)), tuesday=("p1", "", 1, []))
    if text is not None:
        Path(name).write_text(text)
    assert message in run("report", "manifest.csv", "out", "--corrections", name, status=1).err
    assert not Path("out/diary.tsv").exists()


def test_where_the_tables_go(decoded, run, table):
    decoded(labels=("=squat",), a=("-p1", "", 1, []), b=("p2", "", 1, []))
    before = sorted(Path("out").iterdir())
    run("report", "manifest.csv", "out", "--out", "study.html")
    assert sorted(Path("out").iterdir()) == before  # a recipe would take any change there for the user's
    assert [(row["subject"], row["label"]) for row in table("study.diary.tsv")] == [
        ("'-p1", "'=squat"),
        ("p2", "'=squat"),
    ]
    run("report", "manifest.csv", "out", "--recording", "a")
    assert not Path("out/diary.tsv").exists()
    Path("out/diary.tsv").write_text("my own notes")
    assert "is kept" in run("report", "manifest.csv", "out").err
    assert Path("out/diary.tsv").read_text() == "my own notes"


def test_signal_files_are_people_unless_told(decoded, run, table):
    decoded(labels=(), a=("", "", 1, []), b=("", "", 1, []))
    for flags, subjects in (((), ["a", "b"]), (("--subject", "p7"), ["p7", "p7"])):
        run("report", "a.npy", "b.npy", "out", "--rate", 1 / 60, *flags)
        assert [row["subject"] for row in table("out/diary.tsv")] == subjects


def test_python_gives_the_same_tables(decoded, run):
    decoded(a=("p1", "2024-05-06T00:00", 72, squats(1, 2, 60), ("gap", 28, 52)), b=("p2", "", 1, squats(0.5)))
    Path("asked.csv").write_text("label,sets,repetitions\nsquat,3,10\n")
    Path("b.labels.csv").write_text(LABELS + "10,20,plank,\n")
    run("report", "manifest.csv", "out", "--prescription=asked.csv", "--corrections=b.labels.csv", "--day-start=04:00")
    diary = actdec.diary("manifest.csv", "out", prescription="asked.csv", corrections="b.labels.csv", day_start="4:00")
    for by, file in (("day", "out/diary.tsv"), ("week", "out/weeks.tsv"), ("progress", "out/progress.tsv")):
        written, frame = pd.read_csv(file, sep="\t", true_values=["yes"], false_values=["no"]), diary.to_pandas(by)
        frame = frame.mask(frame.isna())  # in a column with no text at all, pandas keeps None apart from NaN
        pd.testing.assert_frame_equal(frame, written.astype(frame.dtypes))
        assert diary.to_polars(by).to_dict(as_series=False) == diary.to_dict(by)
    with pytest.raises(actdec.ActdecError, match="Did you mean 'day_start'"):
        actdec.diary("manifest.csv", "out", daystart="4:00")
