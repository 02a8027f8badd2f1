"""Marking and correcting labels in the page, as a user does it."""

from dataclasses import replace
from pathlib import Path

import pytest
from selenium.webdriver import Keys

from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.identity import identity_of
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.corpus.results import write_results
from actdec.report.html import report_page

AWKWARD = '=Übung, "<img src=x onerror=window.ran=1>"'


def test_from_an_unlabelled_file_to_a_model(run, browser, visit, user, unseen, csv_text):
    Path("monday.csv").write_text(csv_text(unseen))
    assert run("report", "monday.csv").out == "monday.html\n"
    visit(Path("monday.html").read_text("utf-8"))
    user.drag(10, 20)
    user.type(AWKWARD, Keys.ENTER, "c", "8", Keys.ENTER)
    user.drag(50, 40)
    user.drag(70, 80)
    user.type("squat", Keys.ENTER)
    user.drag(20, 45)  # an edge stops at its neighbour
    user.drag(80, 90)
    user.drag(45)
    user.type(Keys.DELETE)
    assert user.status == "2 labels, not saved yet"
    user.type("z", "z")
    browser.refresh()
    assert user.status == "3 labels, not saved yet"
    assert ",\"'=Übung" in user.save("monday")
    assert user.status == "3 labels"
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]

    Path("manifest.csv").write_text("recording,subject,signal,labels\nmonday,1,monday.csv,monday.labels.csv\n")
    assert "warning" not in run("import", "manifest.csv", "data").err
    segments = read_data_dir("data")[0].segments
    assert [(s.label, s.repetitions) for s in segments] == [(AWKWARD, 8), (AWKWARD, None), ("squat", None)]
    assert [t for s in segments for t in (s.onset_s, s.end_s)] == pytest.approx([10, 40, 40, 50, 70, 80], abs=0.2)
    run("train", "data", "model", "--examples", 5000)
    assert "squat" in run("info", "model").out


def test_correcting_a_decoding(visit, page_of, browser, user, unseen):
    found = [Segment(10, 10, "squat", 5, 0.99), Segment(30, 10, "lunge", 6, 0.55), Segment(110, 10, "squat", 4, 0.9)]
    rejected = [Segment(60, 10, "lunge", 7, 0.3), Segment(12, 5, "lunge", 2, 0.4)]
    name = unseen.name
    visit(page_of([Entry(unseen.recording, "", unlabelled=True)], {name: found}, rejected={name: rejected}))
    browser.find_element("id", "correct").click()
    user.type("d", Keys.DELETE, "d")
    assert user.status == "Rejected, with confidence 0.3; 1 more to see"
    user.type("t", "d", "c", "0", Keys.ENTER)
    assert "whole number" in user.status
    user.type("c", "3", Keys.ENTER)
    browser.find_element("id", "zoom-all").click()
    user.drag(14, track="rejected")
    user.type("t")
    assert "in the way" in user.status
    identity = identity_of(unseen.recording)
    assert user.save(name).splitlines() == [
        "start,end,label,repetitions,group,identity",
        f"10.000,20.000,squat,5,,{identity}",
        f"60.000,70.000,lunge,7,,{identity}",
        f"110.000,120.000,squat,3,,{identity}",
    ]


def test_a_correction_is_given_back_and_changes_the_diary(run, visit, browser, user, table, unseen, csv_text):
    Path("monday.csv").write_text(csv_text(unseen))
    Path("asked.csv").write_text("label,sets,repetitions\nsquat,2,10\nlunge,1,6\n")
    found = [Segment(10.0004, 20, "squat", 10, 0.9), Segment(50, 10, "lunge", 5, 0.6), Segment(90, 9, "lunge", 6, 0.9)]
    write_results("out", {"monday": found})

    def report(*flags):
        run("report", "monday.csv", "out", "--prescription", "asked.csv", *flags)
        visit(Path("out/report.html").read_text("utf-8"))
        columns = ("label", "sets", "repetitions", "day_adherence", "corrected")
        rows = [" ".join(row[column] for column in columns) for row in table("out/diary.tsv")]
        return rows, [browser.find_element("id", name).text.splitlines()[1:] for name in ("diary", "asked")]

    rows, (_, asked) = report()
    assert rows == ["lunge 2 11 0.667 no", "squat 1 10 0.667 no"]
    assert asked == ["monday 67% squat 2 1 20 10", "lunge 1 2 6 11"]
    browser.find_element("id", "correct").click()
    user.drag(55)
    user.type("n", "squat", Keys.ENTER, "c", "8", Keys.ENTER)
    user.save("monday")

    rows, (diary, asked) = report("--corrections", "monday.labels.csv")
    assert rows == ["lunge 1 6 0.933 yes", "squat 2 18 0.933 yes"]
    assert diary[0] == "monday corrected 2.0 min squat 2 18 30.0 s 39.0"
    assert asked == ["monday corrected 93% squat 2 2 20 18", "lunge 1 1 6 6"]
    assert "0.60" not in browser.find_element("id", "doubtful").text

    Path("monday.labels.csv").rename("monday.labels (1).csv")
    user.drag(95)  # the new page goes on from the corrections
    user.type(Keys.DELETE)
    user.save("monday")
    assert report("--corrections", ".")[0] == ["lunge 0 0 0.6 yes", "squat 2 18 0.6 yes"]


def test_a_segment_without_a_name_is_not_saved_and_other_recordings_start_empty(visit, user, corpus, downloads):
    first, second = (Entry(replace(entry.recording, name="same"), "", unlabelled=True) for entry in corpus[:2])
    visit(report_page("", [first]))
    user.drag(10, 20)
    user.type(Keys.ESCAPE, "s")
    assert user.status.startswith("Not saved. Name this segment")
    assert not list(downloads.iterdir())
    visit(report_page("", [second]))
    assert user.status == "0 labels"


def test_what_the_command_refuses(run, data_dir):
    signal = data_dir.parent / "subject1.csv"
    assert "has no segments.tsv" in run("report", signal, "absent", status=1).err
    assert "Name one with --recording" in run("report", data_dir, "--span", "1,2", status=1).err
    assert "no sample there" in run("report", signal, "--span", "1000,2000", status=1).err
    assert run("report", data_dir, "--recording", "subject2", "--span", "0:10,0:20").out == "data.span.html\n"
