"""Trained models, and what a rival system needs in order to be tested as they are."""

import numpy as np

from actdec.decoder.experiments.crossval import Fold, fold_of_subjects, fold_scores_text
from actdec.decoder.model.file import load_model
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.tasks.decoding import decode_entries

__all__ = ["Fold", "Model", "decode_entries", "fold_of_subjects", "fold_scores_text", "load_model", "smoothed_classes"]


def smoothed_classes(log_scores: np.ndarray, transitions: np.ndarray, weight: float) -> np.ndarray:
    """Each window's class on the best path through `weight` times `log_scores` (windows, classes).

    `transitions` (classes, classes + 1) are the probabilities of going on to each class, and last of ending.
    """
    graph = choice_graph((ActivityHmm("all", "ergodic", np.ones(len(transitions)), transitions),), [0])
    path = best_path(graph, log_scores, weight)
    return path.nodes if path else np.empty(0, int)
