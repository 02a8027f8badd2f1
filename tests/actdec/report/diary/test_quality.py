"""Ranges and holds in the diary, in the table by week, and in adherence."""

from pathlib import Path

import pytest

import actdec
from actdec.decoder.corpus.movements import HARDLY_TURNS, Movement
from actdec.decoder.corpus.records import Segment

ASKED = ("--prescription", "asked.csv", "--min-wear-h", 0)
QUALITY = "sensor range_deg hold_s tension_s range_fade_pct speed_fade_pct"
STILL, CLIPPED = Movement(note=HARDLY_TURNS), Movement(note="clipped")


def squats(*hours, count=4):
    return [Segment(3600 * hour, 10 * count, "squat", count, 0.9) for hour in hours]


def test_a_day_has_the_medians_the_time_under_tension_and_the_fade(decoded, measured, moved, cells):
    decoded(a=("p1", "2024-05-06T00:00", 48, squats(1, 2)))
    assert cells(QUALITY) == [" | ".join(["n/a"] * 6)] * 2
    measured(a=[moved(100, 90, 80, 70, hold_s=2), moved(60, 60, 60, 60, hold_s=4)])
    assert cells(QUALITY) == ["shank | 65.0 | 3.0 | 40.0 | 15.0 | 0.0", " | ".join(["n/a"] * 6)]
    assert "\tday_adherence\tcorrected\tsensor\t" in Path("out/diary.tsv").read_text()
    assert actdec.diary("manifest.csv", "out").to_dict("progress")["range_deg"] == [None, 65]


def test_each_exercise_has_a_row_for_each_week(decoded, cells):
    Path("asked.csv").write_text("Weeks,Days,Exercise,Sets,Reps\n1-3,Mon Tue,squat,2,4\n1,daily,plank,1,30 s\n")
    decoded(a=("p1", "2024-05-06T00:00", 9 * 24, squats(1, 2, 25, 7 * 24 + 1)))
    columns = "week first_day days days_recorded days_done sets repetitions duration_s sets_asked repetitions_asked"
    assert cells(f"{columns} adherence", *ASKED, file="progress.tsv") == [
        "1 | 2024-05-06 | 7 | 7 | 2 | 3 | 12 | 120.0 | 4 | 16 | 0.75",
        "2 | 2024-05-13 | 7 | 2 | 1 | 1 | 4 | 40.0 | 4 | 16 | 0.25",
        "3 | 2024-05-20 | 7 | 0 | n/a | n/a | n/a | n/a | 4 | 16 | n/a",
    ]


def test_one_sensor_serves_for_all_of_a_persons_sets(decoded, measured, moved, cells):
    decoded(a=("p1", "2024-05-06T00:00", 48, squats(1, 2, 25, count=1)))
    usual, odd = {"thigh": moved(80), "shank": moved(30)}, {"shank": moved(50), "thigh": moved(40)}
    measured(a=[usual, usual, odd])
    assert cells("sensor range_deg") == ["thigh | 80.0", "thigh | 40.0"]


def test_a_set_that_two_files_share_is_measured_once(decoded, measured, moved, cells):
    first, second = [Segment(3560, 40, "squat", 4)], [Segment(0, 40, "squat", 4)]
    decoded(rate_hz=1, a=("p1", "2024-05-06T09:00", 1, first), b=("p1", "2024-05-06T09:59:40", 1, second))
    measured(a=[moved(100, 90, 80, 70)], b=[moved(80, 70, 60, 50)])
    assert cells("sets repetitions range_deg tension_s range_fade_pct") == ["1 | 6 | 75.0 | 18.0 | 50.0"]


@pytest.mark.parametrize(
    ("asked", "done", "expected"),
    [
        ("1,4,5,", [90] * 4, "0.4 | 0"),
        ("1,4,2,90", [95] * 4, "1.0 | 0"),
        ("1,4,,90", [90, 90, 45, 45], "0.75 | 0"),
        ("1,2,,90", [45] * 4, "0.5 | 0"),
        ("1,2,,90\nsquat,1,2,,45", [45, 45, 90, 90], "1.0 | 0"),
        ("1,4,,90", [90, 90, 90, STILL], "0.75 | 0"),
        ("1,4,2,", [90, 90, STILL, STILL], "0.5 | 0"),
        ("1,4,5,", [STILL] * 4, "1.0 | 1"),
        ("1,4,,90", [STILL] * 4, "0.0 | 0"),
        ("1,4,,90", [9, 9, STILL, STILL], "0.05 | 0"),
        ("1,4,5,", [90, 90, 90, CLIPPED], "0.8 | 1"),
        ("1,4,,90", [45, 45, CLIPPED, CLIPPED], "0.75 | 1"),
        ("1,4,5,90", [CLIPPED] * 4, "1.0 | 1"),
        ("1,40 s,,", [90] * 4, "1.0 | n/a"),
    ],
)
def test_adherence_goes_by_the_range_and_the_time_really_held(decoded, measured, moved, cells, asked, done, expected):
    Path("asked.csv").write_text(f"Exercise,Sets,Reps,Hold (s),ROM\nsquat,{asked}\n")
    decoded(a=("p1", "2024-05-06T09:00", 2, squats(1)))
    measured(a=[[each if isinstance(each, Movement) else moved(each, hold_s=2)[0] for each in done]])
    assert cells("adherence unmeasured_sets", *ASKED) == [expected]
    assert ("adherence may be too high" in Path("out/report.html").read_text("utf-8")) == expected.endswith("| 1")


def test_a_range_that_was_never_measured_is_not_judged_in_silence(decoded, cells, run):
    Path("asked.csv").write_text("Exercise,Sets,Reps,ROM\nsquat,2,4,90\n")
    decoded(a=("p1", "2024-05-06T09:00", 3, squats(1, 2)))
    assert cells("adherence range_asked_deg unmeasured_sets", *ASKED) == ["1.0 | 90.0 | 2"]
    assert "too high. Run `actdec measure` first" in run("report", "manifest.csv", "out", *ASKED, "--quiet").err


def test_measures_from_before_a_correction_are_left_out_and_named(decoded, measured, moved, cells, run):
    decoded(**{name: ("p1", f"2024-05-0{day}T09:00", 2, squats(1, count=1)) for day, name in enumerate("abc", 6)})
    measured(a=[moved(80)], b=[moved(70)])
    Path("b.labels.csv").write_text("start,end,label,repetitions\n3600,3610,squat,2\n")
    assert cells("range_deg") == ["80.0", "70.0", "n/a"]
    assert cells("range_deg", "--corrections", "b.labels.csv") == ["80.0", "n/a", "n/a"]
    warnings = run("report", "manifest.csv", "out", "--corrections", "b.labels.csv", "--quiet").err
    for text in (warnings, Path("out/report.html").read_text("utf-8").replace("</b>", "")):
        assert "b: was measured with other sets" in text and "c: was not measured" in text


def test_a_set_that_was_only_renamed_keeps_its_measures(decoded, measured, moved, run, table):
    def reported(rows):
        Path("a.labels.csv").write_text("start,end,label,repetitions\n" + rows)
        warnings = run("report", "manifest.csv", "out", "--corrections", "a.labels.csv", "--quiet").err
        return {row["label"]: row["range_deg"] for row in table("out/diary.tsv") if row["sets"] != "0"}, warnings

    decoded(a=("p1", "2024-05-06T09:00", 5, squats(1, 2, 3, 4, count=1)))
    measured(a=[moved(80), moved(70), moved(60), moved(50)])
    ranges, warnings = reported(renamed := "3600,3610,dip,1\n7200,7210,squat,1\n")
    assert ranges == {"dip": "80.0", "squat": "70.0"} and "measure" not in warnings
    ranges, warnings = reported(renamed + "10800,10810,recounted,2\n14400,14415,moved,1\n")
    assert ranges == {"dip": "80.0", "squat": "70.0", "recounted": "n/a", "moved": "n/a"}
    assert "holds of 2 sets are unknown" in warnings
