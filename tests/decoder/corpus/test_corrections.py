"""The files that the page saves, and what training makes of a set that was saved without a name."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from actdec._inputs import as_entries
from actdec.decoder.corpus.corrections import with_other_unlabelled
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.identity import identity_of
from actdec.decoder.corpus.manifest import read_manifest
from actdec.decoder.corpus.records import BACKGROUND, OTHER_EXERCISE, Segment
from actdec.decoder.training.data.excerpts import gather_excerpts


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


SAVED_HEADER = "start,end,label,repetitions,group,identity,recording\n"


@pytest.fixture
def imported(run):
    """Of the recordings a and b, each of ten seconds."""
    for number, name in enumerate("ab"):
        np.save(f"{name}.npy", np.random.default_rng(number).normal(size=(100, 2)))
    Path("manifest.csv").write_text("recording,subject,signal,rate\na,1,a.npy,10\nb,2,b.npy,10\n")

    def labels(*flags):
        warnings = run("import", "manifest.csv", "data", *flags).err
        return {entry.name: entry.labels for entry in read_data_dir("data")}, warnings

    return labels


def test_one_file_corrects_the_recordings_that_it_names(imported, run):
    Path("any.csv").write_text(SAVED_HEADER + "1,2,squat,3,,,a\n,,,,,,b\n1,2,hop,,,,c\n")
    labels, warnings = imported("--corrections", "any.csv")
    assert labels == {"a": ["squat"], "b": []}
    assert read_data_dir("data")[1].holds_no_exercise
    assert "'c' is none of the recordings" in warnings
    Path("any.csv").write_text(SAVED_HEADER + "1,2,hop,,,,c\n")
    assert "'c' is none of" in run("import", "manifest.csv", "data", "--corrections", "any.csv", status=1).err


def test_a_file_of_another_study_in_the_folder_is_not_read(imported):
    Path("a.labels.csv").write_text("start,end,label\n1,2,squat\n")
    Path("c.labels.csv").touch()
    labels, warnings = imported("--corrections", ".")
    assert (labels["a"], "'c' is none of the recordings" in warnings) == (["squat"], True)


def test_only_a_number_under_group_makes_a_label_stand_for_no_name(imported):
    Path("a.labels.csv").write_text("start,end,label,group\n0,2,unsure,\n2,4,group1,\n4,7,Unsure,0\n7,10,group2,2\n")
    assert imported("--corrections", ".")[0]["a"] == ["unsure", "group1"]
    assert imported("--corrections", ".", "--rename", "group2=hop")[0]["a"] == ["unsure", "group1", "hop"]


def test_a_later_download_beside_the_given_file_is_pointed_out(imported):
    for name in ("study.labels.csv", "study.labels (1).csv", "b.labels.csv"):
        Path(name).write_text(SAVED_HEADER + "1,2,squat,3,,,a\n")
    os.utime("study.labels.csv", (0, 0))
    assert "'study.labels (1).csv' beside it was saved later" in imported("--corrections", "study.labels.csv")[1]
    assert "warning" not in imported("--corrections", "study.labels (1).csv")[1]


def test_labels_of_one_sensor_hold_for_a_recording_that_has_others_too(imported):
    identity = identity_of(read_manifest("manifest.csv")[0].recording)
    Path("a.labels.csv").write_text(f"start,end,label,identity\n1,2,squat,{identity}\n")
    Path("manifest.csv").write_text("recording,subject,signal,rate,names\na,1,a.npy,10,x;y\na,1,b.npy,10,u;v\n")
    assert imported("--corrections", ".")[0] == {"a": ["squat"]}
