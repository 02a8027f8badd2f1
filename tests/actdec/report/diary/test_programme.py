"""The days, people and exercises that a prescription adds, and what counts towards it."""

import re
from datetime import datetime
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import actdec
from actdec.decoder.corpus.movements import HARDLY_TURNS, MeasuredSet, Measurements, Movement, digest_of
from actdec.decoder.corpus.prescriptions import read_prescription
from actdec.decoder.corpus.records import OTHER_EXERCISE, Entry, Segment
from actdec.decoder.corpus.results import Decoding, DecodingFacts
from actdec.decoder.corpus.sets import spread_repetitions
from actdec.frontend.recording import Recording
from actdec.report.diary.making import make_diary

DAY_S = 86400
LABELS = "start,end,label,repetitions\n"
ASKED = ("--prescription", "asked.csv", "--min-wear-h", 0)


def daily(days, label="squat", count=10, length_s=30, group=None):
    return [Segment(DAY_S * day + 600, length_s, label, count, 0.9, group=group) for day in range(days)]


def weeks(cells):
    return cells("subject week first_day days days_asked days_known adherence", *ASKED, file="weeks.tsv")


def test_who_stops_begins_late_or_never_begins_is_unknown(decoded, cells, run):
    rows = "".join(f"{person},2024-05-06,1-2,Mon-Fri,squat,1,10\n" for person in ("stops", "late", "never"))
    Path("asked.csv").write_text("Patient,Start date,Weeks,Days,Exercise,Sets,Reps\n" + rows)
    decoded(a=("stops", "2024-05-06T00:00", 48, daily(2)), b=("late", "2024-05-15T00:00", 72, daily(3)))
    assert weeks(cells) == [
        "late | 1 | 2024-05-06 | 7 | 5 | 0 | n/a",
        "late | 2 | 2024-05-13 | 7 | 5 | 3 | 1.0",
        "never | 1 | 2024-05-06 | 7 | 5 | 0 | n/a",
        "never | 2 | 2024-05-13 | 7 | 5 | 0 | n/a",
        "stops | 1 | 2024-05-06 | 7 | 5 | 2 | n/a",
        "stops | 2 | 2024-05-13 | 7 | 5 | 0 | n/a",
    ]
    days = cells("subject day status sets sets_asked", *ASKED)
    assert (len(days), days[14]) == (42, "never | 2024-05-06 | not recorded | n/a | 1")
    assert "no recording of 'never'" in run("report", "manifest.csv", "out", *ASKED, "--quiet").err


@pytest.mark.parametrize(
    ("schedule", "first", "last"),
    [
        ("From,Until\nsquat,1,2024-05-01,2024-05-10", "2024-05-01", "2024-05-10"),
        ("Day\nsquat,1,Day 1-10", "2024-05-06", "2024-05-15"),
        ("Date\nsquat,1,2024-05-03\nsquat,1,2024-05-20", "2024-05-03", "2024-05-20"),
        ("From\nsquat,1,2024-05-06\nsquat,0,2024-05-20", "2024-05-06", "2024-05-19"),
        ("Weeks\nsquat,1,1-2\nsquat,2,3+", "2024-05-06", "2024-05-19"),
        ("Until\nsquat,1,2099-12-31", "2024-05-06", "2024-05-07"),
        ("Days\nsquat,1,daily\nRest,,2024-12-25", "2024-05-06", "2024-05-07"),
    ],
)
def test_how_far_a_prescription_reaches(decoded, cells, schedule, first, last):
    Path("asked.csv").write_text(f"Exercise,Sets,{schedule}\n")
    decoded(a=("p1", "2024-05-06T00:00", 48, daily(2)))
    assert cells("day", *ASKED) == list(map(str, np.arange(first, np.datetime64(last) + 1, dtype="M8[D]")))


def test_a_programme_with_no_end_lasts_as_long_as_anyone_was_followed(decoded, cells):
    Path("asked.csv").write_text("Exercise,Sets,Reps\nsquat,1,10\n")
    decoded(
        a=("goes on", "2024-05-06T00:00", 240, daily(10)),
        b=("stops", "2024-04-01T00:00", 48, daily(2)),
        c=("just begun", "2024-05-14T00:00", 48, daily(2)),
    )
    assert weeks(cells)[2:] == [
        "just begun | 1 | 2024-05-14 | 2 | 2 | 2 | 1.0",
        "stops | 1 | 2024-04-01 | 7 | 7 | 2 | n/a",
        "stops | 2 | 2024-04-08 | 3 | 3 | 0 | n/a",
    ]


def test_who_has_neither_a_start_nor_a_recording_has_weeks_but_no_dates(decoded, cells):
    Path("asked.csv").write_text("Patient,Weeks,Days,Exercise,Sets\np1,1,daily,squat,1\np2,1-2,Mon-Fri,squat,1\n")
    decoded(a=("p1", "2024-05-08T00:00", 24, daily(1)))
    assert weeks(cells)[1:] == ["p2 | 1 | n/a | 7 | 5 | 0 | n/a", "p2 | 2 | n/a | 7 | 5 | 0 | n/a"]
    assert cells("subject day week status sets", *ASKED)[7:] == ["p2 | n/a | n/a | not recorded | n/a"]


def test_recordings_that_failed_or_were_not_decoded_are_named(decoded, cells, run):
    decoded(mon=("p1", "2024-05-06T09:00", 1, daily(1)), wed=("p1", "2024-05-08T09:00", 1, daily(1)))
    with Path("manifest.csv").open("a") as manifest:
        manifest.write("tue,p1,mon.npy,1,2024-05-07T09:00,Europe/Berlin\nlost,p2,private/lost.npy,1,,\n")
    Path("out/failed.tsv").write_text("recording\treason\nlost\tprivate/lost.npy: is missing.\n")
    assert "tue: was not decoded" in run("report", "manifest.csv", "out", "--quiet").err
    assert cells("subject status recorded_h sets")[1:] == [
        "p1 | not decoded | n/a | n/a",
        "p1 | little wear | 1.0 | 1",
        "p2 | not recorded | 0.0 | n/a",
    ]
    assert actdec.diary("manifest.csv", "out").to_dict()["subject"][-1] == "p2"
    notes = re.sub("<.*?>", "", Path("out/report.html").read_text("utf-8"))
    assert "p2, lost: failed to decode. lost.npy: is missing." in notes and "p1, tue: was not decoded" in notes


def test_a_day_of_which_one_file_was_not_decoded_is_unknown(decoded, cells):
    Path("asked.csv").write_text("Exercise,Sets,Reps\nsquat,2,10\n")
    decoded(morning=("p1", "2024-05-06T09:00", 1, daily(1)))
    assert cells("sets adherence", *ASKED) == ["1 | 0.5"]
    with Path("manifest.csv").open("a") as manifest:
        manifest.write("evening,p1,morning.npy,1,2024-05-06T19:00,Europe/Berlin\n")
    assert cells("sets adherence", *ASKED) == ["1 | n/a"]


def test_a_recording_with_no_date_stops_a_dated_prescription_only_if_none_has_one(decoded, cells, run):
    Path("asked.csv").write_text("Days,Exercise,Sets\nMon,squat,1\n")
    decoded(a=("p1", "2024-05-06T09:00", 1, daily(1)), b=("p1", "", 1, daily(1)))
    assert cells("day adherence", *ASKED) == ["2024-05-06 | 1.0", "b | n/a"]
    assert "b: has no date" in run("report", "manifest.csv", "out", *ASKED).err
    decoded(b=("p1", "", 1, daily(1)))
    assert "holds only on certain days" in run("report", "manifest.csv", "out", *ASKED, status=1).err


@pytest.mark.parametrize(
    ("asked", "count", "length_s", "expected"),
    [
        ("squat,1,8,30", 10, 16, 16 / 240),
        ("squat,1,8,30", 4, 300, 0.5),
        ("squat,1,8,30", 8, 250, 1),
        ("squat,2,8,30", None, 360, 0.75),
        ("squat,1,8,30\nsquat,1,8,", 16, 60, 0.25),
        ("squat,1,10,\nsquat,1,max,", 2, 60, 0.2),
    ],
)
def test_the_least_of_time_and_count_is_the_adherence(decoded, cells, asked, count, length_s, expected):
    Path("asked.csv").write_text(f"Exercise,Sets,Reps,Hold (s)\n{asked}\n")
    decoded(a=("p1", "2024-05-06T09:00", 1, daily(1, count=count, length_s=length_s)))
    assert list(map(float, cells("adherence", *ASKED))) == [round(expected, 3)]


def test_an_exercise_that_was_named_counts_on_the_days_when_it_is_skipped(decoded, cells):
    Path("asked.csv").write_text("Exercise,Sets,Reps\nsquat,1,10\nBridges,1,10\n")
    other = Segment(900, 30, OTHER_EXERCISE, 10, 0.9, group=1)
    decoded(a=("p1", "2024-05-06T00:00", 48, [*daily(2), other]))
    Path("a.labels.csv").write_text(LABELS + "600,630,squat,10\n900,930,bridge,10\n87000,87030,squat,10\n")
    assert cells("sets day_adherence", *ASKED, "--corrections", ".", label="bridge") == ["1 | 1.0", "0 | 0.5"]


def test_groups_and_their_names_are_rows_only_of_those_who_did_them_or_should(decoded, run, table):
    def rows(*flags):
        assert "new exercise" not in run("report", "manifest.csv", "out", *flags).err
        return [" ".join(row[c] for c in ("subject", "label", "sets", "adherence")) for row in table("out/diary.tsv")]

    groups = ("group1", "group2", "group3", "group4")
    ann = [Segment(onset_s, 30, group, 10) for onset_s, group in zip((0, 100, 200), groups, strict=False)]
    bob = daily(1, "group4")
    for labels in (groups, ()):
        decoded(labels, groups, a=("ann", "2024-05-06T00:00", 48, ann), b=("bob", "2024-05-06T00:00", 24, bob))
        assert rows() == [
            *(f"ann {group} {sets} n/a" for sets in (1, 0) for group in groups[:3]),
            "bob group4 1 n/a",
        ]
    Path("a.labels.csv").write_text(LABELS + "0,30,row,10\n200,230,group3,10\n")
    named = ["ann group3 1 n/a", "ann row 1 n/a", "ann group3 0 n/a", "ann row 0 n/a", "bob group4 1 n/a"]
    assert rows("--corrections", "a.labels.csv") == named
    Path("asked.csv").write_text("Exercise,Sets,Reps\nrow,1,10\nlunge,1,10\n")
    assert [row for row in rows("--corrections", "a.labels.csv", *ASKED) if "group" not in row] == [
        *("ann lunge n/a n/a", "ann row 1 1.0", "ann lunge n/a n/a", "ann row 0 0.0"),
        *("bob lunge n/a n/a", "bob row 0 0.0", "bob lunge n/a n/a", "bob row n/a n/a"),
    ]


DOSES = ("10", "8-12", "30 s", "6 x 5 s", "max", "")
RANGES = ("", "40", "90")
MODEL_LABELS = ("squat", "plank")


def random_sets(random):
    """A week's, with and without counts. The model does not know `bridge`.

    Each repetition has its range, which is None if it cannot be measured, and the share of its time that is held.
    """
    return [
        (DAY_S * day + 200 * number, int(random.integers(10, 90)), random.choice([*MODEL_LABELS, "bridge"]), count, how)
        for day in range(7)
        for number in range(1, random.integers(1, 12))
        for count in [None if random.random() < 0.3 else int(random.integers(1, 20))]
        for how in [[(random.choice([None, *random.uniform(0, 100, 5)]), random.random()) for _ in range(count or 0)]]
    ]


def less_of(sets, random, is_measured):
    """One set of each day is left out, or cut short in time, count, range or hold. Big steps would hide a rise."""
    for _, of_day in groupby(sets, key=lambda each: each[0] // DAY_S):
        onset_s, length_s, label, count, how = (own := list(of_day)).pop(index := random.integers(len(own)))
        shorter_s, fewer = int(random.integers(1, length_s + 1)), count and int(random.integers(1, count + 1))
        if random.random() < 0.4:
            left_s, left = random.choice([length_s, shorter_s]), random.choice([count, fewer])
            if is_measured and count:  # fewer repetitions in the same time would each be held for longer
                left_s = min(left_s, length_s * left // count)
            own[index:index] = [(onset_s, left_s, label, left, how)] if left_s else []
        elif random.random() < 0.4:
            narrower, briefer = random.choice([1, 0.7, 0.03], 2)
            how = [(range_deg and narrower * range_deg, briefer * held) for range_deg, held in how]
            own.insert(index, (onset_s, length_s, label, count, how))
        yield from own


def movement(length_s, range_deg, held):
    if range_deg is None or range_deg < 5:
        return Movement(note="clipped" if range_deg is None else HARDLY_TURNS)
    return Movement(range_deg, hold_s=held * length_s)


def measurements_of(sets):
    segments = [Segment(onset_s, length_s, label, count) for onset_s, length_s, label, count, _ in sets]
    measured = [
        MeasuredSet(each.label, 1, spans_s, {"shank": [movement(b - a, *own) for (a, b), own in timed]}, "shank")
        for each, (*_, how) in zip(segments, sets, strict=True)
        if (spans_s := spread_repetitions(each))
        for timed in [zip(spans_s, how, strict=False)]
    ]
    return Measurements({"a": measured}, {"a": digest_of(segments)})


def adherences(sets, prescription, is_measured):
    """Of each exercise, day and week. The person wore the sensor throughout, and someone else did a `bridge`.

    A repetition on the day after the week shows that each exercise can turn the sensor.
    """
    labels = enumerate([*MODEL_LABELS, "bridge"])
    sets = [*sets, *((7 * DAY_S + 200 * number, 5, label, 1, [(90, 0.5)]) for number, label in labels)]
    entries = [Entry(Recording(name, ("a",), 1, list, 8 * DAY_S, datetime(2024, 5, 6)), name) for name in ("a", "b")]
    Path("a.csv").write_text(LABELS + "".join(f"{a},{a + b},{label},{n or ''}\n" for a, b, label, n, _ in sets))
    Path("b.csv").write_text(LABELS + "0,30,bridge,10\n")
    decoding = Decoding({"a": [], "b": []}, {}, DecodingFacts(MODEL_LABELS))
    files, measurements = {"a": Path("a.csv"), "b": Path("b.csv")}, measurements_of(sets) if is_measured else None
    diary = make_diary(entries, decoding, prescription, files, measurements=measurements)
    shares = [each.share_done for day in diary.days[:7] for each in day.exercises if each.asked]
    return np.array([*shares, *(day.adherence for day in diary.days[:7]), diary.weeks[0].adherence])


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("is_measured", [False, True])
def test_doing_less_never_raises_adherence(seed, is_measured, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(seed)
    labels = [*MODEL_LABELS, "bridge", random.choice(MODEL_LABELS)]
    rows = (f"{label},{random.integers(1, 4)},{random.choice(DOSES)},{random.choice(RANGES)}\n" for label in labels)
    Path("asked.csv").write_text("Exercise,Sets,Reps,ROM\n" + "".join(rows))
    prescription, sets = read_prescription(Path("asked.csv")), random_sets(random)
    steps = [adherences(sets, prescription, is_measured)]
    while sets:
        steps.append(adherences(sets := list(less_of(sets, random, is_measured)), prescription, is_measured))
    assert (np.diff(steps, axis=0) <= 1e-9).all()
    assert steps[0][-1] > 0 and not steps[-1].any()
