"""Trained models, and what a rival system needs in order to be tested as they are."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from actdec.base.atomic import atomic_write
from actdec.base.options import parse_values
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.experiments.crossval import Fold, fold_of_subjects, fold_scores_text
from actdec.decoder.finder.model import finder_bytes
from actdec.decoder.model.file import load_model
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import SearchSettings
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.stream import decode_recording
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.tasks.classification import classify_entries
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.finder import SCENES, train_finder
from actdec.decoder.training.personal.adapting import personal_model
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import train_model
from actdec.frontend.recording import Recording

__all__ = [
    "Fold",
    "Model",
    "classified_trials",
    "decode_entries",
    "decode_live",
    "fold_of_subjects",
    "fold_scores_text",
    "load_model",
    "personal_model",
    "smoothed_classes",
    "trained_model",
    "with_search_flags",
    "write_finder",
]


def trained_model(entries: Sequence[Entry], jobs: int = 1, **flags: object) -> Model:
    """The keywords are the flags of `actdec train`, with underscores."""
    return train_model(entries, make_request([], flags), jobs)


def classified_trials(train: Sequence[Entry], test: Sequence[Entry], **flags: object) -> dict[str, list[Segment]]:
    """The pre-cut trials of `test`, by a model of those of `train`. The keywords are as in `trained_model`."""
    return classify_entries(train_model(train, make_request([], flags, trials=True)), test)


def write_finder(path: Path, scenes: int | None = None, seed: int = 0) -> None:
    """Train a finder for `actdec discover` on so many simulated scenes: by default, as many as the built-in one."""
    content = finder_bytes(train_finder(scenes or SCENES, seed))
    with atomic_write(path, binary=True) as file:
        file.write(content)


def with_search_flags(model: Model, **flags: object) -> Model:
    """The keywords are the flags of `actdec decode` that change the search, with underscores."""
    return model.searching(parse_values(SearchSettings, flags))


def decode_live(model: Model, recording: Recording) -> list[Segment]:
    """As if its samples came from a device, so that only a little of what follows a moment is known."""
    return list(decode_recording(model, recording, None))


def smoothed_classes(log_scores: np.ndarray, transitions: np.ndarray, weight: float) -> np.ndarray:
    """Each window's class on the best path through `weight` times `log_scores` (windows, classes).

    `transitions` (classes, classes + 1) are the probabilities of going on to each class, and last of ending.
    """
    graph = choice_graph((ActivityHmm("all", "ergodic", np.ones(len(transitions)), transitions),), [0])
    path = best_path(graph, log_scores, weight)
    return path.nodes if path else np.empty(0, int)
