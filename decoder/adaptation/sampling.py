"""Adapting to a long recording from a sample of its parts, each of which is some minutes long.

The first pass takes parts from all over the recording until it has found enough exercise, which on an ordinary day
means all of them. Later passes go over only those in which the pass before found some.
"""

from collections.abc import Sequence
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from actdec.base.spool import Kept
from actdec.base.stages import pull
from actdec.base.workers import Workers
from actdec.decoder.adaptation.unlabelled import no_sums, sums_by_part
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.frontend.features.context import InContext
from actdec.frontend.features.frames import chunking
from actdec.frontend.features.moments import Moments

LONGEST_WHOLE_S = 3600.0  # up to this, each pass goes over all of a recording
_ENOUGH_EXERCISE_S = 1800.0  # for a transform that leans on its prior for 15 s
_FIRST_PARTS = 16
_GOLDEN_SHARE = 0.5 * (5**0.5 - 1)  # its multiples are spread evenly, however many are taken


class Sample(NamedTuple):
    """What a pass of adaptation found in one recording."""

    sums: ClassSums
    parts: Sequence[int] | None = None  # the numbers of those that hold the exercise; None if all were gone through


@singledispatch
def may_sample(model: Model) -> bool:
    return True


def sampled_sums(
    model: Model, parts: Kept[InContext], chosen: Sequence[int] | None, moments: Moments, workers: Workers | None
) -> Sample:
    """All `parts` have been read. `chosen` are those of the pass before, if there was one."""
    waiting = np.argsort(np.arange(len(parts)) * _GOLDEN_SHARE % 1).tolist() if chosen is None else chosen
    count = _FIRST_PARTS if chosen is None else len(chosen)
    total, telling = no_sums(model), list[int]()
    while waiting and total.counts.sum() < model.frontend.framing.count_frames(_ENOUGH_EXERCISE_S):
        numbers, waiting, count = waiting[:count], waiting[count:], 2 * count
        as_whole_stretches = (parts[number]._replace(first_frame=0, end_sample=0) for number in numbers)
        chunks = pull([chunking(InContext.own_values)], as_whole_stretches)
        for number, sums in zip(numbers, sums_by_part(model, chunks, moments, workers), strict=True):
            if sums.counts.any():
                total += sums
                telling.append(number)
    return Sample(total, telling)
