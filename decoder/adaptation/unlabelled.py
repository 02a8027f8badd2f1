"""Adapting the features to a subject, from what the search finds. Background does not count, so nor does rest."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import singledispatch

import numpy as np

from actdec.base.stages import pull
from actdec.base.workers import Workers
from actdec.decoder.model.armband import best_turn
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.chunks import Chunk, Search, searching_stage
from actdec.decoder.search.decision import UNSURE
from actdec.decoder.search.events import Event
from actdec.decoder.search.graph import Graph
from actdec.decoder.search.segments import EventSearch
from actdec.frontend.features.frames import Frames
from actdec.frontend.features.moments import Moments

_PRIOR_S = 15.0  # the transform leans towards no change, as if so much of the training data were the subject's
_LEAST_SHARE_FOUND = 1 / 3  # of the model's activities
_UNLIKE_SHIFT, _SETTLED_SHIFT = 0.075, 0.01  # as in Anchors.shift


def exercise_sums(model: Model, chunks: Iterable[Chunk], moments: Moments, workers: Workers | None = None) -> ClassSums:
    """The sums, by state, of the frames that are decoded as an activity."""
    return sum(sums_by_part(model, chunks, moments, workers), no_sums(model))


def sums_by_part(
    model: Model, chunks: Iterable[Chunk], moments: Moments, workers: Workers | None
) -> Iterator[ClassSums]:
    """Of the exercise that becomes final in each."""
    return pull([searching_stage(model, moments, sums_search)], chunks, workers)


@singledispatch
def sums_search(model: Model, first_frame: int) -> Search:
    return _EventSums(model, first_frame)


class _EventSums:
    def __init__(self, model: Model, first_frame: int) -> None:
        self._model, self._search = model, EventSearch(model, first_frame)

    def push(self, frames: Frames, scores: Scores) -> list[ClassSums]:
        return [event_sums(self._model, self._search.push(frames, scores))]

    def undecided(self) -> object:
        return self._search.undecided()


def event_sums(model: Model, events: Iterable[Event]) -> ClassSums:
    """Only of those that are kept, or a day's false sets would pull it their way. --min-confidence has no say."""
    moving = (event.moving() for event in events if event.reason in (None, UNSURE))
    if not (heard := [(scores.frames, states) for scores, states in moving if scores.is_heard.all()]):
        return no_sums(model)
    frames, states = map(np.concatenate, zip(*heard, strict=True))
    return ClassSums.of(frames.astype(float), states, len(model.anchors.means))


def path_sums(model: Model, graph: Graph, nodes: np.ndarray, frames: np.ndarray) -> ClassSums:
    """The sums of frames, by the state of each one's node."""
    return ClassSums.of(frames.astype(float), graph.arcs.states[nodes].astype(int), len(model.anchors.means))


def no_sums(model: Model) -> ClassSums:
    state_count, width = model.anchors.means.shape
    return ClassSums(np.zeros(state_count, int), np.zeros((state_count, width)), np.zeros((width, width)))


def self_adapted(model: Model, moments: Moments, sums: ClassSums) -> Moments:
    """To what the decoder itself has found, if that is varied enough to show the person.

    One exercise alone, or the few false sets of an ordinary day, would only be pulled towards the names that they got.
    """
    found = np.count_nonzero(np.add.reduceat(sums.counts, model.first_states[:-1]))
    needed = min(len(model.labels), max(2, _LEAST_SHARE_FOUND * len(model.labels)))
    if model.can_reject and found < needed:
        return moments
    is_first_pass = model.is_discriminative and moments.transform is None
    if is_first_pass and (turn := best_turn(model.anchors, sums, model.frontend)) is not None:
        return replace(moments, transform=np.vstack([turn, np.zeros(len(turn))]))
    is_wanted = is_worth_a_pass(model, model.anchors.shift(sums, adapting_step(model, sums)), moments.transform is None)
    return adapted(model, moments, sums) if is_wanted else moments


@singledispatch
def is_worth_a_pass(model: Model, shift: float, is_first: bool) -> bool:
    """A person who is like those of the training stays as they are. Any other is moved until they have settled."""
    return shift > (_UNLIKE_SHIFT if is_first else _SETTLED_SHIFT)


def adapted(model: Model, moments: Moments, sums: ClassSums) -> Moments:
    """`sums` are of frames that `moments` had already normalised."""
    step = adapting_step(model, sums)
    if moments.transform is not None:
        step = np.column_stack([moments.transform, np.eye(len(step))[-1]]) @ step
    return replace(moments, transform=step)


def adapting_step(model: Model, sums: ClassSums) -> np.ndarray:
    return model.anchors.transform(sums, model.frontend.framing.count_frames(_PRIOR_S), len(model.frontend.channels))
