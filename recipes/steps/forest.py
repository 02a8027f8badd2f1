"""The baseline that users would otherwise build: a forest on windows and their neighbours, smoothed by Viterbi.

It takes the folds of a system that has been cross-validated, and writes its output in the same form. The window, the
normalisation and the smoothing's weight are chosen on each fold's training subjects.
"""

import argparse
import csv
import itertools
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d
from sklearn.ensemble import RandomForestClassifier

from actdec.toolkit.corpus import BACKGROUND, Entry, Segment, conform, read_data_dir, write_results
from actdec.toolkit.scores import evaluate, pooled
from actdec.toolkit.script import atomic_write, plain_messages, usable_cores
from actdec.toolkit.systems import Fold, fold_of_subjects, fold_scores_text, smoothed_classes

TREES = 100
HOP_S = 0.1
FIRST_WINDOW_S = 1.0  # it is doubled or halved for as long as that helps, so no edge of a grid can win
WEIGHTS = tuple(2.0**n for n in range(-7, 4))  # of the forest's log probabilities against the transitions
MOST_WINDOWS = 20_000  # neighbours overlap by 90% or more, so more add little
CHOOSING_TREES, CHOOSING_WINDOWS = 20, 6000
MOST_CHOOSING_RECORDINGS = 15


@dataclass(frozen=True)
class Features:
    window_s: float
    normalize: str
    windows: dict[str, np.ndarray]  # by recording

    def of(self, entry: Entry) -> np.ndarray:
        """Each window between the one that ends where it begins and the one that begins where it ends."""
        own, step = self.windows[entry.name], max(1, round(self.window_s / HOP_S))
        return np.hstack([own.take(np.arange(len(own)) + side * step, axis=0, mode="clip") for side in (-1, 0, 1)])

    def by_subject(self, entries: Sequence[Entry]) -> "Features":
        windows: dict[str, np.ndarray] = {}
        for subject in {entry.subject for entry in entries}:
            names = [entry.name for entry in entries if entry.subject == subject]
            joined = np.concatenate([self.windows[name] for name in names], dtype=float)
            mean, deviation = joined.mean(axis=0), joined.std(axis=0) + 1e-12
            windows |= {name: ((self.windows[name] - mean) / deviation).astype(np.float32) for name in names}
        return Features(self.window_s, "subject", windows)


@dataclass(frozen=True)
class Forest:
    trees: RandomForestClassifier
    classes: np.ndarray
    transitions: np.ndarray

    @classmethod
    def fit(cls, entries: Sequence[Entry], features: "Features", trees: int, most_windows: int, jobs: int) -> "Forest":
        labels = [window_labels(entry, len(features.windows[entry.name])) for entry in entries]
        step = -(-sum(np.count_nonzero(own != "") for own in labels) // most_windows)
        kept = [np.flatnonzero(own != "")[::step] for own in labels]
        windows = np.concatenate([features.of(entry)[rows] for entry, rows in zip(entries, kept, strict=True)])
        targets = np.concatenate([own[rows] for own, rows in zip(labels, kept, strict=True)])
        forest = RandomForestClassifier(trees, class_weight="balanced", min_samples_leaf=2, n_jobs=jobs, random_state=0)
        classes, numbers = np.unique(targets, return_inverse=True)
        forest.fit(windows, numbers)
        counts = np.full((len(classes), len(classes) + 1), 0.01)
        for own in labels:
            indices = np.searchsorted(classes, own[np.isin(own, classes)])
            np.add.at(counts, (indices[:-1], indices[1:]), 1)
        return cls(forest, classes, counts / counts.sum(axis=1, keepdims=True))

    def decode(self, windows: np.ndarray, weights: Sequence[float]) -> list[list[Segment]]:
        """The segments at each weight."""
        classes, scores = self.classes, np.log(self.trees.predict_proba(windows) + 1e-3).astype(np.float32)
        return [segments_of(classes[smoothed_classes(scores, self.transitions, weight)]) for weight in weights]


def window_features(samples: np.ndarray, rate_hz: float, window_s: float) -> np.ndarray:
    """Mean, deviation, extremes, mean absolute difference, and the first and last thirds' means."""
    size, signal = max(3, round(window_s * rate_hz)), samples.T.astype(float, order="C")
    centres = (np.arange(HOP_S / 2, len(samples) / rate_hz, HOP_S) * rate_hz).astype(int)

    def means(values: np.ndarray, length: int = size, shift: int = 0) -> np.ndarray:
        return uniform_filter1d(values, length)[:, np.clip(centres + shift, 0, len(samples) - 1)]

    mean, steps = means(signal), np.abs(np.diff(signal, prepend=signal[:, :1]))
    deviation = np.sqrt(np.maximum(means(signal**2) - mean**2, 0))
    extremes = [extreme(signal, size)[:, centres] for extreme in (minimum_filter1d, maximum_filter1d)]
    thirds = [means(signal, size // 3, side * (size // 3)) for side in (-1, 1)]
    return np.vstack([mean, deviation, *extremes, means(steps), *thirds]).T.astype(np.float32)


def corpus_features(entries: Sequence[Entry], window_s: float) -> Features:
    """A forest does not care for the training set's scaling, so that one is left out."""
    first = entries[0].recording
    signals = ((entry.name, whole_signal(entry, first.channels, first.rate_hz)) for entry in entries)
    return Features(window_s, "train", {name: window_features(own, first.rate_hz, window_s) for name, own in signals})


def whole_signal(entry: Entry, channels: Sequence[str], rate_hz: float) -> np.ndarray:
    """With the last value held through gaps."""
    blocks = list(conform(entry.recording, channels, rate_hz).blocks())
    numbers = np.concatenate([block.start_sample + np.arange(len(block.samples)) for block in blocks])
    rows = np.searchsorted(numbers, np.arange(numbers[-1] + 1), side="right") - 1
    return np.nan_to_num(np.concatenate([block.samples for block in blocks])[rows])


def window_labels(entry: Entry, count: int) -> np.ndarray:
    labels = np.full(count, "" if entry.unlabelled else BACKGROUND, object)
    for segment in entry.segments:
        labels[round(segment.onset_s / HOP_S) : round(segment.end_s / HOP_S)] = segment.label
    return labels.astype(str)


def segments_of(labels: np.ndarray) -> list[Segment]:
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    runs = (
        Segment(start * HOP_S, (stop - start) * HOP_S, str(labels[start])) for start, stop in itertools.pairwise(edges)
    )
    return [segment for segment in runs if segment.label != BACKGROUND]


def choose(fold: Fold, features_of: Callable[[float], Features], jobs: int) -> tuple[Features, float]:
    """The features and the weight that do best on a third of the training subjects, when trained on the rest."""
    subjects = sorted({entry.subject for entry in fold.train})
    inner = fold_of_subjects(fold.train, set(subjects[::3])) if len(subjects) > 1 else Fold(fold.train, fold.train)
    tested = inner.test[:: -(-len(inner.test) // MOST_CHOOSING_RECORDINGS)]

    def attempt(features: Features) -> tuple[float, Features, float]:
        forest = Forest.fit(inner.train, features, CHOOSING_TREES, CHOOSING_WINDOWS, jobs)
        decoded = {entry.name: forest.decode(features.of(entry), WEIGHTS) for entry in tested}
        scores = [
            pooled(evaluate(tested, {name: own[i] for name, own in decoded.items()})) for i in range(len(WEIGHTS))
        ]
        merits = np.nan_to_num([each.event_f1 + each.frame_f1 for each in scores])
        return merits.max(), features, WEIGHTS[merits.argmax()]

    best = attempt(features_of(FIRST_WINDOW_S))
    for factor in (2.0, 0.5):
        while (window_s := best[1].window_s * factor) >= HOP_S and (other := attempt(features_of(window_s)))[0] > best[
            0
        ]:
            best = other
        if best[1].window_s != FIRST_WINDOW_S:
            break
    _, features, weight = max(best, attempt(best[1].by_subject([*fold.train, *fold.test])), key=lambda each: each[0])
    if weight in (WEIGHTS[0], WEIGHTS[-1]):
        logging.warning("the forest's best weight, %g, is at the edge of those that were tried", weight)
    return features, weight


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("folds", help="the column of test subjects in a folds.tsv")
    parser.add_argument("out", type=Path)
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    entries = read_data_dir(arguments.data)
    cells = csv.reader(arguments.folds.splitlines(), delimiter="\t")
    folds = [fold_of_subjects(entries, set(subjects.split(","))) for (subjects,) in cells]
    features_of, chosen = cache(partial(corpus_features, entries)), []
    decoded: dict[str, list[Segment]] = {}
    for fold in folds:
        features, weight = choose(fold, features_of, arguments.jobs)
        forest = Forest.fit(fold.train, features, TREES, MOST_WINDOWS, arguments.jobs)
        decoded |= {entry.name: forest.decode(features.of(entry), [weight])[0] for entry in fold.test}
        chosen.append((features.window_s, weight, features.normalize))
    windows_s, weights, normalizations = map(list, zip(*chosen, strict=True))
    normalize = "subject" if "subject" in normalizations else "train"
    settings = (
        f'trees = {TREES}\nnormalize = "{normalize}"\n\n[by-fold]\n'
        f"window-s = {windows_s}\nweight = {weights}\nnormalize = {normalizations}\n"
    )
    write_results(arguments.out, decoded)
    scores = fold_scores_text([(fold, decoded) for fold in folds])
    for name, text in (("settings.toml", settings), ("folds.tsv", scores)):
        with atomic_write(arguments.out / name) as file:
            file.write(text)


if __name__ == "__main__":
    with plain_messages():
        main()
