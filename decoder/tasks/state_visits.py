"""The states within aligned segments."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.table import format_table, guarded
from actdec.decoder.model.model import Model
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.tasks.stretches import ScoredStretch

STATES_FILE = "states.tsv"


class StateVisit(NamedTuple):
    """One stay in a state. The fields are the columns of its table, and the times are in seconds."""

    onset: float
    duration: float
    label: str
    state: int  # of its activity's, from 1
    segment: int  # of its recording's, from 1


def state_visits(model: Model, stretch: ScoredStretch, segments: Sequence[Segment]) -> Iterator[StateVisit]:
    """Each segment's best way through its activity. A part of one that a gap leaves too short for that has none."""
    edges_s = stretch.edges_s(model.frontend.framing)
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    for number, segment in enumerate(segments, start=1):
        first, stop = np.searchsorted(middles_s, [segment.onset_s, segment.end_s])
        graph = choice_graph(model.hmms, [model.index_of[segment.label]])
        if path := best_path(graph, stretch.scores.states[first:stop], model.settings.score_scale or 1.0):
            changes = [*np.flatnonzero(np.diff(path.nodes, prepend=-1)), len(path.nodes)]
            for start, end in pairwise(changes):
                onset_s, end_s = edges_s[[first + start, first + end]].tolist()
                yield StateVisit(onset_s, end_s - onset_s, segment.label, int(path.nodes[start]) + 1, number)


def states_text(visits: Mapping[str, Sequence[StateVisit]]) -> str:
    def row(name: str, visit: StateVisit) -> list[str]:
        onset_s, end_s = round(visit.onset, 4), round(visit.onset + visit.duration, 4)  # so that neighbours meet
        times = f"{onset_s:.4f}", f"{end_s - onset_s:.4f}"
        return [guarded(name), *times, guarded(visit.label), str(visit.state), str(visit.segment)]

    return format_table(["recording", *StateVisit._fields], (row(name, v) for name, own in visits.items() for v in own))
