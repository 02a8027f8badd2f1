"""The graph that a model's search settings ask for."""

from dataclasses import replace
from functools import singledispatch
from itertools import pairwise

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.model.orders import Orders
from actdec.decoder.model.settings import ANY_ORDER, LEARNED_ORDER
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.graph import Graph, PauseCost, loop_graph

_PAUSE_SHARE = 0.15  # of the entry penalty, for any pause at all
_RESTLESS_COST = 0.3  # about what the background's changes of state cost in a frame
_UNSEEN_SHARE = 0.02  # of the likeliest succession's count: people skip exercises, and the search misses some


@singledispatch
def model_graph(model: Model, entry_penalty: float | None = None, orders: Orders | None = None) -> Graph:
    """Training gives no `orders`, since its excerpts are only parts of recordings."""
    penalty = model.settings.entry_penalty or 0.0 if entry_penalty is None else entry_penalty
    order, pauses = order_weights(model, penalty), pause_costs(model, penalty)
    # A pause takes the background's best state in each frame. Plain likelihoods gain so much that none would end.
    graph = loop_graph(model.hmms, penalty, order, pauses if model.is_discriminative else (), orders)
    longest = {hmm.label: frames for hmm in model.hmms if (frames := longest_pause(model, hmm))}
    # Where a grammar counts sets, only the path may join or part them. A graph's own pauses have a longest all or none.
    if counted := set(filter(orders.counts, longest)) if orders else set():
        longest = {} if graph.has_pauses else {label: longest[label] for label in longest.keys() - counted}
    return replace(graph, longest_pauses=longest)


def pause_costs(model: Model, entry_penalty: float) -> list[PauseCost | None]:
    """For each activity. The longest pause in a set costs about as much as ending it and beginning another."""
    penalty = max(entry_penalty, 0.0)

    def cost(hmm: ActivityHmm) -> PauseCost | None:
        if not (longest := longest_pause(model, hmm)):
            return None
        # Each frame costs more than in the background, or the path would never leave the pause.
        (background,) = (each for each in model.hmms if each.label == BACKGROUND)
        staying = -np.log(np.diag(background.transitions)).min()
        return PauseCost(_PAUSE_SHARE * penalty, (1 - _PAUSE_SHARE) * penalty / longest + _RESTLESS_COST + staying)

    return list(map(cost, model.hmms))


def longest_pause(model: Model, hmm: ActivityHmm) -> int:
    """In frames. A pause scores as the background does, so a model without one has none."""
    has_background = any(each.label == BACKGROUND for each in model.hmms)
    can_pause = has_background and hmm.topology == "cyclic" and hmm.label != BACKGROUND
    longest_s = model.settings.max_pause_s.of(hmm.label) if can_pause else 0
    return model.frontend.framing.count_frames(longest_s) if longest_s else 0


def fewest_frames(model: Model, label: str) -> int:
    return model.frontend.framing.count_frames(model.settings.min_duration_s.of(label))


def order_weights(model: Model, penalty: float) -> np.ndarray | None:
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
