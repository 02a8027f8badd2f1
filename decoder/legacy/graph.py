"""The graph of a model of format 1 or 2. Its single movements are slowed, and only its cost limits a pause."""

from dataclasses import replace

import numpy as np

from actdec.decoder.legacy.format2_durations import dwell_frames, slowed
from actdec.decoder.legacy.model import ReleasedHmm, ReleasedModel
from actdec.decoder.model.model import Model
from actdec.decoder.model.orders import Orders
from actdec.decoder.search import grammar
from actdec.decoder.search.graph import Graph, PauseCost, loop_graph

_PAUSE_SHARE, _RESTLESS_COST = 0.15, 0.3


@grammar.model_graph.register
def _released_graph(model: ReleasedModel, entry_penalty: float | None = None, orders: Orders | None = None) -> Graph:
    if not model.is_before_format_3:
        return grammar.model_graph.dispatch(Model)(model, entry_penalty, orders)
    penalty = model.settings.entry_penalty or 0.0 if entry_penalty is None else entry_penalty
    order, pauses = grammar.order_weights(model, penalty), pause_costs(model, penalty)
    hmms, dwells = [], []
    for hmm in model.hmms:
        dwell = 1 if hmm.sustained else dwell_frames(grammar.fewest_frames(model, hmm.label), hmm.state_count)
        entry, transitions = slowed(hmm.entry, hmm.transitions, dwell)
        hmms.append(replace(hmm, entry=entry, transitions=transitions))
        dwells += [dwell] * hmm.state_count
    graph = loop_graph(tuple(hmms), penalty, order, pauses, orders)
    own_states = np.arange(len(dwells) + 1, dtype=np.uint32).repeat([*dwells, 1])  # the last is the pauses'
    return replace(graph, arcs=graph.arcs._replace(states=own_states[graph.arcs.states]), hmms=model.hmms)


def pause_costs(model: ReleasedModel, entry_penalty: float) -> list[PauseCost | None]:
    if not model.is_before_format_3:
        return grammar.pause_costs(model, entry_penalty)
    penalty = max(entry_penalty, 0.0)

    def cost(hmm: ReleasedHmm) -> PauseCost | None:
        if hmm.former_format == 1 or not (longest := grammar.longest_pause(model, hmm)):
            return None
        return PauseCost(_PAUSE_SHARE * penalty, (1 - _PAUSE_SHARE) * penalty / longest + _RESTLESS_COST)

    return list(map(cost, model.hmms))
