"""Where corrections reach, and which of their names are one."""

from pathlib import Path

import pandas as pd
import pytest

from actdec.decoder.corpus.logsheets.matching import exercise_key, matches, person_key
from actdec.decoder.corpus.records import Segment

LABELS = "start,end,label,repetitions\n"
SPANS_S = ((10, 13), (14, 16), (17, 20))


@pytest.fixture
def corrected(decoded):
    """The first set is renamed, the second is left, the third is deleted, and one is added."""
    sets = [
        Segment(10 + at_s, 10, "squat", 3, repetition_spans_s=tuple((a + at_s, b + at_s) for a, b in SPANS_S))
        for at_s in (0, 50, 100)
    ]
    decoded(rate_hz=50, a=("p1", "", 0.1, sets))
    Path("a.labels.csv").write_text(LABELS + "10,20,lunge,3\n60,70,squat,3\n200,208,Lunges,2\n")


def test_tables_of_sets_and_repetitions_say_whether_they_are_corrected(corrected, run, table):
    def rows(file, columns="label set onset corrected"):
        return [" ".join(row[column] for column in columns.split()) for row in table(f"out/{file}")]

    run("report", "manifest.csv", "out", "--corrections", "a.labels.csv")
    assert rows("corrected_sets.tsv") == ["lunge 1 10.0000 yes", "squat 2 60.0000 no", "lunge 3 200.0000 yes"]
    assert rows("corrected_sets.tsv", "repetitions tempo_per_min")[2] == "2 15.00"
    durations = rows("corrected_repetitions.tsv", "duration")
    assert durations == ["3.0000", "2.0000", "3.0000"] * 2 + ["n/a"] * 2
    assert rows("sets.tsv", "label corrected") == ["squat no"] * 3
    assert rows("repetitions.tsv", "corrected") == ["no"] * 9
    run("report", "manifest.csv", "out")
    assert table("out/corrected_sets.tsv") == table("out/sets.tsv")


def test_features_take_corrections_or_say_that_they_do_not(corrected, run):
    words = ("features", "manifest.csv", "--out", "features.csv")
    assert "without any corrections" in run(*words, "--segments", "out").err
    assert list(pd.read_csv("features.csv").label) == ["squat"] * 9
    assert "equal parts" in run(*words, "--segments", "out", "--corrections", "a.labels.csv").err
    assert list(pd.read_csv("features.csv").label) == ["lunge"] * 3 + ["squat"] * 3 + ["lunge"] * 2
    assert "no decoding to correct" in run(*words, "--corrections", "a.labels.csv", status=1).err


def test_a_sign_makes_another_exercise(corrected, cells, run):
    Path("a.labels.csv").write_text(LABELS + "10,20,squat+,3\n60,70,Squats,3\n")
    assert [cells("sets", "--corrections", ".", label=label) for label in ("squat", "squat+")] == [["1"], ["1"]]
    told = run("report", "manifest.csv", "out", "--corrections", ".").err
    assert "'squat+' is counted as a new exercise" in told and "'Squats' is taken for 'squat'" in told


@pytest.mark.parametrize(
    "names",
    [
        "ROW|ROW+|ROW++|ROW*|ROW-|ROW↑|ROW↓|ROW>|ROW%",
        "ER+ left|ER- left|ER left",
        "SLR 1.5|SLR 15|SLR 1/5|SLR 1-5|SLR -15|SLR +15",
        "पैर|पीर|पर",
        "ขา|ข่า",
        "かた|がた",
        "мои|мой",
        "press|PR|pass|PA",
    ],
)
def test_names_that_differ(names):
    for name in (names := names.split("|")):
        assert matches([name], set(names) - {name}, exercise_key) == {}
    assert len(set(map(exercise_key, names))) == len(names)


@pytest.mark.parametrize(
    "names",
    [
        "heel raise|2. Heel-raises|heelRaise|HEEL_RAISES|heel - raise|- heel raise|Heel raise:",
        "SLR 1.5|slr 1,5|SLR1.5",
        "ER-|er \u2212|ER (-)",
        "ABD 90|abd-90|ABD (90°)",
        "élévation|Elevations",
        "fly|flies|flyes",
        "press|presses",
        "child's pose|Childs pose",
    ],
)
def test_names_that_are_one(names):
    assert len(set(map(exercise_key, names.split("|")))) == 1


def test_the_parts_of_a_persons_number_stay_apart():
    assert matches(["1-12", "11_02", "S 05"], ["11-2", "s5"], person_key) == {"11_02": "11-2", "S 05": "s5"}
