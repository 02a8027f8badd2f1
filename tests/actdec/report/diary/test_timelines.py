"""A person's files are one timeline."""

import shutil
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from actdec.decoder.corpus.records import OTHER_EXERCISE, Entry, Segment
from actdec.decoder.corpus.results import Decoding
from actdec.frontend.recording import Recording
from actdec.report.diary.making import make_diary

START = datetime(2024, 5, 6, 9)
LABELS = "start,end,label,repetitions\n"


def file(from_s, to_s, *sets, start=START):
    """The sets are on the clock of `start`. A repetition takes 2 s, and the file has those that lie mostly in it."""
    segments = []
    for onset_s, end_s, label, *group in sets:
        count = sum(from_s <= middle_s < to_s for middle_s in range(onset_s + 1, end_s, 2))
        if (length_s := min(end_s, to_s) - max(onset_s, from_s)) > 0 and count:
            count, group = None if label == "plank" else count, group[0] if group else None
            segments.append(Segment(max(onset_s, from_s) - from_s, length_s, label, count, 0.9, group=group))
    return "p1", (start + timedelta(seconds=from_s)).isoformat(), (to_s - from_s) / 3600, segments


@pytest.mark.parametrize(("a_ends_s", "b_begins_s"), [(60, 60), (60, 62), (90, 30), (64, 54), (60, 20), (150, 40)])
@pytest.mark.parametrize("label", ["squat", "plank"])
def test_a_set_in_two_files_is_one(decoded, cells, run, a_ends_s, b_begins_s, label):
    done = (42, 78, label)
    decoded(rate_hz=1, a=file(0, a_ends_s, done), b=file(b_begins_s, 360, done))
    lost_s = max(0, b_begins_s - a_ends_s)
    count = "n/a" if label == "plank" else 18 - lost_s // 2
    expected = f"{round((360 - lost_s) / 3600, 3)} | 1 | {count} | {36.0 - lost_s}"
    assert cells("worn_h sets repetitions duration_s", label=label) == [expected]
    overlap = f"a: overlaps 'b' of the same subject by {a_ends_s - b_begins_s} s"
    assert (overlap in run("report", "manifest.csv", "out").err) == (a_ends_s > b_begins_s)


@pytest.mark.parametrize("seed", range(30))
def test_any_cutting_into_files_gives_the_same_days(seed):
    def days_of(files):
        entries = [
            Entry(Recording(str(n), ("a",), 1, list, round(3600 * hours), datetime.fromisoformat(start)), subject)
            for n, (subject, start, hours, _) in enumerate(files)
        ]
        diary = make_diary(entries, Decoding({str(n): own[3] for n, own in enumerate(files)}, {}))
        return [
            (day.name, day.worn_s, [(e.label, e.sets, e.repetitions, round(e.duration_s, 3)) for e in day.exercises])
            for day in diary.days
        ]

    random, start = np.random.default_rng(seed), datetime(2024, 5, 6, 23, 55)
    sets = [
        (60 * n, 60 * n + 2 * random.integers(3, 20), random.choice(["squat", "lunge", "plank"])) for n in range(10)
    ]
    cuts_s = [0, *sorted(2 * random.choice(np.arange(1, 300), 6, replace=False)), 600]
    spans_s = [(max(0, a - 2 * random.choice([0, 1, 5, 40])), b) for a, b in pairwise(cuts_s)]
    files = [file(int(a), int(b), *sets, start=start) for a, b in random.permutation(spans_s)]
    whole = days_of([file(0, 600, *sets, start=start)])
    assert [day[:2] for day in days_of(files)] == [("2024-05-06", 300), ("2024-05-07", 300)]
    assert days_of(files) == whole


def test_what_two_files_name_differently_counts_once_and_a_correction_wins(decoded, cells):
    decoded(rate_hz=1, a=file(0, 100, (40, 70, "squat")), b=file(20, 120, (42, 70, "lunge"), (90, 100, "lunge")))
    assert (cells("sets repetitions"), cells("sets repetitions", label="lunge")) == (["1 | 15"], ["1 | 5"])
    Path("b.labels.csv").write_text(LABELS + "22,34,squat,6\n38,50,squat,6\n")
    assert cells("sets repetitions corrected", "--corrections", ".") == ["2 | 12 | yes"]


@pytest.mark.parametrize(("name", "row"), [("a", "40,60,squat,13"), ("b", "0,30,squat,18")])
def test_a_corrected_half_of_a_set_counts_in_full(decoded, cells, name, row):
    decoded(rate_hz=1, a=file(0, 60, (40, 80, "squat")), b=file(50, 120, (40, 80, "squat")))
    Path(f"{name}.labels.csv").write_text(LABELS + row)
    assert cells("sets repetitions", "--corrections", ".") == ["1 | 23"]


@pytest.mark.parametrize(("start", "rows"), [(START, ["worn | 1"]), (None, ["worn | 1", "copy | n/a"])])
def test_a_copy_counts_once_and_its_corrections_count(decoded, cells, run, start, rows):
    subject, dated, *rest = file(0, 100, (40, 70, "squat"))
    decoded(rate_hz=1, **dict.fromkeys("ab", (subject, dated if start else "", *rest)))
    shutil.copy("a.npy", "b.npy")
    assert cells("status sets", "--min-wear-h", 0) == rows
    assert "b: is a copy of 'a'" in run("report", "manifest.csv", "out").err
    Path("b.labels.csv").write_text(LABELS)
    assert cells("sets", "--corrections", ".")[-1] == "0" and "1" not in cells("sets", "--corrections", ".")


def test_two_sessions_that_were_given_only_their_date_both_count(decoded, cells, run):
    decoded(rate_hz=1, **dict.fromkeys(("morning", "evening"), ("p1", "2024-05-06", 0.1, [Segment(9, 9, "squat", 5)])))
    assert cells("recorded_h sets") == ["0.2 | 2"]
    assert "evening: was given the same start as 'morning'" in run("report", "manifest.csv", "out").err


def test_the_repeated_hour_of_autumn_is_no_overlap(decoded, cells, run):
    sets = [Segment(9, 9, "squat", 5)]
    decoded(rate_hz=1, a=("p1", "2024-10-27T02:30+02:00", 0.1, sets), b=("p1", "2024-10-27T02:30:01+01:00", 0.1, sets))
    assert cells("recorded_h sets") == ["0.2 | 2"]
    assert "warning" not in run("report", "manifest.csv", "out").err


@pytest.mark.parametrize("unset", ["2000-01-01T00:00:10", "1970-01-05T12:00", "2018-01-01T00:00", "2106-02-07T06:00"])
def test_a_clock_that_was_never_set_does_not_move_the_weeks(decoded, cells, run, unset):
    Path("asked.csv").write_text("Weeks,Exercise,Sets,Reps\n1,squat,1,10\n2+,squat,3,10\n")
    sets, flags = [Segment(60, 30, "squat", 10)], ("--prescription", "asked.csv", "--min-wear-h", 0)
    decoded(day=("p1", "2024-05-06T09:00", 1, sets), unset=("p1", unset, 1, sets))
    rows = cells("day week sets adherence", *flags)
    assert len(rows) == 8 and {"2024-05-06 | 1 | 1 | 1.0", f"{unset[:10]} | n/a | 1 | n/a"} < set(rows)
    assert f"unset: its clock shows {unset[:10]}" in run("report", "manifest.csv", "out", *flags).err


def test_unset_clocks_do_not_overlap_and_a_late_follow_up_is_none(decoded, cells, run):
    sets = [Segment(60, 30, "squat", 10)]
    decoded(a=("p1", "2000-01-01T00:00:10", 1, sets), b=("p1", "2000-01-01T00:00:12", 1, sets))
    assert cells("sets") == ["2"] and "its days may be wrong" in run("report", "manifest.csv", "out").err
    decoded(a=("p1", "2022-05-02T09:00", 1, sets), b=("p1", "2024-05-06T09:00", 1, sets))
    assert cells("week") == ["1", "106"] and "warning" not in run("report", "manifest.csv", "out").err
    Path("asked.csv").write_text("Exercise,Sets\nsquat,1\n")
    assert "p1: week 1 begins on 2022-05-02" in run("report", "manifest.csv", "out", "--prescription", "asked.csv").err


def test_marked_sets_and_rows_of_other_exercise_are_not_merged(decoded, cells):
    close = [(0, 12, OTHER_EXERCISE, 1), (18, 28, OTHER_EXERCISE, 1)]
    decoded(rate_hz=1, a=file(0, 200, *close, (100, 112, "squat"), (118, 128, "squat")))
    assert (cells("sets"), cells("sets", label=OTHER_EXERCISE)) == (["1"], ["2"])
    untouched, single = "100,112,squat,6\n118,128,squat,5\n", "150,152,hop,1\n153,155,hop,1\n"
    Path("a.labels.csv").write_text(LABELS + "0,12,lunge,6\n18,28,lunge,5\n" + untouched + single)
    found = [cells("sets repetitions", "--corrections", ".", label=label) for label in ("lunge", "squat", "hop")]
    assert found == [["2 | 11"], ["1 | 11"], ["1 | 2"]]
