"""Training data that would give a model that finds nothing. All of it is simulated."""

from dataclasses import replace
from pathlib import Path

from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import Segment
from actdec.decoder.scoring.measures import tally
from actdec.decoder.tasks.decoding import decode_entries
from actdec.frontend.readers.signals import open_signal

QUICK = {"emissions": "gmm", "score_scale": 0.2, "entry_penalty": 20, "confidence": "none", "iterations": 2}


def test_one_wild_value_is_named_and_does_no_harm(train, data_dir, unseen, tmp_path, caplog):
    first, *others = read_data_dir(data_dir)
    lines = first.recording.paths[0].read_text().splitlines()
    lines[21] = "0.20,1e9,1e9,1e9,1e9,1e9"
    Path(tmp_path / "wild.csv").write_text("\n".join(lines))
    model = train([replace(first, recording=open_signal(tmp_path / "wild.csv")), *others], **QUICK)
    assert "wild.csv, line 22: channel 'motion1' has a value far outside its range" in caplog.text
    assert tally(unseen.segments, decode_entries(model, [unseen])[unseen.name], 120).event_f1 > 0.8
    assert "finds only" not in caplog.text


def test_a_model_that_cannot_decode_its_own_data_is_reported(train, corpus, caplog):
    train(corpus[:2], **QUICK | {"entry_penalty": 1e6})
    assert "the model finds only 0% of the exercises that it was trained on" in caplog.text


def test_labels_that_part_one_steady_movement_bring_no_such_report(train, corpus, caplog):
    """As on a treadmill, where each speed has a label of its own, and the model finds one long walk."""

    def in_thirds(entry):
        thirds = [
            Segment(whole.onset_s + third * whole.duration_s / 3, whole.duration_s / 3, whole.label)
            for whole in entry.segments
            for third in range(3)
        ]
        return replace(entry, segments=tuple(thirds))

    model = train([in_thirds(entry) for entry in corpus[:2]], **QUICK | {"topology": "ergodic"})
    found = decode_entries(model, corpus[:1])[corpus[0].name]
    assert tally(in_thirds(corpus[0]).segments, found, 120).accuracy < 0.1
    assert "finds only" not in caplog.text
