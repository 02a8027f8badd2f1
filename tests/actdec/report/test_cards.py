"""Naming the groups that were discovered: from their cards to the diary and to a data directory."""

import random
import shlex
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver import Keys

from actdec import examples
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import BACKGROUND, OTHER_EXERCISE, Segment
from actdec.decoder.corpus.results import DecodingFacts, write_results
from actdec.report.command import rebuilding_command

DAYS = {"mon": ("ann", 6), "tue": ("ann", 7), "wed": ("ann", 8), "bob": ("bob", 6)}
SETS = {
    "mon": [(5, 1, 5), (30, 2, 4), (55, 1, 5), (80, 3, 10)],
    "tue": [],
    "wed": [(10, 1, 4), (60, 2, 5)],
    "bob": [(20, 4, 8)],
}
REJECTED = {"mon": [(100, 5), (103, 7)], "tue": [(40, 10)]}


@pytest.fixture
def discover(run, unseen, csv_text):
    text = csv_text(unseen)
    for number, name in enumerate(DAYS):
        Path(f"{name}.csv").write_text(text + "\n" * number)
    rows = (f"{name},{subject},{name}.csv,2024-05-0{day}T09:00\n" for name, (subject, day) in DAYS.items())
    Path("my study.csv").write_text("recording,subject,signal,start_time\n" + "".join(rows))

    def write(numbers=(1, 2, 3, 4)):
        labels = [f"group{number}" for number in numbers]
        found = {name: [Segment(t, 10, labels[n - 1], count, 0.9) for t, n, count in own] for name, own in SETS.items()}
        doubts = {name: [Segment(*span, OTHER_EXERCISE, 3, 0.3) for span in own] for name, own in REJECTED.items()}
        turn = np.linspace(0, 2 * np.pi, 24)
        means = dict.fromkeys(labels, np.column_stack([0.5 * np.cos(turn), 0 * turn, 1 + 0 * turn]).tolist())
        write_results("found", found, doubts, DecodingFacts(labels, mean_repetitions=means))

    write()
    return write


@pytest.fixture
def page(discover, run, visit):
    def open_page(*flags):
        assert "warning" not in run("report", "my study.csv", "found", *flags).err
        return visit(Path("found/report.html").read_text("utf-8"))

    return open_page


@pytest.fixture
def name(user):
    def enter(number, text):
        user.click(f"#group{number} .entry")
        user.control("a")
        user.type(Keys.BACKSPACE, text, Keys.ENTER)

    return enter


@pytest.fixture
def entries(browser):
    return lambda: [each.get_attribute("value") for each in browser.find_elements("css selector", ".card .entry")]


@pytest.fixture
def done(table):
    def totals():
        sums = {}
        for row in table("found/diary.tsv"):
            if row["sets"] not in ("0", "n/a"):
                sums[row["label"]] = sums.get(row["label"], 0) + int(row["repetitions"])
        return sums

    return totals


def test_a_phones_file_becomes_a_named_diary_and_labels(run, visit, user, name, done):
    signal = 9.81 * examples.wrist()
    rows = np.column_stack([np.arange(len(signal)) / 32, signal])
    np.savetxt("phone.csv", rows, "%.5f", ",", header="Time (s),Acc x,Acc y,Acc z", comments="")
    run("discover", "phone.csv", "--out", "found")
    visit(Path("found/report.html").read_text("utf-8"))
    assert "2 sets, 22 repetitions" in user.reads("#group1")
    name(1, "curl")
    name(2, "squat")
    user.save("phone")
    command = user.reads("#how .command code")
    assert command == "actdec report phone.csv found --corrections phone.labels.csv"
    run(*shlex.split(command)[1:])
    assert done() == {"curl": 22, "squat": 8}
    Path("manifest.csv").write_text("recording,subject,signal,labels\nphone,1,phone.csv,phone.labels.csv\n")
    run("import", "manifest.csv", "data")
    (entry,) = read_data_dir(Path("data"))
    assert [(s.label, s.repetitions) for s in entry.segments if s.repetitions] == [
        ("curl", 10),
        ("squat", 8),
        ("curl", 12),
    ]


def test_a_card_shows_its_group_and_leads_to_each_set(page, browser, user):
    page()
    assert user.reads("header p").endswith("7 sets in 4 groups")
    assert " ".join(user.reads("#group1").split()) == (
        "group1 3 sets, 14 repetitions Mean repetition x y z 1 g 2.0 s each, or 30 a minute "
        "Mon 6 May 09:00 \u00d75 09:00 \u00d75 Wed 8 May 09:00 \u00d74 No exercise"
    )
    lines = [each.get_attribute("points").split() for each in browser.find_elements("css selector", "#group1 polyline")]
    assert [round(np.ptp([float(point.split(",")[1]) for point in line])) for line in lines] == [62, 0, 0]
    assert browser.find_element("id", "group3").rect["y"] < 400
    user.click("#group1 dd:last-child button")
    assert user.reads("#range") == "2024-05-08 09:00:05 to 09:00:25"
    user.click("#card-people button:last-child")
    assert [each.text for each in browser.find_elements("css selector", ".card h3")] == ["group4"]


def test_the_command_on_the_page_puts_the_names_in_the_diary(page, user, name, entries, done, run, visit):
    page()
    name(1, "squat")
    user.click("#group3 .dismiss")
    user.click("#save")
    user.download("study")
    command = user.reads("#downloaded .command code")
    assert command == user.reads("#how .command code")
    assert command == "actdec report 'my study.csv' found --corrections study.labels.csv"
    assert "warning" not in run(*shlex.split(command)[1:]).err
    assert done() == {"squat": 14, "group2": 9, "group4": 8}

    visit(Path("found/report.html").read_text("utf-8"))
    assert (entries(), user.reads("#how .command code")) == (["squat", "", "no exercise"], command)
    user.click("#group3 .reset")
    user.click("#card-people button:last-child")
    name(4, "Squat")
    user.save("study")
    run(*shlex.split(command)[1:])
    assert done() == {"squat": 22, "group2": 9, "group3": 10}


def test_naming_merging_and_dismissing_can_each_be_undone(page, user, name, entries):
    page()
    name(2, "group1")
    assert (user.reads("#group1 .note"), user.reads("#group2 .note")) == ("Merged with group2", "Merged with group1")
    name(1, "lunge")
    name(3, "group2")
    assert entries() == ["lunge", "lunge", "lunge"]
    name(2, "No exercise")
    history = []
    for _ in range(4):
        history.append(entries())
        user.click("#undo")
    assert history == [["lunge", "no exercise", "lunge"], ["lunge"] * 3, ["lunge", "lunge", ""], ["", "group1", ""]]
    name(1, "group9")
    assert (user.reads("#group1 .note"), user.status) == ("There is no group9.", "0 of 4 groups done")


def test_a_misspelt_name_is_mended_for_the_whole_group_but_a_corrected_set_stays(page, user, name, done):
    page()
    user.click("#group1 .entry")
    user.type("sqat", Keys.ENTER, "sqat", Keys.ENTER)  # which goes on to the next card
    user.drag(60)
    user.type("n", "hop", Keys.ENTER)
    user.save("study")
    page("--corrections", "study.labels.csv")
    name(1, "squat")
    assert user.reads("#group1 .offer") == "Also the other 2 sets of “sqat”"
    user.click("#group1 .offer")
    user.save("study")
    page("--corrections", "study.labels.csv")
    assert done() == {"squat": 18, "hop": 5, "group3": 10, "group4": 8}


def test_a_merge_without_a_name_holds_until_the_groups_are_numbered_anew(page, discover, user, name, done):
    page()
    name(2, "group1")
    name(3, "hop")
    user.save("study")
    page("--corrections", "study.labels.csv")
    assert done() == {"group1": 23, "hop": 10, "group4": 8}
    discover(numbers=(4, 3, 2, 1))
    page("--corrections", "study.labels.csv")
    assert done() == {"group4": 14, "group3": 9, "hop": 10, "group1": 8}


@pytest.mark.parametrize("seed", range(3))
def test_after_any_entries_the_diary_and_the_next_page_say_what_the_cards_did(page, user, name, entries, done, seed):
    page()
    chance = random.Random(seed)
    for _ in range(6):
        name(chance.randint(1, 3), chance.choice(["hop", "dip", "", "no exercise", "group1", "group2", "group3"]))
    shown, expected = entries(), {"group4": 8}
    for number, (entry, repetitions) in enumerate(zip(shown, (14, 9, 10), strict=True), start=1):
        label = entry or f"group{number}"
        expected[label] = expected.get(label, 0) + repetitions
    expected.pop("no exercise", None)
    user.save("study")
    page("--corrections", "study.labels.csv")
    assert (entries(), done(), user.reads("#stranded")) == (shown, expected, "")


def test_training_learns_nothing_from_sets_with_no_name_or_from_doubtful_candidates(page, user, name, run, visit):
    page()
    name(1, "squat")
    name(3, "no exercise")
    assert user.saved_rows("study") == [
        *("5.000,15.000,squat,5,", "30.000,40.000,group2,4,2", "55.000,65.000,squat,5,", "80.000,90.000,background,,"),
        *("100.000,110.000,unsure,,0", "40.000,50.000,unsure,,0", "10.000,20.000,squat,4,", "60.000,70.000,group2,5,2"),
    ]
    printed = run("import", "my study.csv", "data", "--corrections", "study.labels.csv")
    assert "2 recordings with 2 unsure stretches, left unlabelled" in printed.out
    assert "warning" not in printed.err
    data = {entry.name: entry for entry in read_data_dir("data")}

    def label_at(name, time_s):
        assert data[name].unlabelled
        return next((each.label for each in data[name].segments if each.onset_s <= time_s < each.end_s), None)

    assert [label_at("mon", t) for t in (10, 20, 35, 85, 101, 109)] == [
        "squat",
        BACKGROUND,
        None,
        BACKGROUND,
        None,
        None,
    ]
    assert [label_at("tue", 10), label_at("tue", 45), label_at("bob", 50)] == [BACKGROUND, None, None]
    run("report", "data", "--recording", "tue")
    visit(Path("data.html").read_text("utf-8"))
    assert user.saved_rows("tue") == ["40.000,50.000,unsure,,0"]


def test_a_candidate_that_is_taken_back_has_no_name_and_is_no_longer_unsure(page, user, done):
    page()
    user.click("#show-rejected")
    user.click("#correct")
    user.drag(101, track="rejected")
    user.type("t")
    assert [row for row in user.saved_rows("study") if row.startswith("10")][:2] == [
        *("100.000,105.000,other exercise,3,0", "10.000,20.000,group1,4,1")
    ]
    page("--corrections", "study.labels.csv")
    assert done()[OTHER_EXERCISE] == 3


def test_groups_are_not_scored_against_labels(page, user):
    Path("true.csv").write_text("start,end,label\n5,15,squat\n")
    Path("my study.csv").write_text(
        "recording,subject,signal,labels\n" + "".join(f"{n},a,{n}.csv,true.csv\n" for n in DAYS)
    )
    page()
    assert "F1" not in user.reads("body")


def test_a_page_without_signals_still_saves_what_is_unsure(page, user, name, monkeypatch):
    monkeypatch.setattr("actdec.report.html._MOST_DRAWN_RECORDINGS", 2)
    page()
    name(1, "squat")
    assert "40.000,50.000,unsure,,0" in user.saved_rows("study")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["a.csv", "--corrections", "old", "out", "--corrections=b"], "a.csv out --corrections 'a b.labels.csv'"),
        (["--title", "$(x); y", "--", "-a.csv", "o"], "--title '$(x); y' --corrections 'a b.labels.csv' -- -a.csv o"),
        ([str(Path.cwd() / "a.csv"), "out"], "a.csv out --corrections 'a b.labels.csv'"),
        (["a.csv", "out", "--prescription=/home/ann/asked.csv"], None),
    ],
)
def test_the_command_that_a_page_shows(words, expected):
    assert rebuilding_command(["report", *words], "a b.labels.csv") == (expected and f"actdec report {expected}")


def test_nothing_runs_off_a_phones_screen(page, browser, in_page, user, name):
    page()
    name(1, "a very long name for an exercise " * 3)
    user.save("study")
    with_width = "document.documentElement.style.width = '360px'"  # no window can be made that narrow
    controls = "[...document.querySelectorAll('.card, .card *, .controls *, .command *')]"
    assert in_page(f"({with_width}, Math.max(...{controls}.map((each) => each.getBoundingClientRect().right)))") <= 360
