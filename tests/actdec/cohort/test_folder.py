"""Decoding into a folder that holds an earlier run."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def decode(run, corpus, csv_text, model_file):
    for name, entry in zip(("mon.csv", "tue.csv", "other/mon.csv"), corpus, strict=False):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(csv_text(entry))
    return lambda *files: run("decode", model_file, *files, "--out", "out").err


def test_earlier_days_are_not_lost_in_silence(decode):
    assert "no longer holds" not in decode("mon.csv") + decode("mon.csv", "tue.csv")
    assert "no longer holds the earlier results of 'tue'," in decode("mon.csv")
    assert "no longer holds the earlier results of 'mon'," in decode("other/mon.csv")


def test_a_report_that_is_out_of_date_is_moved_away(decode, run):
    decode("mon.csv")
    run("report", "mon.csv", "out")
    diary = Path("out/diary.tsv").read_text()
    assert "out of date" not in decode("mon.csv") and Path("out/report.html").exists()
    Path("out/weeks.tsv").write_text("my own notes")
    assert "(report.html, diary.tsv, progress.tsv) is now out of date" in decode("mon.csv", "tue.csv")
    assert [Path("out", name).exists() for name in ("report.html", "diary.tsv", "weeks.tsv")] == [False, False, True]
    assert Path("out/outdated/diary.tsv").read_text() == diary


def test_another_file_of_the_same_name_is_refused(decode, run):
    decode("mon.csv")
    assert "is not the 'mon' that was decoded" in run("report", "other/mon.csv", "out", status=1).err
    Path("none.csv").write_text("start,end,label\n")
    Path("manifest.csv").write_text("recording,subject,signal,labels\nmon,p1,other/mon.csv,none.csv\n")
    run("import", "manifest.csv", "data")
    assert "warning: " + str(Path("other/mon.csv").absolute()) in run("score", "data", "out").err

    shutil.copy("mon.csv", "other/mon.csv")
    run("import", "manifest.csv", "data")
    assert "is not the" not in run("report", "data", "out").err
