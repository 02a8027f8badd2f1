"""From a path of nodes to the activities along it."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.confidence import Evidence
from actdec.decoder.model.model import Scores
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import Graph
from actdec.decoder.search.viterbi import Path

MOST_KEPT_FRAMES = 10_000  # of a longer event, only the start's scores are kept in memory
PAUSED = -1  # in place of a state
Spans = tuple[tuple[int, int], ...]  # the first frame of each repetition, and the frame after its last


class Course(NamedTuple):
    """A set's way through its states, with a value for each of its frames."""

    states: np.ndarray  # counted from the activity's first, or PAUSED
    is_heard: np.ndarray
    entered: np.ndarray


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
    scores: Scores | None = field(default=None, compare=False, repr=False)  # those of its frames
    states: np.ndarray | None = field(default=None, compare=False, repr=False)  # the path's state in each, or PAUSED
    course: Course | None = field(default=None, compare=False, repr=False)  # of a set, to count it by
    reason: str | None = None  # for which it is rejected

    def moving(self) -> tuple[Scores, np.ndarray]:
        """Its kept scores and states without the pauses and dropouts, unless that leaves nothing."""
        assert self.scores and self.states is not None
        is_moving = self.scores.is_heard & (self.states != PAUSED)
        if np.count_nonzero(is_moving) in (0, len(is_moving)):
            return self.scores, self.states
        return self.scores[is_moving], self.states[is_moving]


class EventBuilder:
    """Takes a path in pieces of any size, and gives each event once it cannot go on.

    A set goes on through any pause up to the graph's longest, and through none beyond it. That holds whether the path
    rests in the set's own pause or in the background, so it does not depend on what either costs.
    """

    def __init__(self, graph: Graph, first_frame: int = 0, *, join_sustained: bool = True) -> None:
        self._graph, self._joins = graph, join_sustained
        self._firsts = first_states(graph.hmms)
        self._states = np.where(graph.arcs.states < self._firsts[-1], graph.arcs.states.astype(np.int32), PAUSED)
        is_background = np.array([hmm.label == BACKGROUND for hmm in graph.hmms])[graph.activities]
        self._is_pause = is_background | ((self._states == PAUSED) & bool(graph.longest_pauses))
        self._frame_count = first_frame
        self._open: _OpenEvent | None = None
        self._pause: list[Scores] = []  # since the open event last moved

    def push(self, path: Path, scores: Scores) -> list[Event]:
        """`scores` are those of the path's frames."""
        events, is_paused = [], self._is_pause[path.nodes]
        edges = np.flatnonzero(path.entered | np.diff(is_paused, prepend=False)).tolist()
        for start, stop in pairwise(sorted({0, *edges, len(is_paused)})):
            if not is_paused[start]:
                events += self._move(Path(path.nodes[start:stop], path.entered[start:stop]), scores[start:stop])
            elif self._open:
                events += self._rest(self._open.hmm.label, scores[start:stop])
            self._frame_count += stop - start
        return events

    def finish(self) -> list[Event]:
        return self._close(is_followed=False)

    def undecided(self) -> object:
        """The event under way. Its sums stand for its path."""
        return self._open and (self._open.activity, self._open.start, self._open.length, self._open.sums.tolist())

    def _move(self, path: Path, scores: Scores) -> list[Event]:
        activity = self._graph.activities[path.nodes[0]]
        hmm = self._graph.hmms[activity]
        is_same = self._open and self._open.activity == activity
        goes_on = is_same and (not path.entered[0] or (hmm.sustained and self._joins))
        events = [] if goes_on else self._close(is_followed=not self._pause)
        if not self._open:
            self._open = _OpenEvent(hmm, activity, self._firsts, self._frame_count)
        for paused in self._pause:
            self._open.add(paused, np.full(len(paused), PAUSED, np.int32), np.zeros(len(paused), bool))
        self._pause = []
        self._open.add(scores, self._states[path.nodes], path.entered)
        return events

    def _rest(self, label: str, scores: Scores) -> list[Event]:
        self._pause.append(scores)
        heard_frames = sum(np.count_nonzero(each.is_heard) for each in self._pause)  # a dropout is no pause
        return self._close(is_followed=False) if heard_frames > self._graph.longest_pauses.get(label, -1) else []

    def _close(self, *, is_followed: bool) -> list[Event]:
        event, self._open, self._pause = self._open, None, []
        return [event.closed(is_followed)] if event else []


@dataclass
class _OpenEvent:
    """What is kept of an event while its frames come in."""

    hmm: ActivityHmm
    activity: int
    firsts: np.ndarray  # of all activities' states
    start: int
    length: int = 0
    course: list[np.ndarray] = field(default_factory=list)  # rows as in Course
    kept: list[tuple[Scores, np.ndarray]] = field(default_factory=list)
    sums: np.ndarray = field(default_factory=lambda: np.zeros(3))  # of lead and likelihood, and how many frames

    def add(self, scores: Scores, states: np.ndarray, entered: np.ndarray) -> None:
        kernels.add_evidence(scores.states, scores.likelihoods, states, self.firsts, self.activity, self.sums)
        if self.hmm.topology == "cyclic":
            own = np.where(states == PAUSED, PAUSED, states - self.firsts[self.activity])
            self.course.append(np.array([own, scores.is_heard, entered], np.int16))
        if (room := MOST_KEPT_FRAMES - self.length) > 0:
            self.kept.append((scores[:room], states[:room]))
        self.length += len(states)

    def closed(self, is_followed: bool) -> Event:
        scores, states = Scores.joined([own for own, _ in self.kept]), np.concatenate([own for _, own in self.kept])
        rows = np.hstack(self.course) if self.course else None
        course = None if rows is None else Course(rows[0], rows[1] > 0, rows[2] > 0)
        count = None if self.hmm.topology == "ergodic" else 1
        evidence = Evidence(self.length, *(self.sums[:2] / max(self.sums[2], 1)).tolist())
        stop = self.start + self.length
        return Event(self.hmm.label, self.start, stop, count, (), evidence, is_followed, scores, states, course)


def events_of(graph: Graph, path: Path, scores: Scores, *, join_sustained: bool = True) -> list[Event]:
    builder = EventBuilder(graph, 0, join_sustained=join_sustained)
    return builder.push(path, scores) + builder.finish()
