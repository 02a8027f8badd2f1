"""Reads a sheet by its time column, once `time_column.py` has judged what that means."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.sheet import Rows, Sheet
from actdec.frontend.readers.text.encodings import STANDARD_INPUT
from actdec.frontend.readers.times.time_column import IGNORE_CLOCK, Timing, checked_stamps
from actdec.frontend.recording import Block
from actdec.frontend.timing.arrivals import Stamped, evened, in_order
from actdec.frontend.timing.clock import Regridder
from actdec.frontend.timing.stamps import StalledClock, StampRepair, Timed

logger = logging.getLogger(__name__)


def timed_blocks(sheet: Sheet, columns: Sequence[int], timing: Timing) -> Iterator[Block]:
    regridder, ahead_s = Regridder(timing.grid), 0.0
    for elapsed_s, samples, now_ahead_s in timed_rows(sheet, sheet.read(columns, timing.column), timing):
        if now_ahead_s != ahead_s and not timing.start_time:  # with a date, the jump shows in the blocks' clocks
            logger.warning(
                f"{sheet.path}: the clock jumps by {now_ahead_s - ahead_s:+.3f} s at {elapsed_s[0]:.2f} s; "
                "onsets run on."
            )
        ahead_s = now_ahead_s
        for block in regridder.push(elapsed_s, samples):
            offset = timedelta(seconds=block.start_sample / timing.grid.rate_hz + ahead_s)
            yield replace(block, clock=timing.start_time and timing.start_time + offset)


def timed_rows(sheet: Sheet, pieces: Iterable[Rows], timing: Timing) -> Iterator[Timed]:
    """Every row, with the time since the first."""
    tick_s, lead_s = timing.kind.tick_s, timing.lead_s
    for timed in _repaired(sheet, pieces, timing):
        if lead_s:  # the rows of the first tick share what is left of it, and all later ones move up
            times_s = timed.elapsed_s
            times_s = np.where(times_s < tick_s, times_s * (1 - lead_s / tick_s), times_s - lead_s)
            timed = timed._replace(elapsed_s=times_s)
        yield timed


def _repaired(sheet: Sheet, pieces: Iterable[Rows], timing: Timing) -> Iterator[Timed]:
    repair, last = StampRepair(timing.kind), list[Rows]()

    def shown() -> Iterator[Stamped]:
        for rows in pieces:
            last[:] = [rows]
            # Subtract first: nanoseconds outgrow a float.
            yield (checked_stamps(sheet, rows) - timing.first_stamp) / timing.ticks_per_s, rows.samples

    stamped = in_order(shown(), timing.kind.step_s) if timing.sorts else shown()
    if timing.is_even:
        stamped = evened(
            stamped, timing.grid.rate_hz, are_bunched=not sheet.is_even, is_live=sheet.path == STANDARD_INPUT
        )
    try:
        for times_s, samples in stamped:
            yield from repair.push(times_s, samples)
        yield from repair.push(np.empty(0), last[0].samples[:0], ends=True)
    except StalledClock:
        raise ActdecError(
            f"{sheet.place(last[0], 0)} or below: the clock stands still for minutes. Mend it, or {IGNORE_CLOCK}."
        ) from None
