"""From a path of nodes to the activities along it."""

from dataclasses import dataclass

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.confidence import Evidence
from actdec.decoder.model.model import Scores
from actdec.decoder.model.topology import first_states
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import Graph
from actdec.decoder.search.repetitions import MOST_RHYTHM_FRAMES, find_turns
from actdec.decoder.search.viterbi import Path


@dataclass(frozen=True)
class Event:
    """One pass through an activity, in frames."""

    label: str
    start: int
    stop: int
    repetitions: int | None
    turns: tuple[int, ...] = ()  # where each repetition after the first begins
    evidence: Evidence | None = None


class EventBuilder:
    """Takes a path in pieces of any size, and gives each event once the next has begun."""

    def __init__(self, graph: Graph, *, join_sustained: bool = True, counts: bool = True) -> None:
        self._graph, self._firsts, self._counts = graph, first_states(graph.hmms), counts
        self._joins = np.array([hmm.sustained and join_sustained for hmm in graph.hmms])
        self._cycles = np.array([hmm.topology == "cyclic" for hmm in graph.hmms])[graph.activities]
        self._states = graph.arcs.states.astype(np.int32)
        self._frame_count = self._start = 0
        self._last_node = -1
        self._steps: list[int] = []  # the frames at which a cyclic activity moved on a state
        self._frames: list[np.ndarray] = []
        self._sums = np.zeros(2)  # of lead and likelihood

    def push(self, path: Path, scores: Scores) -> list[Event]:
        """`scores` are those of the path's frames."""
        if not len(path.nodes):
            return []
        before = np.concatenate([[self._last_node], path.nodes[:-1]])
        states, events, done = self._states[path.nodes], [], 0
        is_step = self._cycles[path.nodes] & ~path.entered & (states != self._states[before])
        for row in [*np.flatnonzero(path.entered).tolist(), len(states)]:
            if row == 0 and self._last_node < 0:
                continue
            activity = self._graph.activities[path.nodes[row - 1] if row else self._last_node]
            if row > done and self._graph.hmms[activity].label != BACKGROUND:
                own, before_own = scores[done:row], self._frame_count + done - self._start
                kernels.add_evidence(own.states, own.likelihoods, states[done:row], self._firsts, activity, self._sums)
                if self._cycles[path.nodes[done]] and self._counts:
                    self._steps += (before_own + np.flatnonzero(is_step[done:row])).tolist()
                    self._frames += [own.frames.copy()] if before_own < MOST_RHYTHM_FRAMES else []
            done = row
            if row < len(states) and not (
                self._joins[activity] and self._graph.activities[path.nodes[row]] == activity
            ):
                events += self._close(activity, self._frame_count + row)
        self._frame_count += len(path.nodes)
        self._last_node = path.nodes[-1]
        return events

    def finish(self) -> list[Event]:
        return self._close(self._graph.activities[self._last_node], self._frame_count) if self._frame_count else []

    def _close(self, activity: int, stop: int) -> list[Event]:
        hmm, start, steps, sums = self._graph.hmms[activity], self._start, self._steps, self._sums
        frames = np.concatenate(self._frames) if self._frames and stop - start <= MOST_RHYTHM_FRAMES else None
        self._start, self._steps, self._frames, self._sums = stop, [], [], np.zeros(2)
        if hmm.label == BACKGROUND:
            return []
        turns = tuple(start + frame for frame in find_turns(hmm, steps, frames))
        evidence = Evidence(stop - start, *(sums / (stop - start)).tolist())
        return [Event(hmm.label, start, stop, None if hmm.topology == "ergodic" else len(turns) + 1, turns, evidence)]


def events_of(graph: Graph, path: Path, scores: Scores, **how: bool) -> list[Event]:
    builder = EventBuilder(graph, **how)
    return builder.push(path, scores) + builder.finish()
