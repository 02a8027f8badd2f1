"""Classification of pre-cut trials: each is exactly one activity, from its first frame to its last."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from actdec.base import progress
from actdec.decoder.adaptation.subjects import normalization_groups
from actdec.decoder.adaptation.unlabelled import adapted, path_sums
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.corpus.trials import cut_trials
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.decision import confidence_of
from actdec.decoder.search.events import Event, events_of
from actdec.decoder.search.graph import Graph, choice_graph
from actdec.decoder.search.repetitions import counted
from actdec.decoder.search.viterbi import Path, best_path
from actdec.frontend.features.normalization import Piece


def trial_graph(model: Model, labels: Sequence[str] = ()) -> Graph:
    return choice_graph(model.hmms, [model.index_of[label] for label in labels or model.labels])


def classify_entries(model: Model, entries: Sequence[Entry]) -> dict[str, list[Segment]]:
    graph, frontend = trial_graph(model, model.sought_labels), model.frontend
    found: dict[str, list[Segment]] = {entry.name: [] for entry in entries}
    with progress.task("Classifying", len(entries)) as advance:
        for group in normalization_groups(model, entries):
            trials = [(entry.name, *trial) for entry in group for trial in cut_trials(frontend, entry)]
            for (name, segment, _), frames in zip(
                trials, _adapted(model, graph, [raw for *_, raw in trials]), strict=True
            ):
                event = counted(model, classify(model, graph, frames))
                confidence = confidence_of(model, event)
                if confidence is None or confidence >= model.settings.min_confidence:
                    found[name].append(
                        replace(segment, label=event.label, repetitions=event.repetitions, confidence=confidence)
                    )
            advance(len(group))
    return found


def classify(model: Model, graph: Graph, frames: np.ndarray) -> Event:
    (event,) = events_of(graph, *_search(model, graph, frames))
    return event


def _adapted(model: Model, graph: Graph, trials: list[np.ndarray]) -> Iterator[np.ndarray]:
    """Raw trials, normalised. They share one transform, even where each has its own mean and deviation."""
    normalize, normalizer = model.frontend.normalize, model.frontend.normalizer
    if normalizer.mode == "trial":
        moments = [normalizer.measure([Piece(raw)]) for raw in trials]
    else:
        moments = [normalizer.measure(map(Piece, trials))] * len(trials)
    for _ in range(model.settings.adapt if trials else 0):
        sums = reduce(operator.add, (_trial_sums(model, graph, frames) for frames in map(normalize, trials, moments)))
        transform = adapted(model, moments[0], sums).transform
        moments = [replace(own, transform=transform) for own in moments]
    return map(normalize, trials, moments)


def _trial_sums(model: Model, graph: Graph, frames: np.ndarray) -> ClassSums:
    path, scores = _search(model, graph, frames)
    return path_sums(model, graph, path.nodes, scores.frames)


def _search(model: Model, graph: Graph, frames: np.ndarray) -> tuple[Path, Scores]:
    """A trial with fewer frames than some activity has states is stretched, so that every activity can compete."""
    needed, scores = max(hmm.fewest_frames for hmm in model.hmms), model.score(frames)
    if len(scores) < needed:
        scores = scores[np.arange(needed) * len(scores) // needed]
    path = best_path(graph, scores.states, model.settings.score_scale or 1.0)
    assert path is not None
    return path, scores
