"""Exact Viterbi on a stream of state scores, in bounded memory."""

import hashlib
from typing import NamedTuple

import numpy as np

from actdec.decoder.search import kernels
from actdec.decoder.search.graph import Graph

_LONGEST_STEP_FRAMES = 1024  # between two looks at whether too much of the path is undecided
_MOST_COMPARED_CELLS = 1 << 25  # with more undecided, no search that began later has the same


class Path(NamedTuple):
    nodes: np.ndarray  # one a frame
    entered: np.ndarray  # whether the frame is the first of an activity

    @classmethod
    def joined(cls, parts: list["Path"]) -> "Path":
        empty = cls(np.empty(0, np.int32), np.empty(0, bool))
        return cls(*map(np.concatenate, zip(empty, *parts, strict=True)))


class Viterbi:
    """Gives out the path as far as all survivors agree, and forgets what lies behind.

    Where they do not agree within `max_delay_frames`, the best survivor decides. That happens only at frames whose
    number is a multiple of a fixed step, so the cutting of the stream never changes the path.
    """

    def __init__(
        self,
        graph: Graph,
        score_scale: float,
        max_delay_frames: int,
        first_frame: int = 0,
        initial: np.ndarray | None = None,
    ) -> None:
        """`initial` takes the place of the graph's own."""
        self._graph, self._arcs, self._scale = graph, graph.arcs, float(score_scale)
        self._node_count = len(graph.arcs.states)
        self._step = min(_LONGEST_STEP_FRAMES, max(1, max_delay_frames // 4))
        self._most_pending = max(1, max_delay_frames - self._step)
        self._best = (graph.arcs.initial if initial is None else initial).copy()
        self._back = np.zeros((self._step, len(self._best)), np.int32)  # no arc may lead to a junction's column
        self._frame_count, self._pending = first_frame, 0
        self.forced_decisions = 0

    def push(self, scores: np.ndarray) -> Path:
        """Take scores (n, states) and return the frames that have become final."""
        final, scores = [], self._graph.with_pause_scores(scores)
        while len(scores):
            count = min(len(scores), self._step - self._frame_count % self._step)
            self._forward(scores[:count])
            scores = scores[count:]
            if not len(scores) or self._pending > self._most_pending:
                final.append(
                    self._release(*kernels.find_merge(self._back[: self._pending], self._best, self._node_count))
                )
            if self._frame_count % self._step == 0:
                self._best -= self._best.max()  # so that the sums are as precise after a week as after a minute
                if self._pending > self._most_pending:
                    final.append(self._force_decision())
        return Path.joined(final)

    def finish(self, final: np.ndarray | None = None) -> Path:
        """The rest of the path. `final` takes the place of the graph's own, which `complete` tells if it can meet."""
        best = self._best[: self._node_count]
        totals = best + (self._arcs.final if final is None else final)
        return self._release(self._pending, int((totals if totals.max() > -np.inf else best).argmax()))

    def undecided(self) -> object:
        """A digest of the survivors: their scores to the last bit, and their paths since they parted."""
        if self._pending * len(self._best) > _MOST_COMPARED_CELLS:
            return object()
        return hashlib.sha256(self._best.tobytes() + self._back[: self._pending].tobytes()).digest()

    @property
    def complete(self) -> bool:
        return bool((self._best[: self._node_count] + self._arcs.final).max() > -np.inf)

    def _forward(self, scores: np.ndarray) -> None:
        if self._pending + len(scores) > len(self._back):
            grown = np.zeros((2 * len(self._back), len(self._best)), np.int32)  # its new half takes no memory yet
            grown[: self._pending] = self._back[: self._pending]
            self._back = grown
        kernels.forward(self._arcs, scores, self._scale, self._best, self._back[self._pending :])
        self._pending += len(scores)
        self._frame_count += len(scores)

    def _release(self, count: int, last_node: int) -> Path:
        path = Path(*kernels.trace(self._back[:count], self._node_count, last_node))
        if count:
            self._back[: self._pending - count] = self._back[count : self._pending]
            self._pending -= count
        return path

    def _force_decision(self) -> Path:
        """Fix the older half by the best survivor, and drop the survivors that disagree."""
        count = self._pending - self._most_pending // 2
        ancestors = kernels.ancestors(self._back[count : self._pending], self._node_count)
        best = self._best[: self._node_count]
        chosen = ancestors[best.argmax()]
        best[ancestors != chosen] = -np.inf
        self.forced_decisions += 1
        return self._release(count, chosen)


def best_path(graph: Graph, scores: np.ndarray, score_scale: float = 1.0) -> Path | None:
    """The exact path through scores that are all at hand, or None if they are too few for the graph."""
    search = Viterbi(graph, score_scale, max_delay_frames=2 * len(scores) + 4)
    head = search.push(scores)
    return Path.joined([head, search.finish()]) if search.complete else None
