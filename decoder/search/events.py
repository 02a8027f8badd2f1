"""From a path of nodes to the activities along it."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.confidence import Evidence
from actdec.decoder.model.model import Scores
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.search import kernels
from actdec.decoder.search.format1_counts import find_turns
from actdec.decoder.search.graph import Graph
from actdec.decoder.search.repetitions import PAUSED, Spans, find_repetitions
from actdec.decoder.search.viterbi import Path

MOST_KEPT_FRAMES = 10_000  # of a longer event, only the start's scores are kept in memory


@dataclass(frozen=True)
class Event:
    """One pass through an activity, in frames."""

    label: str
    start: int
    stop: int
    repetitions: int | None
    spans: Spans = ()  # of a set's repetitions, counted from its start
    evidence: Evidence | None = None
    is_followed: bool = False  # by another activity, with no background in between
    scores: Scores | None = field(default=None, compare=False)  # where they are kept, those of its frames
    states: np.ndarray | None = field(default=None, compare=False)  # and the path's state in each, or PAUSED

    def moving(self) -> tuple[Scores, np.ndarray]:
        """Its kept scores and states without the pauses and dropouts, unless that leaves nothing."""
        assert self.scores and self.states is not None
        is_moving = self.scores.is_heard & (self.states != PAUSED)
        if np.count_nonzero(is_moving) in (0, len(is_moving)):
            return self.scores, self.states
        return self.scores[is_moving], self.states[is_moving]


class EventBuilder:
    """Takes a path in pieces of any size, and gives each event once the next has begun."""

    def __init__(
        self, graph: Graph, *, join_sustained: bool = True, counts: bool = True, keeps_scores: bool = False
    ) -> None:
        self._keeps_scores = keeps_scores
        self._graph, self._firsts, self._counts = graph, first_states(graph.hmms), counts
        self._joins = np.array([hmm.sustained and join_sustained for hmm in graph.hmms])
        self._states = np.where(graph.arcs.states < self._firsts[-1], graph.arcs.states.astype(np.int32), PAUSED)
        self._frame_count = self._start = 0
        self._last_node = -1
        self._course: list[np.ndarray] = []  # of a set: rows of its states, and of whether each was heard, and entered
        self._kept: list[tuple[Scores, np.ndarray]] = []
        self._sums = np.zeros(3)  # of lead and likelihood, and how many frames

    def push(self, path: Path, scores: Scores) -> list[Event]:
        """`scores` are those of the path's frames."""
        if not len(path.nodes):
            return []
        states, events, done = self._states[path.nodes], [], 0
        for row in [*np.flatnonzero(path.entered).tolist(), len(states)]:
            if row == 0 and self._last_node < 0:
                continue
            activity = self._graph.activities[path.nodes[row - 1] if row else self._last_node]
            if row > done and self._graph.hmms[activity].label != BACKGROUND:
                self._add(
                    activity, self._frame_count + done, scores[done:row], states[done:row], path.entered[done:row]
                )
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

    def _add(self, activity: int, first_frame: int, scores: Scores, states: np.ndarray, entered: np.ndarray) -> None:
        kernels.add_evidence(scores.states, scores.likelihoods, states, self._firsts, activity, self._sums)
        hmm, room = self._graph.hmms[activity], MOST_KEPT_FRAMES - (first_frame - self._start)
        if is_counted := hmm.topology == "cyclic" and self._counts:
            own = np.where(states == PAUSED, PAUSED, states - self._firsts[activity])
            self._course.append(np.array([own, scores.is_heard, entered], np.int16))
        if (self._keeps_scores or is_counted) and room > 0:
            self._kept.append((scores[:room], states[:room]))

    def _close(self, activity: int, stop: int, is_followed: bool) -> list[Event]:
        hmm, start, course, kept, sums = self._graph.hmms[activity], self._start, self._course, self._kept, self._sums
        self._start, self._course, self._kept, self._sums = stop, [], [], np.zeros(3)
        if hmm.label == BACKGROUND:
            return []
        scores = Scores.joined([own for own, _ in kept]) if kept else None
        states = np.concatenate([own for _, own in kept]) if kept else None
        spans = _count(hmm, self._firsts[activity], np.hstack(course), scores) if course else ()
        count = None if hmm.topology == "ergodic" else len(spans) or 1
        evidence = Evidence(stop - start, *(sums[:2] / max(sums[2], 1)).tolist())
        return [Event(hmm.label, start, stop, count, spans, evidence, is_followed, scores, states)]


def _count(hmm: ActivityHmm, first_state: int, course: np.ndarray, scores: Scores | None) -> Spans:
    states, is_heard, entered = course
    scores = scores if scores and len(scores) == len(states) else None
    if not hmm.counts_by_rhythm:
        return find_repetitions(hmm, first_state, states, is_heard > 0, scores)
    steps = 1 + np.flatnonzero((np.diff(states) != 0) & (entered[1:] == 0))
    turns = find_turns(hmm, steps.tolist(), scores.frames if scores else None)
    return tuple(pairwise((0, *turns, len(states))))


def events_of(graph: Graph, path: Path, scores: Scores, **how: bool) -> list[Event]:
    builder = EventBuilder(graph, **how)
    return builder.push(path, scores) + builder.finish()
