import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import actdec
from actdec import examples
from actdec.cli import discover
from actdec.decoder.corpus.results import RESULT_FILES, read_facts

EXPECTED = [("group1", "10"), ("group2", "8"), ("group1", "12")]


def write(name, signal, day=4, header="time,x,y,z"):
    times = (datetime(2024, 3, day, 9) + timedelta(seconds=row / 32) for row in range(len(signal)))
    rows = (
        ",".join([time.isoformat(), *(f"{9.81 * v:.3f}" for v in row)]) for time, row in zip(times, signal, strict=True)
    )
    Path(name).write_text("\n".join([header, *rows]) + "\n")


def sets(rows):
    return [(row["label"], row["repetitions"]) for row in rows]


def test_one_command_gives_the_tables_of_decode_a_diary_and_a_page(run, table):
    write("phone.csv", examples.wrist())
    assert run("discover", "phone.csv", "--out", "o").out.strip() == str(Path("o/report.html"))
    assert all(Path("o", name).is_file() for name in RESULT_FILES)
    assert sets(table("o/segments.tsv")) == EXPECTED
    assert table("o/segments.tsv")[0]["clock"].startswith("2024-03-04T09:00:2")
    assert len(table("o/repetitions.tsv")) == 30
    assert [(r["day"], r["label"], r["sets"], r["repetitions"]) for r in table("o/diary.tsv")] == [
        ("2024-03-04", "group1", "2", "22"),
        ("2024-03-04", "group2", "1", "8"),
    ]
    assert list(read_facts(Path("o")).mean_repetitions) == ["group1", "group2"]
    assert [(each.label, str(each.repetitions)) for each in actdec.discover("phone.csv")] == EXPECTED


def test_a_further_day_keeps_the_labels_and_only_it_is_searched(run, table):
    write("monday.csv", examples.wrist())
    write("tuesday.csv", examples.wrist()[1700:] * [1, -1, -1], day=5)
    run("discover", "monday.csv", "--out", "o", "--subject", "7", "--no-page")
    assert not Path("o/report.html").exists()
    assert (
        "1 of 2 recording(s) are already" in run("discover", "tuesday.csv", "monday.csv", "--out=o", "--subject=7").err
    )
    assert sets(table("o/segments.tsv")) == EXPECTED[1:] + EXPECTED
    assert {row["subject"] for row in table("o/diary.tsv")} == {"7"}


def test_names_and_ranges_outlast_a_further_day_and_reach_its_sets(run, table):
    def diary():
        rows = (row for row in table("o/diary.tsv") if row["sets"] != "0")
        return [(row["day"][-2:], row["label"], row["range_deg"] != "n/a") for row in rows]

    write("tuesday.csv", examples.wrist(), day=5)
    assert "--corrections" not in run("discover", "tuesday.csv", "--out=o", "--subject=7", "--measure").err
    rows = [
        f"{row['onset']},{float(row['onset']) + float(row['duration'])},{name},{row['repetitions']},{group}\n"
        for row, (name, group) in zip(table("o/segments.tsv"), [("curl", ""), ("group2", 2), ("curl", "")], strict=True)
    ]
    Path("tuesday.labels.csv").write_text("start,end,label,repetitions,group\n" + "".join(rows))
    saved = "--corrections=tuesday.labels.csv"
    assert "warning" not in run("report", "tuesday.csv", "o", "--subject=7", saved).err
    assert diary() == [("05", "curl", True), ("05", "group2", True)]

    write("monday.csv", examples.wrist()[1700:])  # it begins with the other group, which becomes the first
    words = ["discover", "monday.csv", "tuesday.csv", "--out=o", "--subject=7"]
    printed = run(*words, saved).err
    assert diary() == [("04", "curl", False), ("04", "group1", False), ("05", "curl", True), ("05", "group1", True)]
    assert "monday: was not measured" in printed and "other sets" not in printed and "has none" not in printed
    assert "warning" not in run(*words, saved, "--measure").err
    assert [has_range for *_, has_range in diary()] == [True] * 4


@pytest.mark.parametrize(
    "words", [["report", "a.csv", "o"], ["discover", "a.csv", "--out=o"], ["discover", "b.csv", "a.csv", "--out=o"]]
)
def test_a_diary_that_loses_its_names_says_so(run, words):
    for day, name in enumerate("ab", start=4):
        write(f"{name}.csv", examples.wrist(), day)
    Path("a.labels.csv").write_text("start,end,label\n20,40,curl\n")
    run("discover", "a.csv", "--out=o", "--corrections=a.labels.csv")
    assert run(*words).err.count("the new one has none") == 1
    assert "the new one has none" not in run(*words).err


def test_the_people_of_a_manifest_have_their_own_groups_and_one_file_may_fail(run, table):
    for day, name in enumerate("ab", start=4):
        write(f"{name}.csv", examples.wrist(), day)
    write("c.csv", np.random.default_rng(0).normal(size=(500, 3)), header="time,emg1,emg2,emg3")
    Path("m.csv").write_text("recording,subject,signal\na,1,a.csv\nb,2,b.csv\nc,3,c.csv\n")
    assert "no three-axis accelerometer" in run("discover", "m.csv", "--out", "o", status=1).err
    assert [row["label"][-1] for row in table("o/segments.tsv")] == list("121343")
    assert [row["recording"] for row in table("o/failed.tsv")] == ["c"]
    assert {row["label"] for row in table("o/diary.tsv") if row["subject"] == "2"} == {"group3", "group4"}


def test_the_page_of_very_long_recordings_gets_its_signals_only_from_report(run, monkeypatch):
    monkeypatch.setattr(discover, "_MOST_DRAWN_S", 60)
    write("phone.csv", examples.wrist())
    run("discover", "phone.csv", "--out", "o")
    assert "holds no signals" in Path("o/report.html").read_text("utf-8")
    run("report", "phone.csv", "o")
    assert "holds no signals" not in Path("o/report.html").read_text("utf-8")


def test_the_page_is_read_with_the_same_flags(run, table):
    np.savetxt("bare.txt", examples.wrist())
    run("discover", "bare.txt", "--out", "o", "--rate", "32", "--names", "acc_x,acc_y,acc_z")
    assert sets(table("o/diary.tsv")) == [("group1", "22"), ("group2", "8")]


@pytest.mark.parametrize(("seconds", "noise"), [(2, 0.3), (300, 0.3), (3600, 0.0)])
def test_stillness_noise_and_a_short_file_give_an_empty_diary(run, table, seconds, noise):
    write("file.csv", np.random.default_rng(0).normal([0, 0, 1], noise, (32 * seconds, 3)))
    run("discover", "file.csv", "--out", "o")
    assert table("o/segments.tsv") == []
    assert [row["kind"] for row in table("o/incidents.tsv")] == ["not worn"] * (not noise)
    assert Path("o/report.html").is_file()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--rate", "5", "--out", "o"], "has 5 samples a second"),
        (["--rate", "32"], "with --out DIR"),
        (["--rate", "32", "--out", "o", "--finder", "bare.txt"], "not an actdec finder"),
        (["--rate", "32", "--out", "o", "--finder", "absent"], "no such finder"),
    ],
)
def test_bad_input_gets_one_message(run, words, message):
    np.savetxt("bare.txt", examples.wrist()[:200])
    assert message in run("discover", "bare.txt", *words, status=1).err
    assert not Path("o/segments.tsv").exists()


def test_a_live_stream_prints_each_set_with_its_group(tmp_path, table):
    write(tmp_path / "phone.csv", examples.wrist())
    command = [sys.executable, "-m", "actdec", "discover", "-", "--out", tmp_path / "o"]
    lines = subprocess.check_output(command, input=(tmp_path / "phone.csv").read_bytes()).splitlines()
    assert [(each["label"], str(each["repetitions"])) for each in map(json.loads, lines)] == EXPECTED
    assert sets(table(tmp_path / "o/segments.tsv")) == EXPECTED


@pytest.mark.parametrize("keywords", [{}, {"rate_hz": 32, "time_column": "t"}])
def test_an_array_needs_its_rate_and_no_flag_of_files(keywords):
    with pytest.raises(actdec.ActdecError, match="is an array"):
        actdec.discover(examples.wrist(), **keywords)
