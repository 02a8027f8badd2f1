import json

import numpy as np
import pytest

from actdec.cli.main import main
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.results import write_results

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
