"""The baseline that users would otherwise build: a random forest on windows, smoothed by Viterbi.

It takes the folds and the normalisation of a system that has been cross-validated, and writes its output in the same
form. The window and the smoothing's weight are chosen on each fold's training subjects.
"""

import argparse
import itertools
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d
from sklearn.ensemble import RandomForestClassifier
from steps.results import test_subjects
from steps.script import plain_messages

from actdec.decoder.corpus.atomic import write_together
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.results import write_results
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.scoring.evaluation import evaluate, pooled
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training.crossval import Fold, fold_of_subjects, fold_scores_text
from actdec.frontend.channels import conform
from actdec.frontend.parallel import usable_cores

TREES = 100
HOP_S = 0.1
WINDOWS_S = (1.0, 2.0)
WEIGHTS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0)  # of the forest's log probabilities against the transitions
MOST_WINDOWS = 20_000  # neighbours overlap by 90% or more, so more add little
CHOOSING_TREES = 25


@dataclass(frozen=True)
class Forest:
    trees: RandomForestClassifier
    classes: np.ndarray
    transitions: np.ndarray

    @classmethod
    def fit(cls, entries: Sequence[Entry], features: dict[str, np.ndarray], trees: int, jobs: int) -> "Forest":
        labels = [window_labels(entry, len(features[entry.name])) for entry in entries]
        windows, targets = np.concatenate([features[entry.name] for entry in entries]), np.concatenate(labels)
        known = np.flatnonzero(targets != "")
        kept = known[:: -(-len(known) // MOST_WINDOWS)]
        forest = RandomForestClassifier(trees, class_weight="balanced", n_jobs=jobs, random_state=0)
        classes, numbers = np.unique(targets[kept], return_inverse=True)
        forest.fit(windows[kept], numbers)
        counts = np.full((len(classes), len(classes) + 1), 0.01)
        for own in labels:
            indices = np.searchsorted(classes, own[np.isin(own, classes)])
            np.add.at(counts, (indices[:-1], indices[1:]), 1)
        return cls(forest, classes, counts / counts.sum(axis=1, keepdims=True))

    def decode(self, windows: np.ndarray, weights: Sequence[float]) -> list[list[Segment]]:
        """The segments at each weight."""
        classes, scores = self.classes, np.log(self.trees.predict_proba(windows) + 1e-3).astype(np.float32)
        graph = choice_graph((ActivityHmm("all", "ergodic", np.ones(len(classes)), self.transitions),), [0])
        paths = (best_path(graph, scores, weight) for weight in weights)
        return [segments_of(classes[path.nodes]) if path else [] for path in paths]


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


def corpus_features(entries: Sequence[Entry], normalize: str) -> dict[float, dict[str, np.ndarray]]:
    """By window and recording. A forest does not care for the training set's scaling, so that one is left out."""
    features: dict[float, dict[str, np.ndarray]] = {window_s: {} for window_s in WINDOWS_S}
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.subject if normalize == "subject" else entry.name, []).append(entry)
    first = entries[0].recording
    for group in groups.values():
        signals = [whole_signal(entry, first.channels, first.rate_hz) for entry in group]
        for window_s in WINDOWS_S:
            each = [window_features(signal, first.rate_hz, window_s) for signal in signals]
            joined = np.concatenate(each, dtype=float)
            mean, deviation = (0, 1) if normalize == "train" else (joined.mean(axis=0), joined.std(axis=0) + 1e-12)
            for entry, own in zip(group, each, strict=True):
                features[window_s][entry.name] = ((own - mean) / deviation).astype(np.float32)
    return features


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


def choose(entries: Sequence[Entry], features: dict[float, dict[str, np.ndarray]], jobs: int) -> tuple[float, float]:
    """The window and the weight that do best on a third of the subjects, when trained on the rest."""
    subjects = sorted({entry.subject for entry in entries})
    inner = fold_of_subjects(entries, set(subjects[::3])) if len(subjects) > 1 else Fold([*entries], [*entries])
    merits = {}
    for window_s, own in features.items():
        forest = Forest.fit(inner.train, own, CHOOSING_TREES, jobs)
        decoded = {entry.name: forest.decode(own[entry.name], WEIGHTS) for entry in inner.test}
        for index, weight in enumerate(WEIGHTS):
            scores = pooled(evaluate(inner.test, {name: each[index] for name, each in decoded.items()}))
            merits[window_s, weight] = np.nan_to_num(scores.event_f1 + scores.frame_f1)
    return max(merits, key=merits.__getitem__)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("like", type=Path, help="the output of `actdec crossval`")
    parser.add_argument("out", type=Path)
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    entries = read_data_dir(arguments.data)
    normalize = tomllib.loads((arguments.like / "settings.toml").read_text("utf-8"))["normalize"]
    folds = [fold_of_subjects(entries, set(subjects)) for subjects in test_subjects(arguments.like)]
    features, chosen = corpus_features(entries, normalize), []
    decoded: dict[str, list[Segment]] = {}
    for fold in folds:
        window_s, weight = choose(fold.train, features, arguments.jobs)
        forest = Forest.fit(fold.train, features[window_s], TREES, arguments.jobs)
        decoded |= {entry.name: forest.decode(features[window_s][entry.name], [weight])[0] for entry in fold.test}
        chosen.append(f'trees = {TREES}\nwindow-s = {window_s}\nweight = {weight}\nnormalize = "{normalize}"\n')
    write_results(arguments.out, decoded)
    scores = fold_scores_text([(fold, decoded) for fold in folds])
    write_together({arguments.out / "settings.toml": chosen[0], arguments.out / "folds.tsv": scores})


if __name__ == "__main__":
    with plain_messages():
        main()
