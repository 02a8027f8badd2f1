import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, cross_val_score

import actdec

QUICK = {"score_scale": 0.5, "entry_penalty": 10, "confidence": "none", "examples": 40_000}


@pytest.fixture(scope="module")
def arrays(corpus, samples_of):
    labels = [[(s.onset_s, s.end_s, s.label) for s in entry.segments] for entry in corpus]
    return [samples_of(entry) for entry in corpus], labels


@pytest.fixture(scope="module")
def recognizer(arrays):
    return actdec.Recognizer(gaussians=2, states={"exercise1": 5}, examples=20_000).fit(
        *arrays, rate_hz=100, subjects=range(4)
    )


def test_fit_decode_score_save_and_load(recognizer, unseen, samples_of, tmp_path):
    segments = recognizer.decode(samples_of(unseen))
    assert actdec.score(unseen.segments, segments, duration_s=120).event_f1 > 0.95
    assert recognizer.state_labels.count("exercise1") == 5
    recognizer.save(tmp_path / "model")
    assert actdec.load(tmp_path / "model").decode(samples_of(unseen)) == segments


def test_a_stream_takes_blocks(recognizer, unseen, samples_of):
    stream = recognizer.stream()
    segments = [segment for block in np.array_split(samples_of(unseen), 500) for segment in stream.push(block)]
    assert actdec.score(unseen.segments, segments + stream.finish(), duration_s=120).event_f1 > 0.95
    with pytest.raises(actdec.ActdecError, match="finished"):
        stream.push(np.zeros((1, 5)))


def test_classify_and_align(recognizer, unseen, samples_of):
    samples, labels = samples_of(unseen), [s.label for s in unseen.segments]
    assert recognizer.classify(samples[int(100 * s.onset_s) : int(100 * s.end_s)] for s in unseen.segments) == labels
    assert actdec.score(unseen.segments, recognizer.align(samples, labels), duration_s=120).event_f1 == 1


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_the_exported_model_labels_the_transformed_frames(recognizer, unseen, samples_of):
    states = recognizer.to_hmmlearn().predict(recognizer.transform(samples_of(unseen)))
    middles = [int((s.onset_s + s.duration_s / 2) / 120 * len(states)) for s in unseen.segments]
    assert [recognizer.state_labels[state] for state in states[middles]] == [s.label for s in unseen.segments]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_data_frames_in_and_out(arrays, unseen, samples_of, frame):
    def named(samples):
        return dict(zip("abcde", samples.T, strict=True))

    labels = [
        frame(dict(zip(("start", "end", "label"), map(list, zip(*own, strict=True)), strict=True))) for own in arrays[1]
    ]
    recognizer = clone(actdec.Recognizer(**QUICK)).fit([frame(named(x)) for x in arrays[0]], labels, rate_hz=100)
    table = recognizer.decode(frame(dict(reversed(named(samples_of(unseen)).items())))).to_pandas()
    assert list(table.columns[:3]) == ["onset", "duration", "label"]
    assert actdec.score(unseen.segments, table, duration_s=120).event_f1 > 0.9
    assert recognizer.set_params(entry_penalty=1e5).decode(frame(named(samples_of(unseen)))).to_polars().is_empty()
    with pytest.raises(actdec.ActdecError, match="is a clock"):
        recognizer.decode(frame({"time": [0.0, 1.0]}))


def test_trials_in_cross_val_score_with_groups(arrays):
    cut = [
        (x[int(100 * a) : int(100 * b)], int(label[-1]), n)
        for n, x in enumerate(arrays[0])
        for a, b, label in arrays[1][n]
        if "ex" in label
    ]
    trials, classes, groups = map(list, zip(*cut, strict=True))
    classifier = actdec.TrialClassifier(100, states=4, emissions="gmm")
    assert (
        cross_val_score(classifier, trials, classes, groups=groups, cv=GroupKFold(2), error_score="raise").min() > 0.9
    )


def test_cross_validate(arrays):
    recognizer = actdec.Recognizer(score_scale=0.5, entry_penalty=10, confidence="none", examples=50_000)
    assert actdec.cross_validate(recognizer, *arrays, rate_hz=100, subjects="abcd", folds=2).event_f1 > 0.9


def test_cross_validate_takes_the_channels_names(arrays):
    recognizer = actdec.Recognizer(preset="paper", use="ax,ay,az", gaussians=1, iterations=1)
    with pytest.raises(actdec.ActdecError, match="--use"):
        actdec.cross_validate(recognizer, *arrays, rate_hz=100, subjects="abcd", folds=2)
    channels = ["ax", "ay", "az", "angle", "emg"]
    assert actdec.cross_validate(recognizer, *arrays, rate_hz=100, subjects="abcd", folds=2, channels=channels).accuracy


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([[(0, 2, "a"), (1, 3, "b")]], "overlap"),
        ([[(500, 700, "a")]], "lies outside .* check rate_hz"),
        ([["a"]], "triples"),
        ([[]], "no labelled segment"),
        ([], "one item for each recording"),
    ],
)
def test_bad_labels_are_refused(labels, message):
    with pytest.raises(actdec.ActdecError, match=message):
        actdec.Recognizer().fit([np.zeros((1000, 2))], labels, rate_hz=100)


def test_a_mistyped_setting_gets_a_suggestion():
    with pytest.raises(actdec.ActdecError, match="Did you mean 'gaussians'"):
        actdec.Recognizer(gausians=3)


def test_a_stream_matches_a_data_frames_columns_by_name(model_file, unseen, samples_of):
    named, samples = actdec.load(model_file), samples_of(unseen)
    frame = pd.DataFrame(samples, columns=unseen.recording.channels).convert_dtypes().iloc[:, ::-1]
    plain, by_name = named.stream(), named.stream()
    expected = plain.push(samples[0]) + plain.push(samples[1:]) + plain.finish()
    assert len(expected) == len(unseen.segments)
    assert [s.label for s in by_name.push(frame) + by_name.finish()] == [s.label for s in expected]


def test_an_empty_label_is_refused(arrays):
    with pytest.raises(actdec.ActdecError, match="empty"):
        actdec.Recognizer().fit(arrays[0][:1], [pd.DataFrame({"start": [1], "end": [2], "label": [None]})], rate_hz=100)


def test_rejected_candidates_and_false_sets(model_file, unseen, samples_of):
    recognizer = actdec.load(model_file)
    found = recognizer.decode(samples_of(unseen))
    strict = recognizer.set_params(min_confidence=1).decode(samples_of(unseen))
    assert len(strict) < len(found)
    assert {*strict, *strict.rejected} == {*found, *found.rejected}
    assert strict.rejected.to_dict()["label"]
    assert actdec.score([], found, duration_s=1800).false_sets_per_hour == 2 * len(found)
    scores = actdec.score(unseen.segments, found, duration_s=120)
    assert scores.false_sets_per_hour is None
    assert scores.count_within_one > 0.8


def test_the_hmmlearn_export_can_be_fitted_further(model_file, unseen, samples_of):
    recognizer = actdec.load(model_file)
    exported, frames = recognizer.to_hmmlearn(), recognizer.transform(samples_of(unseen)[:3000])
    before = exported.score(frames)
    exported.set_params(n_iter=1)._init = lambda *data: None  # its k-means is slow, and its result is not used
    assert before < exported.fit(frames).score(frames) < np.inf


def test_a_column_serves_as_the_classes():
    trials = [np.random.default_rng(n).normal(n % 2, 0.1, (100, 2)) for n in range(12)]
    classifier = actdec.TrialClassifier(100, preset="paper", gaussians=1, settings={"normalize": "train"})
    assert classifier.fit(trials, np.arange(12)[:, None] % 2).predict(trials[:2]).tolist() == [0, 1]
