"""The graph that a model's search settings ask for."""

from itertools import pairwise

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import ANY_ORDER, LEARNED_ORDER
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.graph import Graph, PauseCost, loop_graph

_LONGEST_DWELL = 8  # frames; the search grows by as much
_PAUSE_SHARE = 0.15  # of the entry penalty, for any pause at all
_BACKGROUND_COST = 0.3  # about what the background's own transitions cost in a frame
_UNSEEN_SHARE = 0.02  # of the likeliest succession's count: people skip exercises, and the search misses some


def model_graph(model: Model, entry_penalty: float | None = None) -> Graph:
    penalty = model.settings.entry_penalty or 0.0 if entry_penalty is None else entry_penalty
    dwells = [
        1 if hmm.sustained else int(np.clip(fewest_frames(model, hmm.label) // hmm.state_count, 1, _LONGEST_DWELL))
        for hmm in model.hmms
    ]
    return loop_graph(model.hmms, penalty, dwells, _order_weights(model, penalty), pause_costs(model, penalty))


def pause_costs(model: Model, entry_penalty: float) -> list[PauseCost | None]:
    """For each activity. The longest pause in a set costs as much as ending it and beginning another."""
    if len(model.labels) == len(model.hmms):  # a pause scores as the background does
        return []
    penalty = max(entry_penalty, 0.0)

    def cost(hmm: ActivityHmm) -> PauseCost | None:
        longest_s = model.settings.max_pause_s.of(hmm.label)
        if not longest_s or hmm.topology != "cyclic" or hmm.label == BACKGROUND or hmm.counts_by_rhythm:
            return None
        longest = model.frontend.framing.count_frames(longest_s)
        return PauseCost(_PAUSE_SHARE * penalty, (1 - _PAUSE_SHARE) * penalty / longest + _BACKGROUND_COST)

    return list(map(cost, model.hmms))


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
