"""The graph that a model's search settings ask for."""

from itertools import pairwise

import numpy as np

from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import ANY_ORDER, LEARNED_ORDER
from actdec.decoder.search.graph import Graph, loop_graph

_LONGEST_DWELL = 8  # frames; the search grows by as much
_UNSEEN_SHARE = 0.02  # of the likeliest succession's count: people skip exercises, and the search misses some


def model_graph(model: Model, entry_penalty: float | None = None) -> Graph:
    penalty = model.settings.entry_penalty or 0.0 if entry_penalty is None else entry_penalty
    dwells = [
        1 if hmm.sustained else int(np.clip(fewest_frames(model, hmm.label) // hmm.state_count, 1, _LONGEST_DWELL))
        for hmm in model.hmms
    ]
    return loop_graph(model.hmms, penalty, dwells, _order_weights(model, penalty))


def fewest_frames(model: Model, label: str) -> int:
    return model.frontend.framing.count_frames(model.settings.min_duration_s.of(label))


def _order_weights(model: Model, penalty: float) -> np.ndarray | None:
    order, counts = model.settings.order, model.successions
    if order == (ANY_ORDER,):
        return None
    if order != (LEARNED_ORDER,):
        index = {hmm.label: i for i, hmm in enumerate(model.hmms)}
        counts = np.eye(len(index))
        for last, then in pairwise(label for label in order if label in index):
            counts[index[last], index[then]] = 1
    likeliest = np.maximum(counts.max(axis=1, keepdims=True), 1)
    # Scaled with the penalty, which is how strongly this model's scores have to be resisted.
    return (2 + max(penalty, 0) / 5) * np.log(np.maximum(counts / likeliest, _UNSEEN_SHARE))
