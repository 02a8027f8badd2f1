"""The finder's HMM: a state for rest, one for the change between two sets, and one for each period of a set.

The search follows a set's period as Kaldi's pitch tracker follows a voice.
"""

from functools import cache

import numpy as np

from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.graph import Graph, Unit, build_graph

PERIODS_S = np.geomspace(0.4, 24, 50)
REST, CHANGE, FIRST_PERIOD = range(3)
STATE_COUNT = FIRST_PERIOD + len(PERIODS_S)
MOST_LEAP = 3  # periods, from one step to the next
_EDGE_COST, _CHANGE_COST = 8.0, 1.0  # of passing between a set and rest, and between a set and a change


@cache
def period_graph() -> Graph:
    leaps = np.abs(np.arange(STATE_COUNT) - np.arange(STATE_COUNT)[:, None])
    costs = np.where(leaps <= MOST_LEAP, leaps**1.5, np.inf)
    costs[REST, REST + 1 :] = costs[REST + 1 :, REST] = _EDGE_COST
    costs[CHANGE, FIRST_PERIOD:] = costs[FIRST_PERIOD:, CHANGE] = _CHANGE_COST
    costs[REST, CHANGE] = costs[CHANGE, REST] = np.inf
    hmm = ActivityHmm("sets", "ergodic", np.exp(-costs[REST]), np.pad(np.exp(-costs), ((0, 0), (0, 1))))
    return build_graph((hmm,), [Unit(0, {0: 0.0}, 1)], None)
