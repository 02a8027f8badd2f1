"""Search graphs: copies of activity HMMs, joined at junctions that take no time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.orders import Orders
from actdec.decoder.model.topology import ActivityHmm, first_states


class Arcs(NamedTuple):
    """What the kernels read. Junctions are numbered after the nodes; weights are log probabilities."""

    states: np.ndarray  # (nodes,) the state whose score a node takes
    stay: np.ndarray  # (nodes,) weight of the arc to itself
    advance: np.ndarray  # (nodes,) weight of the arc from the node before
    sources: np.ndarray  # all other arcs; those that end in a junction come first
    targets: np.ndarray
    weights: np.ndarray
    initial: np.ndarray  # (nodes + junctions,) 0 where a path may start, or else -inf
    final: np.ndarray  # (nodes,) weight of ending in a node


@dataclass(frozen=True)
class Graph:
    arcs: Arcs
    hmms: tuple[ActivityHmm, ...]
    activities: np.ndarray  # (nodes,) index into hmms
    has_pauses: bool = False
    longest_pauses: Mapping[str, int] = field(default_factory=dict)  # in frames, within a set of each activity

    def with_pause_scores(self, scores: np.ndarray) -> np.ndarray:
        """A pause's state is numbered after all the others, and scores as the best of the background's."""
        if not self.has_pauses:
            return scores
        best = reduce(np.maximum, scores[:, self._background_states].T)  # quicker than along rows
        return np.column_stack([scores, best])

    def open_ended(self) -> np.ndarray:
        """In place of `arcs.final` where a gap ends the signal: any node will do, but a pause."""
        return np.where(self.arcs.states < first_states(self.hmms)[-1], 0.0, -np.inf)

    def resumed(self, last_node: int | None = None) -> np.ndarray:
        """In place of `arcs.initial` after a gap, in which anything that may follow `last_node` may have been done.

        Without one, nothing is known of the time before.
        """
        from scipy.sparse import csgraph, csr_matrix

        arcs, node_count = self.arcs, len(self.arcs.states)
        initial = np.where(np.arange(len(arcs.initial)) < node_count, -np.inf, 0.0)
        if last_node is None:
            return initial
        advanced = np.flatnonzero(arcs.advance > -np.inf)
        ends = np.append(arcs.sources, advanced - 1), np.append(arcs.targets, advanced)
        links = csr_matrix((np.ones(len(ends[0])), ends), shape=(len(initial),) * 2)
        is_ahead = np.isin(np.arange(len(initial)), csgraph.breadth_first_order(links, last_node)[0])
        initial[~is_ahead], initial[last_node] = -np.inf, 0.0
        return initial

    @cached_property
    def _background_states(self) -> slice:
        index = [hmm.label for hmm in self.hmms].index(BACKGROUND)
        return slice(*first_states(self.hmms)[index : index + 2])


class PauseCost(NamedTuple):
    once: float
    each_frame: float


@dataclass(frozen=True)
class Unit:
    """One copy of an activity's HMM in a graph."""

    activity: int
    entries: dict[int, float]  # weight of entering, by junction
    exit_junction: int
    pause: PauseCost | None = None  # with one, the unit has a further node, which any of its states may rest in
    may_end: bool = True  # whether a path may end within it, in a graph that has no final junction


def build_graph(hmms: tuple[ActivityHmm, ...], units: Sequence[Unit], final_junction: int | None) -> Graph:
    """Paths start at junction 0. They end on reaching `final_junction` or, without one, in a unit that allows it."""
    node_count = sum(hmms[unit.activity].state_count + bool(unit.pause) for unit in units)
    stay, advance = np.full(node_count, -np.inf), np.full(node_count, -np.inf)
    final = np.full(node_count, -np.inf)
    states: list[int] = []
    activities: list[int] = []
    into_junctions, into_nodes = [], []
    first_state = first_states(hmms)
    for unit in units:
        hmm, base = hmms[unit.activity], len(states)
        states += range(first_state[unit.activity], first_state[unit.activity + 1])
        activities += [unit.activity] * hmm.state_count
        if final_junction is None and unit.may_end:
            final[base : len(states)] = 0.0
        for source, target in np.argwhere(hmm.transitions).tolist():
            weight = np.log(hmm.transitions[source, target])
            if target == hmm.state_count:
                into_junctions.append((base + source, node_count + unit.exit_junction, weight))
                if unit.exit_junction == final_junction:
                    final[base + source] = weight
            elif target == source:
                stay[base + target] = weight
            elif target == source + 1:
                advance[base + target] = weight
            else:
                into_nodes.append((base + source, base + target, weight))
        into_nodes += [
            (node_count + junction, base + state, weight + np.log(hmm.entry[state]))
            for junction, weight in unit.entries.items()
            for state in np.flatnonzero(hmm.entry).tolist()
        ]
        if unit.pause:
            pause = len(states)
            into_nodes += [(node, pause, -unit.pause.once) for node in range(base, pause)]
            into_nodes += [(pause, node, -np.log(hmm.state_count)) for node in range(base, pause)]
            stay[pause] = -unit.pause.each_frame
            states.append(first_state[-1])
            activities.append(unit.activity)
    sources, targets, weights = zip(*into_junctions, *into_nodes, strict=True)
    initial = np.full(max(*sources, *targets) + 1, -np.inf)
    initial[node_count] = 0.0
    indices = [np.array(values, np.uint32) for values in (states, sources, targets)]
    arcs = Arcs(indices[0], stay, advance, indices[1], indices[2], np.array(weights), initial, final)
    return Graph(arcs, hmms, np.array(activities), any(unit.pause for unit in units))


class _Junction(NamedTuple):
    place: int  # among the allowed orders
    last: int = -1  # the last activity, if the next one's weight depends on it
    barred: int = -1  # an activity that may come again only after some background


def loop_graph(
    hmms: tuple[ActivityHmm, ...],
    entry_penalty: float,
    order: np.ndarray | None = None,
    pauses: Sequence[PauseCost | None] = (),
    orders: Orders | None = None,
) -> Graph:
    """The activities in any of `orders`, or else in any order at all. A recording may stop in the middle of one.

    `order[a, b]` is a further weight on entering b when a was the last activity, whatever background lay between.
    """
    share, index = -np.log(len(hmms)), {hmm.label: i for i, hmm in enumerate(hmms)}
    orders = orders or Orders.any_of(label for label in index if label != BACKGROUND)

    def after(activity: int, place: int) -> _Junction:
        """Two sets with nothing between them would be taken for one, though the grammar counts two."""
        hmm = hmms[activity]
        is_barred = hmm.sustained and BACKGROUND in index and orders.steps[place].get(hmm.label, place) != place
        return _Junction(place, -1 if order is None else activity, activity if is_barred else -1)

    arrivals = {after(index[label], place) for steps in orders.steps for label, place in steps.items()}
    junctions = sorted({_Junction(0), *arrivals, *(each._replace(barred=-1) for each in arrivals)})
    numbers = {junction: number for number, junction in enumerate(junctions)}
    entries: dict[tuple[int, _Junction], dict[int, float]] = defaultdict(dict)  # by each unit's activity and exit
    for junction, number in numbers.items():
        if BACKGROUND in index:
            entries[index[BACKGROUND], junction._replace(barred=-1)][number] = share
        for label, place in orders.steps[junction.place].items():
            if (activity := index[label]) != junction.barred:
                weight = 0.0 if order is None or junction.last < 0 else order[junction.last, activity]
                entries[activity, after(activity, place)][number] = share - entry_penalty + weight
    units = [
        Unit(activity, own, numbers[exit], pauses[activity] if pauses else None, exit.place in orders.ends)
        for (activity, exit), own in sorted(entries.items())
    ]
    return build_graph(hmms, units, None)


def choice_graph(
    hmms: tuple[ActivityHmm, ...], activities: Sequence[int], pauses: Sequence[PauseCost | None] = ()
) -> Graph:
    """Exactly one of `activities`, from its start to its end."""
    return build_graph(hmms, [Unit(i, {0: 0.0}, 1, pause=pauses[i] if pauses else None) for i in activities], 1)


def sequence_graph(hmms: tuple[ActivityHmm, ...], labels: Sequence[str]) -> Graph:
    """Exactly these activities in this order, with optional background around each."""
    index = {hmm.label: i for i, hmm in enumerate(hmms)}
    units = [Unit(index[label], {place: 0.0}, place + 1) for place, label in enumerate(labels)]
    if BACKGROUND in index:
        units += [Unit(index[BACKGROUND], {place: 0.0}, place) for place in range(len(labels) + 1)]
    return build_graph(hmms, units, len(labels))
