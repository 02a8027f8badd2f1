import json
from pathlib import Path

import numpy as np
import pytest

from actdec.cli.main import main
from actdec.decoder.corpus.datadir import read_data_dir


def save(name, samples, header="x,y"):
    np.savetxt(name, samples, delimiter=",", header=header, comments="")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "abc":
        save(f"{name}.csv", np.random.default_rng(0).normal(size=(100, 2)))
    Path("labels.csv").write_text("start,end,label\n1,2.5,walk\n")
    rows = "".join(f"{name},{name},{name}.csv,labels.csv\n" for name in "abc")
    Path("manifest.csv").write_text("recording,subject,signal,labels\n" + rows)


def test_info_on_a_signal_and_on_labels(capsys):
    main(["info", "a.csv", "--rate", "12.5", "--json"])
    main(["info", "labels.csv", "--json"])
    signal, labels = map(json.loads, capsys.readouterr().out.splitlines())
    assert (signal["rate_hz"], signal["channels"], signal["duration_s"]) == (12.5, ["x", "y"], 8)
    assert labels["segments"] == [{"onset": 1, "duration": 1.5, "label": "walk", "repetitions": None}]


def test_a_failed_import_writes_nothing(capsys):
    assert main(["import", "manifest.csv", "data"]) == 1
    assert "--rate" in capsys.readouterr().err
    assert not Path("data").exists()


def test_a_sound_corpus_has_no_findings(capsys):
    assert main(["import", "manifest.csv", "data", "--rate", "10", "--unlabelled"]) == 0
    assert [entry.unlabelled for entry in read_data_dir("data")] == [True] * 3
    assert main(["validate", "data"]) == 0
    assert "0 errors, 0 warnings" in capsys.readouterr().out


def test_validate_reports_every_fault(capsys):
    save("a.csv", np.column_stack([np.ones(100), np.r_[np.full(20, np.nan), np.sin(np.arange(80))]]))
    save("c.csv", np.random.default_rng(0).normal(size=(100, 2)), header="x,z")
    Path("manifest.csv").write_text(Path("manifest.csv").read_text().replace("c.csv,labels.csv", "c.csv,"))
    main(["import", "manifest.csv", "data", "--rate", "10"])
    Path("b.csv").unlink()
    assert main(["validate", "data"]) == 1
    report = capsys.readouterr().out
    for fault in ("constant in x", "2 s are missing (NaN) in y", "b.csv: is missing", "no channel y", "'walk' is rare"):
        assert fault in report
