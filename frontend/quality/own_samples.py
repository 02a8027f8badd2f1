"""Stillness as a recording's own samples show it: resampling and smoothing make a sensor's noise look like a stir."""

import numpy as np

from actdec.base.runs import runs_of
from actdec.frontend.quality.incidents import NOT_WORN, Incident, Listener
from actdec.frontend.quality.movement import MovementMeter
from actdec.frontend.quality.wear import NonWearDetector
from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.channels import picked


class OwnStillness:
    """A stage that tells `wear` of the blocks that pass through it."""

    def __init__(
        self, source: Recording, spreads: dict[int, float], wear: NonWearDetector, listener: Listener | None
    ) -> None:
        """`spreads` are those in training, for each of the blocks' columns that is to be judged."""
        self._rate_hz, self._columns, self._wear, self._listener = source.rate_hz, list(spreads), wear, listener
        self._meter = MovementMeter(
            np.array([*spreads.values()]), source.rate_hz, is_interpolated=source.is_interpolated
        )

    def push(self, block: Block) -> list[Block]:
        ratio = self._wear.rate_hz / self._rate_hz
        for part in without_empty_rows(picked(self._columns, block), self._rate_hz):
            cells, start, stop = self._meter.push(part), part.start_sample, part.start_sample + len(part.samples)
            grown = self._wear.push(start * ratio, stop * ratio, cells._replace(stops=cells.stops * ratio))
            report_not_worn(grown, self._listener)
        return [block]

    def finish(self) -> list[Block]:
        report_not_worn(self._wear.finish(), self._listener)
        return []


def report_not_worn(periods_s: list[tuple[float, float]], listener: Listener | None) -> None:
    for onset_s, end_s in periods_s:
        if listener:
            listener(Incident(NOT_WORN, onset_s, end_s))


def without_empty_rows(block: Block, rate_hz: float) -> list[Block]:
    """Rows in which no channel has a value become gaps."""
    if np.isfinite(block.samples[:, 0]).all():
        return [block] if len(block.samples) else []
    filled = np.isfinite(block.samples).any(axis=1)
    return [block.cut(start, stop, rate_hz) for start, stop in runs_of(filled)]
