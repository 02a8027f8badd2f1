"""The first pass: scored frames in, the final part of the best path out."""

from collections import deque
from collections.abc import Iterator

from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.viterbi import Path, Viterbi
from actdec.frontend.features.frames import Frames


class PathStream:
    """Gives the path as it becomes final, in pieces, each with its rows of scores. A gap restarts the search."""

    def __init__(self, model: Model, first_frame: int = 0) -> None:
        self.graph, self._scale = model_graph(model), model.settings.score_scale or 1.0
        self._max_delay_frames = model.frontend.framing.count_frames(model.settings.max_delay_s)
        self._viterbi = Viterbi(self.graph, self._scale, self._max_delay_frames, first_frame)
        self._scores: deque[Scores] = deque()

    def push(self, frames: Frames, scores: Scores) -> Iterator[tuple[Path, Scores]]:
        self._scores.append(scores)
        path = self._viterbi.push(scores.states)
        if frames.end_sample is not None:
            path = Path.joined([path, self._viterbi.finish()])
            self._viterbi = Viterbi(self.graph, self._scale, self._max_delay_frames)
        while len(path.nodes):
            rows = self._scores.popleft()
            if len(rows) > len(path.nodes):
                self._scores.appendleft(rows[len(path.nodes) :])
                rows = rows[: len(path.nodes)]
            yield Path(path.nodes[: len(rows)], path.entered[: len(rows)]), rows
            path = Path(path.nodes[len(rows) :], path.entered[len(rows) :])

    def undecided(self) -> object:
        return self._viterbi.undecided()
