"""From a path of nodes to the activities along it."""

from dataclasses import dataclass, field

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.confidence import Evidence
from actdec.decoder.model.model import Scores
from actdec.decoder.model.topology import first_states
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import Graph
from actdec.decoder.search.repetitions import find_turns
from actdec.decoder.search.viterbi import Path

MOST_KEPT_FRAMES = 10_000  # of a longer event, only the start is kept in memory, and it is counted by its states


@dataclass(frozen=True)
class Event:
    """One pass through an activity, in frames."""

    label: str
    start: int
    stop: int
    repetitions: int | None
    turns: tuple[int, ...] = ()  # where each repetition after the first begins
    evidence: Evidence | None = None
    is_followed: bool = False  # by another activity, with no background in between
    scores: Scores | None = field(default=None, compare=False)  # where they are kept, those of its frames
    states: np.ndarray | None = field(default=None, compare=False)  # and the path's state in each


class EventBuilder:
    """Takes a path in pieces of any size, and gives each event once the next has begun."""

    def __init__(
        self, graph: Graph, *, join_sustained: bool = True, counts: bool = True, keeps_scores: bool = False
    ) -> None:
        self._keeps_scores = keeps_scores
        self._graph, self._firsts, self._counts = graph, first_states(graph.hmms), counts
        self._joins = np.array([hmm.sustained and join_sustained for hmm in graph.hmms])
        self._cycles = np.array([hmm.topology == "cyclic" for hmm in graph.hmms])[graph.activities]
        self._states = graph.arcs.states.astype(np.int32)
        self._frame_count = self._start = 0
        self._last_node = -1
        self._steps: list[int] = []  # the frames at which a cyclic activity moved on a state
        self._kept: list[tuple[Scores, np.ndarray]] = []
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
                if is_counted := self._cycles[path.nodes[done]] and self._counts:
                    self._steps += (before_own + np.flatnonzero(is_step[done:row])).tolist()
                if (is_counted or self._keeps_scores) and before_own < MOST_KEPT_FRAMES:
                    room = MOST_KEPT_FRAMES - before_own
                    self._kept.append((own[:room], states[done:row][:room]))
            done = row
            if row < len(states) and not (
                self._joins[activity] and self._graph.activities[path.nodes[row]] == activity
            ):
                following = self._graph.hmms[self._graph.activities[path.nodes[row]]]
                events += self._close(activity, self._frame_count + row, following.label != BACKGROUND)
        self._frame_count += len(path.nodes)
        self._last_node = path.nodes[-1]
        return events

    def finish(self) -> list[Event]:
        return (
            self._close(self._graph.activities[self._last_node], self._frame_count, False) if self._frame_count else []
        )

    def _close(self, activity: int, stop: int, is_followed: bool) -> list[Event]:
        hmm, start, steps, kept, sums = self._graph.hmms[activity], self._start, self._steps, self._kept, self._sums
        self._start, self._steps, self._kept, self._sums = stop, [], [], np.zeros(2)
        if hmm.label == BACKGROUND:
            return []
        scores = Scores.joined([own for own, _ in kept]) if kept else None
        states = np.concatenate([own for _, own in kept]) if kept else None
        has_rhythm = scores and len(scores) == stop - start and hmm.topology == "cyclic" and self._counts
        turns = tuple(
            start + frame for frame in find_turns(hmm, steps, scores.frames if scores and has_rhythm else None)
        )
        count = None if hmm.topology == "ergodic" else len(turns) + 1
        evidence = Evidence(stop - start, *(sums / (stop - start)).tolist())
        return [Event(hmm.label, start, stop, count, turns, evidence, is_followed, scores, states)]


def events_of(graph: Graph, path: Path, scores: Scores, **how: bool) -> list[Event]:
    builder = EventBuilder(graph, **how)
    return builder.push(path, scores) + builder.finish()
