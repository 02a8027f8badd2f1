import logging
from datetime import date, timedelta
from pathlib import Path

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.prescriptions import read_prescription

FAULTS = Path(__file__).parents[4] / "shared/formats/faults/prescriptions"
MONDAY = date(2024, 5, 6)
LABELS = ("squat", "heel raise", "bench_press")


@pytest.fixture
def prescribe(tmp_path, caplog):
    def read(text, subjects=("s5",), labels=LABELS):
        caplog.set_level(logging.INFO)
        (tmp_path / "asked.csv").write_text(text, "utf-8")
        return read_prescription(tmp_path / "asked.csv").resolved(subjects, labels)

    return read


def asked(prescription, day=MONDAY, subject="s5"):
    return [(each.label, len(each.sets), each.repetitions) for each in prescription.asked(subject, day, MONDAY)]


def test_names_match_whatever_their_case_spacing_or_plural(prescribe, caplog):
    found = prescribe("Patient,Exercise,Sets,Reps\nS05,Squats,2,10\nS05,Heel-raises,2,9\ns5,BenchPresses,1,5\n")
    assert asked(found) == [("squat", 2, 20), ("heel raise", 2, 18), ("bench_press", 1, 5)]
    assert "'S05' for 's5'" in caplog.text
    assert "'Squats'" in caplog.text
    assert "WARNING" not in caplog.text


def test_a_name_that_matches_nothing_gets_the_nearest(prescribe, caplog):
    found = prescribe("Patient,Exercise,Sets,Reps\nanna,sqaut,2,10\nbenn,squat,1,5\n", ("anna", "ben"))
    assert [each.is_known for each in found.asked("anna", None)] == [False]
    assert found.asked("ben", None) is None
    assert "Did you mean 'squat'?" in caplog.text
    assert "Did you mean 'ben'?" in caplog.text


def squat_sets(prescription, days=21):
    """A digit for each day from MONDAY, with a blank after each week."""
    counts = [
        sum(n for label, n, _ in asked(prescription, MONDAY + timedelta(day)) if label == "squat")
        for day in range(days)
    ]
    return " ".join("".join(map(str, counts[first : first + 7])) for first in range(0, days, 7))


@pytest.mark.parametrize(
    "text",
    [
        "ID,Exercise,Sets,Reps\ns5,squat,2,10\ns6,squat,3,12\ns6,bench_press,1,5\n",
        "Exercise,Sets,Reps,Participant code\nsquat,3,12,s6\nbench_press,1,5,\nsquat,2,10,s5\n",
        "Patient,Exercise,Sets,Reps\ns5,squat,1,10\n,squat,1,10\ns6,squat,3,12\n,bench_press,3,15\n",
        "Patient s6\nExercise,Sets,Reps\nsquat,3,12\n\nPatient s5\nsquat,2,10\n",
        "Patient,Exercise,Sets,Reps\nAll,squat,2,10\ns6,bench_press,3,15\n",
    ],
)
def test_a_person_gets_only_their_own_rows(prescribe, text):
    assert asked(prescribe(text)) == [("squat", 2, 20)]


def test_a_title_names_the_person_only_if_there_is_such_a_one(prescribe):
    text = "Patient: s6\nExercise,Sets,Reps\nsquat,2,10\n"
    assert prescribe(text, ("s5", "s6")).asked("s5", MONDAY) is None
    assert asked(prescribe(text)) == [("squat", 2, 20)]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("Kuka,Exercise,Reps\ns5,squat,10\ns6,squat,8\n", "subject=Kuka"),
        ("Exercise,Reps\ns5,\nsquat,10\ns6,\nsquat,8\n", "Patient: s5"),
    ],
)
def test_people_in_an_unknown_place_are_never_added_up(prescribe, text, remedy):
    with pytest.raises(ActdecError, match=remedy):
        prescribe(text)


def test_rows_that_are_added_up_for_want_of_a_known_column_are_named(prescribe, caplog):
    prescribe("Phase,Exercise,Reps\nearly,squat,10\nlate,squat,12\n")
    assert "line 3: 'squat' is asked for again" in caplog.text


PROGRAMMES = {
    "Day,Exercise,Sets\nMon,squat,2\nWed,squat,2\nFri,squat,2": "2020200 2020200 2020200",
    "Date,Exercise,Sets\n2024-05-07,squat,2\n2024-05-20,squat,3": "0200000 0000000 3000000",
    "Weeks,Days,Exercise,Sets\n1-2,Mon-Fri,squat,2\n3+,Tue Thu,squat,3": "2222200 2222200 0303000",
    "From week,To week,Exercise,Sets\n1,1,squat,1\n3,,squat,3": "1111111 0000000 3333333",
    "From,Until,Exercise,Sets\n8.5.2024,19.5.2024,squat,2\n20.5.2024,,squat,3": "0022222 2222222 3333333",
    "From,Until,Exercise,Sets\n6.5.2024,20.5.2024,squat,2\n20.5.2024,ongoing,squat,3": "2222222 2222222 3333333",
    "From,Days,Exercise,Sets\n2024-05-06,MWF,squat,2\n2024-05-20,Tue,squat,3": "2020200 2020200 0300000",
    "Exercise,Sets,From\nsquat,2,\nsquat,3,2024-05-20": "2222222 2222222 3333333",
    "Exercise,Sets,From\nsquat,2,2024-05-06\nSquats,0,2024-05-20": "2222222 2222222 0000000",
    "Day,Exercise,Sets\nDaily,squat,2\nSun,Rest day,": "2222220 2222220 2222220",
    "Weeks,Days,Exercise,Sets\n1-6,Mon,squat,2\n3-6,Thu,squat,1": "2000000 2000000 2001000",
    "From,Day,Exercise,Sets\n2024-05-06,Tue,Rest,\n2024-05-20,Tue,squat,3": "0000000 0000000 0300000",
    "Exercise,Sets,Day,From\nRest,,Sun,\nsquat,1,,2024-05-13": "0000000 1111110 1111110",
    "Day,Exercise,Sets\nMon/Wed,squat,2\n2024-05-13,Rest,": "2020000 0020000 2020000",
    "Day,Exercise,Sets\nMon,squat,2\nMon,Rest,": "2000000 2000000 2000000",
    "Day,Exercise,Sets\n1,squat,1\n9,squat,2": "1000000 0200000 0000000",
    "Week,Day,Exercise,Sets\n1,1,squat,1\n,3,squat,1\n2,1,squat,2": "1010000 2000000 0000000",
    "Start date,Week,Exercise,Sets\n2024-05-01,1,squat,1\n2024-05-01,2,squat,2": "1122222 2200000 0000000",
    "Start date: 2024-05-01\nWeek,Exercise,Sets\n1,squat,1\n2,squat,2": "1122222 2200000 0000000",
    "Week,Start date,Exercise,Sets\n1,2024-05-01,squat,1\n2,2024-05-08,squat,2": "1122222 2200000 0000000",
    "Exercise,Sets,Frequency\nsquat,2,Mon/Thu": "2002000 2002000 2002000",
    "Exercise,Sets,Frequency,Days\nsquat,2,2x per week,Mon/Thu": "2002000 2002000 2002000",
}


@pytest.mark.parametrize("text", PROGRAMMES)
def test_what_is_asked_on_each_day(prescribe, text):
    assert squat_sets(prescribe(text)) == PROGRAMMES[text]


def test_the_manuals_example(prescribe):
    page = (Path(__file__).parents[3] / "docs/logs.md").read_text("utf-8")
    found = prescribe(page.partition("## Prescriptions")[2].split("```")[1].removeprefix("csv").replace("p1", "s5"))
    assert squat_sets(found) == "2020200 2020200 3333300"


def test_a_recording_with_no_date_cannot_follow_a_dated_prescription(prescribe):
    with pytest.raises(ActdecError, match=r"line 2.*no date.*--start-time"):
        prescribe("Day,Exercise,Sets\nMon,squat,2\n").asked("s5", None)


def test_ranges_holds_and_what_was_planned(prescribe):
    found = prescribe("Exercise,Sets,Reps planned,Reps done\nsquat,2,8-12,7\nheel raise,3,30 s,20 s\n")
    assert [(each.repetitions, each.hold_s) for each in found.asked("s5", None)] == [(16, None), (None, 90)]


def test_the_start_of_a_programme(prescribe):
    assert prescribe("Start,Week,Exercise,Sets\n2024-05-01,2,squat,1\n").start_of("s5") == date(2024, 5, 1)
    assert prescribe("Exercise,Sets,From\nsquat,2,\nsquat,3,2024-05-20\n").start_of("s5") is None


@pytest.mark.skipif(not FAULTS.is_dir(), reason="needs ../shared")
@pytest.mark.parametrize(
    ("name", "raises"), [("plural", True), ("subject", False), ("id", False), ("filldown", True), ("days", False)]
)
def test_the_reported_prescriptions(name, raises):
    found = read_prescription(FAULTS / f"{name}.csv").resolved(["s5"], [*LABELS, "arm curl"])
    assert asked(found) == [("squat", 2, 20), *[("heel raise", 2, 18)] * raises]
    assert squat_sets(found, 7) == ("2020200" if name == "days" else "2222222")


@pytest.mark.parametrize(
    ("title", "cell", "range_deg", "warning"),
    [
        ("ROM", "90", 90, ""),
        ("Target range of motion", "at least 62.5 degrees", 62.5, ""),
        ("Range (°)", "0-90", 90, ""),
        ("range_deg", "90 to 0", 90, ""),
        ("Range", "0°\u201345°", 45, ""),
        ("ROM", "full", None, ""),
        ("ROM", "30-60°", None, "no range is judged"),
        ("ROM", "<90", None, "no range is judged"),
        ("ROM", "900", None, "no range is judged"),
        ("Range", "8-12", None, "is not used"),
    ],
)
def test_a_range_of_motion_is_read_only_where_it_is_clear(prescribe, caplog, title, cell, range_deg, warning):
    found = prescribe(f"Exercise,Sets,Reps,{title}\nsquat,2,10,{cell}\nheel raise,1,10,\n")
    assert [(each.repetitions, each.range_deg) for each in found.asked("s5", None)] == [(20, range_deg), (10, None)]
    warnings = [record.message for record in caplog.records if record.levelno == logging.WARNING]
    assert [warning in each for each in warnings] == [True] * bool(warning)
