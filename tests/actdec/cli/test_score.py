import json
from dataclasses import replace

import numpy as np
import pytest

from actdec.cli.main import main
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.results import DecodingFacts, write_results

FOUND = {"day1": [Segment(1.5, 1.5, "jump")], "day2": []}


@pytest.fixture
def score(tmp_path, capsys):
    """Three subjects who jump once, from 1 s to 3 s of 10."""
    (tmp_path / "labels.csv").write_text("start,end,label\n1,3,jump\n")
    np.save(tmp_path / "signal.npy", np.random.default_rng(0).normal(size=(100, 2)))
    rows = "".join(f"day{k},{k},signal.npy,labels.csv,10\n" for k in (1, 2, 3))
    (tmp_path / "manifest.csv").write_text(f"recording,subject,signal,labels,rate\n{rows}")
    main(["import", str(tmp_path / "manifest.csv"), str(tmp_path / "data")])

    def run(*flags, status=0):
        capsys.readouterr()
        assert main(["score", str(tmp_path / "data"), str(tmp_path / "out"), *flags]) == status
        return capsys.readouterr()

    return run


def test_only_the_listed_recordings_are_scored(score, tmp_path):
    write_results(tmp_path / "out", FOUND)
    scores = json.loads(score("--json").out)
    assert (scores["event_f1"], scores["boundary_error_s"]) == pytest.approx((2 / 3, 0.25))
    assert scores["time_confusion_s"]["jump"] == {"jump": 1.5, "background": 2.5}
    assert scores["subjects"]["2"]["boundary_error_s"] is None
    assert "|    50.0% |      2 |       1 |" in score("--trials").out
    assert "2 of 2 recordings" in score("--timeline").out

    (tmp_path / "out/recordings.tsv").unlink()
    assert json.loads(score("--json").out)["deletions"] == 2


def test_recordings_without_a_reference_are_named(score, tmp_path):
    write_results(tmp_path / "out", FOUND | {"other": []})
    assert "'other'" in score().err
    write_results(tmp_path / "out", {"other": []})
    assert "none of its recordings" in score(status=1).err


def test_false_sets_and_counts(score, tmp_path, capsys):
    (tmp_path / "labels.csv").write_text("start,end,label,repetitions\n1,3,jump,5\n")
    (tmp_path / "none.csv").write_text("start,end,label\n")
    rows = "day1,1,signal.npy,labels.csv,10\nshift,nurse,signal.npy,none.csv,10\nunknown,2,signal.npy,,10\n"
    (tmp_path / "manifest.csv").write_text(f"recording,subject,signal,labels,rate\n{rows}")
    main(["import", str(tmp_path / "manifest.csv"), str(tmp_path / "data")])
    assert "'unknown', have no labels" in capsys.readouterr().err
    write_results(tmp_path / "out", {name: [Segment(1, 2, "jump", 4)] for name in ("day1", "shift", "unknown")})
    scores = json.loads(score("--json").out)
    assert (scores["false_sets_per_hour"], scores["event_f1_with_exercise"]) == (360, 1)
    assert (scores["count_exact"], scores["activities"]["jump"]["count_within_one"]) == (0, 1)
    assert scores["subjects"]["2"]["false_sets_per_hour"] is scores["subjects"]["nurse"]["count_exact"] is None
    printed = score().out.replace(" ", "")
    assert "|nurse|0.00|1|360.000|" in printed
    assert "|All|1|0.0%|100.0%|1.00|" in printed

    write_results(tmp_path / "out", {"shift": []})
    assert "|All|0.00|0|0.000|" in score("--timeline").out.replace(" ", "")


@pytest.fixture
def counted(score, tmp_path):
    """Each subject does 5 jumps and 8 squats. One set is missed, and one is misnamed."""
    (tmp_path / "labels.csv").write_text("start,end,label,repetitions\n1,3,jump,5\n5,9,squat,8\n")
    main(["import", str(tmp_path / "manifest.csv"), str(tmp_path / "data")])
    return {
        "day1": [Segment(1, 2, "jump", 5), Segment(5, 4, "squat", 7)],
        "day2": [Segment(1, 2, "jump", 4), Segment(5, 4, "jump", 9)],
        "day3": [Segment(5, 4, "squat", 8)],
    }


def test_agreement_is_given_with_the_sets_that_it_leaves_out(score, counted, tmp_path, table):
    write_results(tmp_path / "out", counted)
    scores = json.loads(score("--json").out)
    agreement = scores["agreement"]
    assert [agreement[name] for name in ("sets", "missed", "misnamed", "pairs", "subjects")] == [6, 1, 1, 4, 3]
    assert agreement["pairs"] == scores["counted_hits"]
    assert agreement["bias"] == {"value": -0.5, "low": -1, "high": 0}

    printed = score("--pairs", str(tmp_path / "pairs.tsv"), "--bland-altman", str(tmp_path / "plot.svg")).out
    assert "|All|6|1|1|4|3|-0.50(-1.00to+0.00)|" in printed.partition("### Summary")[2].replace(" ", "")
    rows = [list(row.values())[-3:] for row in table(tmp_path / "pairs.tsv")]
    assert rows[2:5] == [["hit", "5", "4"], ["misnamed", "8", "9"], ["missed", "5", "n/a"]]
    assert "4 sets of 3 subjects. Not shown: 1 missed, 1 misnamed." in (tmp_path / "plot.svg").read_text()

    write_results(tmp_path / "out", {"day1": counted["day1"]})
    assert "A single subject gives no interval." in score("--bland-altman", str(tmp_path / "plot.png")).out


def test_the_names_of_discovered_sets_are_ignored(score, counted, tmp_path):
    found = {name: [replace(each, label="group1") for each in own] for name, own in counted.items()}
    write_results(tmp_path / "out", found, facts=DecodingFacts(["group1"], {}, {"group1": [[0, 0, 1], [0, 1, 0]]}))
    printed = score("--json")
    scores = json.loads(printed.out)
    assert "names of the exercises are ignored" in printed.err
    assert (scores["hits"], scores["substitutions"], scores["deletions"]) == (5, 0, 1)
    assert {label: own["pairs"] for label, own in scores["agreement"]["activities"].items()} == {"jump": 2, "squat": 3}


def test_outputs_that_cannot_be_written_are_refused(score, tmp_path):
    write_results(tmp_path / "out", FOUND)
    before = (segments := tmp_path / "out/segments.tsv").read_text()
    assert "no table of paired counts" in score("--pairs", str(segments), status=1).err
    assert segments.read_text() == before
    assert "end it in .png" in score("--bland-altman", "plot.doc", status=1).err
    assert "a column `repetitions`" in score("--bland-altman", str(tmp_path / "plot.png"), status=1).err
    assert "Agreement" not in score().out
