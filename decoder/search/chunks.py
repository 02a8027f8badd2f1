"""Searches the chunks of one stream side by side, and finds exactly what a single search would.

A worker searches a chunk from a cold start, knowing nothing of the frames before it. The search of the chunk before
then runs on into this one. Viterbi forgets its start, so after a minute or so the two have the same survivors and the
same event under way. From there on the worker's findings hold, and its search is the one that runs on into the next.
Where the two never agree, as within a posture of hours, the worker's findings are simply not used.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol

from actdec.base.process import Caller
from actdec.base.stages import Sharing, Stage
from actdec.decoder.model.model import Model, Scores
from actdec.frontend.features.context import ContextStream, InContext, Reach
from actdec.frontend.features.frames import Frames, chunking
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Scaler

Chunk = Sequence[InContext]
_VALUES_AT_ONCE = 1 << 20
_OPENING_PARTS = 4  # searches are compared after each part, so a chunk's first is cut in shorter ones


class Search(Protocol):
    """It can be pickled."""

    def push(self, frames: Frames, scores: Any) -> Sequence[Any]: ...

    def undecided(self) -> object:
        """Two searches for which this is equal after the same frame find the same from then on."""


Scorer = Callable[[InContext], tuple[Frames, Any]]  # it can be pickled too


class _ColdSearch(NamedTuple):
    search: Search  # as it is at the chunk's end
    found: list[Sequence[Any]]  # in each part
    undecided: list[object]  # after each part


def chunking_stages(model: Model, *, is_live: bool = False) -> list[Stage]:
    """Raw frames in, chunks out. A live stream is normalised here, by its past, and its frames do not wait for more."""
    if not is_live:
        return [parting_stage(model), *gathering_stages(model)]
    scaler, context = Scaler(model.frontend.normalizer, None), ContextStream(model.reach, 1, _part_frames(model))
    return [Stage(lambda raw: [[part] for part in context.push(scaler.push(raw))])]


def parting_stage(model: Model) -> Stage:
    """Raw frames in, and parts out that can be scored by themselves. No block's size changes them."""
    return Stage(ContextStream(model.reach, _part_frames(model), _part_frames(model)).push)


def gathering_stages(model: Model) -> list[Stage]:
    return chunks_of_parts(model.reach, _part_frames(model))


def chunks_of_parts(reach: Reach, part_frames: int) -> list[Stage]:
    return [
        chunking(InContext.own_values),
        Stage(lambda chunk: [[*chunk[0].split(reach, part_frames // _OPENING_PARTS), *chunk[1:]]]),
    ]


def scored(model: Model, moments: Moments | None, part: InContext) -> tuple[Frames, Scores]:
    """Without `moments`, the frames are normalised already."""
    around = model.frontend.normalize(part.around, moments) if moments else part.around
    return part._replace(around=around).frames, model.score(around, part.own)


def searching_stage(model: Model, moments: Moments | None, start: Callable[[Model, int], Search]) -> Stage:
    frontend = replace(model.frontend, placement_classifiers=(), reference=None)  # these need not travel
    model = replace(model, frontend=frontend, rehearsal=None)
    return shared_search(_ModelScorer(model, moments), partial(start, model))


@dataclass(frozen=True)
class _ModelScorer:
    model: Model
    moments: Moments | None

    def __call__(self, part: InContext) -> tuple[Frames, Scores]:
        return scored(self.model, self.moments, part)


def shared_search(score: Scorer, start: Callable[[int], Search]) -> Stage:
    """Chunks in, and the search's findings out. `start` makes a search that begins at some frame of its stretch."""
    search = start(0)

    def push(chunk: Chunk) -> Iterator[Any]:
        for part in chunk:
            yield from search.push(*score(part))

    def join(chunk: Chunk, cold: _ColdSearch) -> Iterator[Any]:
        nonlocal search
        for number, part in enumerate(chunk):
            yield from push([part])
            if search.undecided() == cold.undecided[number]:
                search = cold.search
                yield from (finding for found in cold.found[number + 1 :] for finding in found)
                return

    return Stage(push, sharing=Sharing(lambda chunk: partial(_search_cold, score, start, chunk), join))


def _search_cold(score: Scorer, start: Callable[[int], Search], chunk: Chunk, caller: Caller) -> _ColdSearch:
    cold = _ColdSearch(start(chunk[0].first_frame), [], [])
    for part in chunk:
        cold.found.append(cold.search.push(*score(part)))
        cold.undecided.append(cold.search.undecided())
    return cold


def _part_frames(model: Model) -> int:
    width = len(model.anchors.within)
    values_per_frame = (width if model.network else model.frontend.stacking.width(width)) + len(model.anchors.means)
    return max(256, _VALUES_AT_ONCE // values_per_frame)
