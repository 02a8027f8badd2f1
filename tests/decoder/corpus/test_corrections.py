"""What training makes of a set of other exercise that was saved without a name."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from actdec._inputs import as_entries
from actdec.decoder.corpus.corrections import with_other_unlabelled
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import BACKGROUND, OTHER_EXERCISE, Segment
from actdec.decoder.training.data.excerpts import gather_excerpts
from actdec.decoder.training.second_pass.false_sets import find_false_sets


def without_name(entry, label):
    unnamed = (replace(s, label=OTHER_EXERCISE, group=1) if s.label == label else s for s in entry.segments)
    return with_other_unlabelled(replace(entry, segments=tuple(unnamed)))


def test_its_frames_are_not_learned_and_all_others_are(model, unseen):
    def frame_labels(entry):
        [excerpt] = gather_excerpts(model.frontend, entry, 0)
        labels = np.full(len(excerpt.piece.raw), "", object)
        for span in excerpt.spans():
            labels[span.start : span.stop] = span.label
        return labels

    label, whole = unseen.labels[0], frame_labels(unseen)
    assert frame_labels(without_name(unseen, label)).tolist() == np.where(whole == label, "", whole).tolist()


def test_it_is_no_false_set(model, unseen):
    entry = without_name(unseen, unseen.labels[0])
    found = [len(find_false_sets(model, [each], 1)) for each in (unseen, entry, replace(entry, other=()))]
    assert found[0] == found[1] < found[2]


def test_a_model_of_saved_labels_has_only_the_named_exercises(run, data_dir, corpus, table):
    unnamed, *named = sorted({label for entry in corpus for label in entry.labels})
    for entry in corpus:
        rows = (
            f"{s.onset_s},{s.end_s},{OTHER_EXERCISE},,1"
            if s.label == unnamed
            else f"{s.onset_s},{s.end_s},{s.label},{s.repetitions},"
            for s in entry.segments
        )
        Path(f"{entry.name}.labels.csv").write_text("\n".join(["start,end,label,repetitions,group", *rows]))
    assert "warning" not in run("import", data_dir.parent / "manifest.csv", "data", "--corrections", ".").err
    assert {label for entry in read_data_dir("data") for label in entry.labels} == {*named, BACKGROUND}
    run("validate", "data")
    run("train", "data", "model", "--examples", 20_000)
    run("decode", "model", data_dir.parent / f"{corpus[0].name}.csv", "--out", "out")
    assert {row["label"] for row in table("out/segments.tsv")} == set(named)


def test_python_takes_it_as_unlabelled_too():
    labels = [Segment(0, 2, "squat"), Segment(2, 3, OTHER_EXERCISE, group=2)]
    [entry] = as_entries([np.zeros((100, 2))], [labels], 10, None, None)
    assert (entry.unlabelled, entry.segments) == (True, (labels[0], Segment(5, 5, BACKGROUND)))
