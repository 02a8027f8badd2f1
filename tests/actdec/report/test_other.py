"""Other exercise, from other.tsv through the diary and the page to a data directory."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

import actdec
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import BACKGROUND, OTHER_EXERCISE, Segment
from actdec.decoder.corpus.results import DecodingFacts, write_results

AWKWARD = '=Übung, "<img src=x onerror=window.ran=1>"'
HEADER = "start,end,label,repetitions,group\n"
DAYS = {"mon": ("ann", 6), "wed": ("ann", 8), "bob": ("bob", 6)}


def other(onset_s, group, count=8):
    return Segment(onset_s, 10, OTHER_EXERCISE, count, 0.8, group=group)


SQUAT = Segment(10, 10, "squat", 5, 0.9)
OTHER = {
    "mon": [other(30, 1), other(42, 2, 6), other(70, 1)],
    "wed": [other(50, 1), other(90, 2)],
    "bob": [other(60, 1)],
}


@pytest.fixture
def study(run, unseen, csv_text):
    Path("signal.csv").write_text(csv_text(unseen))
    rows = (f"{name},{subject},signal.csv,2024-05-0{day}T09:00\n" for name, (subject, day) in DAYS.items())
    Path("manifest.csv").write_text("recording,subject,signal,start_time\n" + "".join(rows))
    Path("asked.csv").write_text("label,sets,repetitions\nsquat,2,5\n")

    def decode(found=SQUAT, left_out=OTHER):
        write_results("out", {name: [found] for name in DAYS}, left_out, DecodingFacts([found.label, "lunge"]))
        Path("out/incidents.tsv").write_text("recording\tonset\tduration\tkind\n")

    decode()
    return decode


@pytest.fixture
def diary(run, table):
    def rows(*flags, columns="label sets repetitions duration_s", subject="ann", day="2024-05-06"):
        run("report", "manifest.csv", "out", "--prescription", "asked.csv", "--min-wear-h", 0, *flags)
        own = (row for row in table("out/diary.tsv") if (row["subject"], row["day"]) == (subject, day))
        return [" ".join(row[column] for column in columns.split()) for row in own]

    return rows


@pytest.fixture
def page(browser, visit):
    def text(name):
        return browser.find_element("id", name).text

    def open_page(path="out/report.html"):
        visit(Path(path).read_text("utf-8"))
        if (correct := browser.find_element("id", "correct")).is_displayed():
            correct.click()
        return text

    return open_page


def test_the_diary_has_a_row_for_other_exercise(study, diary, table, run):
    assert diary() == ["lunge 0 0 0.0", "squat 1 5 10.0", "other exercise 3 22 30.0"]
    assert diary(day="2024-05-07")[-1] == "other exercise n/a n/a n/a"
    assert diary(columns="sets_asked adherence day_adherence")[1:] == ["2 0.5 0.5", "0 n/a 0.5"]
    assert [(row["sets"], row["other_sets"]) for row in table("out/weeks.tsv")] == [("2", "5"), ("1", "1")]
    assert actdec.diary("manifest.csv", "out").to_pandas("week").other_sets.tolist() == [5, 1]
    run("import", "manifest.csv", "data")
    printed = run("score", "data", "out", "--prescription", "asked.csv").out
    assert "|ann|2024-05-06|otherexercise|0|3|0|22|" in printed.replace(" ", "")


def test_without_other_exercise_the_tables_have_no_trace_of_it(study, diary):
    study(left_out={})
    diary()
    tables = [Path("out", name).read_text() for name in ("diary.tsv", "weeks.tsv")]
    Path("out/other.tsv").unlink()
    assert diary() == ["lunge 0 0 0.0", "squat 1 5 10.0"]
    assert [Path("out", name).read_text() for name in ("diary.tsv", "weeks.tsv")] == tables
    assert "other" not in "".join(tables)


@pytest.mark.parametrize(("label", "expected"), [(OTHER_EXERCISE, "1 0.5 0.5"), ("squat", "n/a n/a n/a")])
def test_other_exercise_never_counts_for_what_was_asked_under_that_name(study, diary, label, expected):
    study(replace(SQUAT, label=label))
    Path("asked.csv").write_text("label,sets,repetitions\nother exercise,2,5\n")
    rows = diary(columns="label sets adherence day_adherence")
    assert f"other exercise {expected}" in rows
    assert rows[-1].startswith("other exercise (no name) 3 n/a")


def test_a_saved_set_takes_its_group_from_the_decoding(study, diary, page, user):
    Path("mon.labels.csv").write_text(
        HEADER + "10,20,squat,5,\n30,40,other exercise,8,7\n42,52,Other Exercise,6,7.0\n70,80,other exercise,8,1\n"
    )
    assert diary("--corrections", ".", columns="sets corrected") == ["0 no", "1 no", "3 no"]
    Path("mon.labels.csv").write_text(HEADER + "30,40,squat,8,1\n41,53,other exercise,6,1\n100,110,other exercise,,1\n")
    assert diary("--corrections", ".") == ["lunge 0 0 0.0", "squat 1 8 10.0", "other exercise 2 n/a 22.0"]
    page()
    assert [user.reads(f"#group{number} .amount") for number in (1, 2)] == [
        "1 set, 8 repetitions",
        "2 sets, 14 repetitions",
    ]


def test_a_card_names_one_persons_group_and_offers_that_for_everyone(study, diary, page, browser, user, run):
    diary()
    text = page()
    assert " ".join(user.reads("#group1").split()) == (
        "group1 3 sets, 24 repetitions 1.3 s each, or 48 a minute "
        "Mon 6 May 09:00 \u00d78 09:01 \u00d78 Wed 8 May 09:00 \u00d78 No exercise"
    )
    assert "2024-05-06 2.0 min squat 1 5 10.0 s 30.0\nother exercise 3 22 30.0 s" in text("diary")
    user.drag(35, track="other")
    user.type("a", AWKWARD, Keys.ENTER)
    assert user.status == "4 labels, not saved yet; 1 other recording not saved yet"
    assert user.reads("#group1 .offer") == "Also 1 more set, of 1 person"
    user.click("#group1 .offer")
    assert text("card-people").splitlines() == ["ann 1/2", "bob 1/1"]
    user.click("#undo")
    assert text("card-people").splitlines() == ["ann 1/2", "bob 0/1"]
    browser.refresh()
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]
    saved = user.save("study").splitlines()
    assert saved[0] == "start,end,label,repetitions,group,identity,recording"
    assert re.fullmatch(r"90.000,100.000,other exercise,8,2,\w{16},wed", saved[-1])

    corrected = diary("--corrections", ".")
    assert sorted(corrected) == [f"'{AWKWARD} 2 16 20.0", "lunge 0 0 0.0", "other exercise 1 6 10.0", "squat 1 5 10.0"]
    assert diary("--corrections", ".", subject="bob")[-1] == "other exercise 1 8 10.0"
    assert (
        "2 sets of other exercise, left unlabelled" in run("import", "manifest.csv", "data", "--corrections", ".").out
    )
    labels = {entry.name: [each for each in entry.labels if each != BACKGROUND] for entry in read_data_dir("data")}
    assert labels == {"mon": ["squat", AWKWARD, AWKWARD], "wed": ["squat", AWKWARD], "bob": []}


def test_going_through_the_groups_and_undoing_in_another_recording(study, diary, page, browser, user):
    diary()
    page()
    shown = Select(browser.find_element("id", "recording"))
    assert browser.execute_script("return [...document.getElementById('names').options].map((each) => each.value)") == [
        *("lunge", "squat", OTHER_EXERCISE)
    ]
    visited = []
    for _ in range(7):
        user.type("o")
        group = browser.find_element("id", "name").get_attribute("placeholder")
        visited.append(f"{shown.first_selected_option.text} {group.removeprefix('group')}")
    assert visited == ["mon 1", "mon 1", "wed 1", "bob 1", "mon 2", "wed 2", "mon 1"]
    user.type("n", "lunge", Keys.ENTER)
    shown.select_by_visible_text("bob")
    browser.find_element("id", "undo").click()
    assert (shown.first_selected_option.text, user.status) == ("mon", "4 labels")
    user.drag(15)
    user.type("n", "Other exercise", Keys.ENTER)
    assert user.saved_rows("study")[0] == "10.000,20.000,other exercise,5,0"


def test_a_label_called_other_exercise_stays_a_label(study, diary, page, user, run):
    study(replace(SQUAT, label=OTHER_EXERCISE))
    diary()
    page()
    user.drag(35)
    user.type("n", OTHER_EXERCISE, Keys.ENTER)
    assert [line.split(",", 2)[2] for line in user.saved_rows("study")[:3]] == [
        *("other exercise,5,", "other exercise,8,", "other exercise,6,2")
    ]
    run("import", "manifest.csv", "data", "--corrections", "study.labels.csv")
    assert read_data_dir("data")[1].labels.count(OTHER_EXERCISE) == 2


def test_a_set_with_no_name_is_unlabelled_and_comes_back_on_the_page(study, page, user, run):
    saved = HEADER + "10.000,20.000,squat,5,\n20.001,40.000,other exercise,8,3\n"
    Path("saved.csv").write_text(saved)
    Path("manifest.csv").write_text("recording,subject,signal,labels\nmon,ann,signal.csv,saved.csv\n")

    def imported(*flags):
        run("import", "manifest.csv", "data", *flags)
        [entry] = read_data_dir("data")
        return entry.unlabelled, entry.is_fully_labelled, [(each.onset_s, each.label) for each in entry.segments]

    assert imported("--unlabelled") == (True, False, [(10, "squat")])
    assert imported("--rename", "other exercise=lunge") == (False, True, [(10, "squat"), (20.001, "lunge")])
    assert imported() == (True, True, [(0, BACKGROUND), (10, "squat"), (40, BACKGROUND)])
    run("report", "data")
    page("data.html")
    assert user.saved_rows("mon") == saved.splitlines()[1:]


def test_groups_that_are_merged_without_a_name_stay_so_on_the_next_page(study, diary, page, user):
    diary()
    page()
    user.click("#group2 .entry")
    user.type("group 1", Keys.ENTER)
    assert "42.000,52.000,group1,6,2" in user.saved_rows("study")
    assert diary("--corrections", "study.labels.csv")[-1].startswith("other exercise")
    page()
    assert user.reads("#group1 .note") == "Merged with group2"


def test_a_recording_that_was_right_can_be_saved_too(study, diary, page, browser, user):
    diary()
    page()
    user.drag(15)
    user.type(Keys.DELETE)
    Select(browser.find_element("id", "recording")).select_by_visible_text("bob")
    user.click("#accept")
    assert [line.rpartition(",")[2] for line in user.save("study").splitlines()[1:]] == ["mon"] * 3 + ["bob"] * 2
