"""The first pass: scored frames in, the final part of the best path out."""

import logging
from collections import deque
from collections.abc import Iterator

from actdec.decoder.model.model import Model, Scores
from actdec.decoder.model.settings import USUAL_MAX_DELAY_S
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.order_checks import no_order_fits
from actdec.decoder.search.viterbi import Path, Viterbi
from actdec.frontend.features.frames import Frames, Stretch
from actdec.frontend.features.windows import LONGEST_BRIDGE_S

log = logging.getLogger(__name__)

_MOST_WAITING_VALUES = 1 << 27  # half a gigabyte of back pointers and scores


class PathStream:
    """Gives the path as it becomes final, in pieces, each with its rows of scores.

    A gap makes all of it final, and restarts the search. Under a grammar, that goes on from the place that it had
    reached, or from any later one, since sets may have been done in the gap.
    """

    def __init__(self, model: Model, first_frame: int = 0) -> None:
        self.graph, self._model = model_graph(model, None, model.orders()), model
        self._grammar, self._first_frame = model.settings.grammar, first_frame
        self._viterbi: Viterbi | None = None
        self._last_node: int | None = None
        self._scores: deque[Scores] = deque()
        self._is_at_start = self._was_forced = False

    def push(self, frames: Frames, scores: Scores) -> Iterator[tuple[Path, Scores]]:
        if not self._viterbi:
            self._is_at_start = not self._first_frame and begins_recording(self._model, frames.stretch)
            self._viterbi = self._search(self._first_frame)
        self._scores.append(scores)
        path = self._viterbi.push(scores.states)
        self._note_forced_decisions(self._viterbi)
        if frames.end_sample is not None:
            path = Path.joined([path, self._finish(self._viterbi, frames)])
        self._last_node = int(path.nodes[-1]) if len(path.nodes) else self._last_node
        if frames.end_sample is not None:
            self._is_at_start = False
            self._viterbi = self._search(0)
        while len(path.nodes):
            rows = self._scores.popleft()
            if len(rows) > len(path.nodes):
                self._scores.appendleft(rows[len(path.nodes) :])
                rows = rows[: len(path.nodes)]
            yield Path(path.nodes[: len(rows)], path.entered[: len(rows)]), rows
            path = Path(path.nodes[len(rows) :], path.entered[len(rows) :])

    def undecided(self) -> object:
        return self._viterbi and self._viterbi.undecided()

    def _search(self, first_frame: int) -> Viterbi:
        initial = self.graph.resumed(self._last_node) if self._grammar and not self._is_at_start else None
        return Viterbi(
            self.graph, self._model.settings.score_scale or 1.0, self._max_delay_frames, first_frame, initial
        )

    @property
    def _max_delay_frames(self) -> int:
        """Paths in different places of a grammar may never meet, and only the recording's end tells which is best."""
        model, given_s = self._model, self._model.settings.max_delay_s
        if self._grammar and not given_s:
            return _MOST_WAITING_VALUES // (len(self.graph.arcs.initial) + sum(model.anchors.means.shape))
        return model.frontend.framing.count_frames(given_s or USUAL_MAX_DELAY_S)

    def _note_forced_decisions(self, search: Viterbi) -> None:
        if search.forced_decisions and self._grammar and not self._model.settings.max_delay_s and not self._was_forced:
            log.warning(
                "%s: leaves the path open for over %.0f minutes, which is all that is kept in memory. The best path "
                "so far is taken, and may not be the best of all. Split the recording, or shorten the grammar.",
                *(self._grammar.source, self._max_delay_frames * self._model.frontend.framing.hop_s / 60),
            )
        self._was_forced |= bool(search.forced_decisions)

    def _finish(self, search: Viterbi, frames: Frames) -> Path:
        if frames.stretch.ends_at_gap:
            return search.finish(self.graph.open_ended())
        is_empty = not frames.first_frame + len(frames.values)
        fits = not self._is_at_start or self._model.orders().allows([]) if is_empty else search.complete
        if self._grammar and not fits:
            raise no_order_fits(self._model, was_forced=self._was_forced)
        return search.finish()


def begins_recording(model: Model, stretch: Stretch) -> bool:
    """Whether no more is missing before it than in a dropout."""
    return stretch.start_sample / model.frontend.framing.rate_hz <= max(model.settings.dropout_s, LONGEST_BRIDGE_S)
