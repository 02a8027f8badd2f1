"""What a time column means: its unit, its rate and its start."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from actdec.frontend.clock import Grid, Regridder
from actdec.frontend.errors import ActdecError
from actdec.frontend.readers.dates import AmbiguousDate, parse_date
from actdec.frontend.readers.options import NO_TIME_COLUMN, ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet
from actdec.frontend.readers.time_units import TICKS_PER_S, dated, guess_unit, unit_in
from actdec.frontend.recording import Block
from actdec.frontend.stamps import ClockKind, StalledClock, StampRepair, Timed

logger = logging.getLogger(__name__)

_RATE_AGREEMENT = 0.1
_MOST_FALLING_SHARE = 0.1
_COUNTER_BITS = (8, 16, 24, 32)
_HOUR_S, _DAY_S = 3600.0, 86400.0
_COARSE_STAMP_SAMPLES = 5  # with more samples to a stamp, the clock is coarse; with fewer, packets share one
_IGNORE_CLOCK = f"ignore the clock with --time-column {NO_TIME_COLUMN} and --rate"


@dataclass(frozen=True)
class Timing:
    column: int
    first_stamp: int | float
    ticks_per_s: float
    kind: ClockKind
    lead_s: float  # from the first stamp to the first sample, where stamps are coarse
    grid: Grid
    start_time: datetime | None
    assumptions: tuple[str, ...]


def fit_timing(sheet: Sheet, column: int, name: str, options: ReadOptions) -> Timing:
    """Judge the clock by the first rows of the sheet."""
    head = next(sheet.read((), column))
    stamps = _checked_stamps(sheet, head)
    first_stamp = stamps[0].item()
    steps = np.diff(stamps).astype(np.float64)
    if np.count_nonzero(steps < 0) > max(_MOST_FALLING_SHARE * len(steps), 2):
        place = sheet.place(head, 1 + int((steps < 0).argmax()))
        raise ActdecError(f"{place}: the clock often steps backwards. Sort the rows by time, or {_IGNORE_CLOCK}.")
    given_hz, rises = options.rate or sheet.rate_hz, steps > 0
    if np.count_nonzero(rises) < (1 if rises.all() else 2):
        raise ActdecError(
            f"{sheet.path}: column {name!r} has only {len(np.unique(stamps))} different times in {len(stamps)} rows. "
            f"Export finer time stamps, or {_IGNORE_CLOCK}."
        )
    tick, repeats = float(np.median(steps[rises])), np.count_nonzero(steps == 0) > max(1, 0.01 * len(steps))
    step = _step_of_bursts(steps, tick) if repeats else tick
    is_date = head.stamps is not None and head.stamps.dtype.kind == "M"
    is_time_of_day = head.stamps is not None and head.stamps.dtype.kind == "m"
    stated = (
        sheet.clock[1]
        if sheet.clock and sheet.clock[0] == column
        else unit_in(" ".join([name, *sheet.units[column:][:1]]))
    )
    unit = "ns" if is_date or is_time_of_day else options.time_unit or stated or guess_unit(first_stamp, step, given_hz)
    ticks_per_s = given_hz if unit == "samples" else TICKS_PER_S.get(unit or "")
    if ticks_per_s is None:
        if unit == "samples":
            raise ActdecError(f"{sheet.path}: column {name!r} only counts the samples. Give their rate with --rate.")
        raise ActdecError(
            f"{sheet.path}: the time column {name!r} has no known unit; it steps by {step:g}. "
            f"Give {'' if given_hz else '--rate or '}--time-unit, or {_IGNORE_CLOCK}."
        )

    assumptions = [f"Column {name!r} is the clock{'' if is_date or is_time_of_day else f', in {unit}'}."]
    first_s, start_time = first_stamp / ticks_per_s, None
    if is_date:
        start_time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=first_s)
        start_time = start_time.astimezone(head.zone) if head.zone else start_time.replace(tzinfo=None)
    elif is_time_of_day and (day := _first_day(sheet, options)):
        start_time = day + timedelta(seconds=first_s)
    elif (epoch := dated(first_stamp, unit or "")) and not (sheet.clock and sheet.start_time):
        start_time = epoch[0]
        assumptions.append(f"Its values are so large that they are taken as {epoch[1]}.")
    elif first_stamp:
        assumptions.append(
            f"Times, those of labels too, count from the first row, where the clock is {first_stamp:.15g}."
        )
    wraps_s: tuple[float, ...] = () if start_time else (_DAY_S,)
    if is_time_of_day:
        wraps_s = (_HOUR_S, _DAY_S)
    elif not start_time and (stamps == stamps.round()).all():
        wraps_s += tuple(2**bits / ticks_per_s for bits in _COUNTER_BITS)
    is_local = start_time and options.zone and not start_time.tzinfo
    local_start = start_time.replace(tzinfo=options.zone) if start_time and is_local else None
    kind = ClockKind(step / ticks_per_s, tick / ticks_per_s, wraps_s, first_s, local_start)

    timed = StampRepair(kind).push((stamps - first_stamp) / ticks_per_s, head.samples, ends=True)
    times_s, lead_s = np.concatenate([part.elapsed_s for part in timed]), 0.0
    if repeats:
        assumptions.append("Rows that share a time stamp are spread evenly up to the next one.")
        first_count = 1 + int(rises.argmax())
        if tick > _COARSE_STAMP_SAMPLES * step and first_count * step < tick:  # the file starts within a tick
            lead_s = kind.tick_s - first_count * kind.step_s
        grid = Grid(float(f"{1 / kind.step_s:.4g}"), regular=False)
    else:
        grid = Grid.fit(times_s)
    if given_hz:
        if not math.isclose(grid.rate_hz, given_hz, rel_tol=_RATE_AGREEMENT):
            raise ActdecError(
                f"{sheet.path}: the time column {name!r} runs at {grid.rate_hz:g} Hz, but the rate is given as "
                f"{given_hz:g} Hz. Correct --rate or --time-unit, or {_IGNORE_CLOCK}."
            )
        grid = Grid(given_hz, regular=False) if repeats else Grid.fit(times_s, given_hz)
    if not grid.regular:
        assumptions.append(f"Its steps are uneven, so the samples are interpolated to {grid.rate_hz:g} Hz.")
    start_time = settled_start(start_time + timedelta(seconds=lead_s) if start_time else sheet.start_time, options)
    return Timing(column, first_stamp, ticks_per_s, kind, lead_s, grid, start_time, tuple(assumptions))


def _first_day(sheet: Sheet, options: ReadOptions) -> datetime | None:
    try:
        return parse_date(f"{sheet.first_day} 0:00", options.date_order)
    except AmbiguousDate:
        if options.start_time:
            return None
        raise ActdecError(f"{sheet.path}: {AmbiguousDate(sheet.first_day)}") from None


def settled_start(found: datetime | None, options: ReadOptions) -> datetime | None:
    """The start as the user gives it or else the file does, with a fixed offset if its zone is known."""
    start = datetime.fromisoformat(options.start_time) if options.start_time else found
    if start is None or options.zone is None:
        return start
    start = start.astimezone(options.zone) if start.tzinfo else start.replace(tzinfo=options.zone)
    return start.replace(tzinfo=timezone(start.utcoffset() or timedelta()))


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
        times_s = timed.elapsed_s
        yield (
            timed._replace(elapsed_s=np.where(times_s < tick_s, times_s * (1 - lead_s / tick_s), times_s - lead_s))
            if lead_s
            else timed
        )


def _repaired(sheet: Sheet, pieces: Iterable[Rows], timing: Timing) -> Iterator[Timed]:
    repair = StampRepair(timing.kind)
    try:
        for rows in pieces:
            # Subtract first: nanoseconds outgrow a float.
            yield from repair.push(
                (_checked_stamps(sheet, rows) - timing.first_stamp) / timing.ticks_per_s, rows.samples
            )
        yield from repair.push(np.empty(0), rows.samples[:0], ends=True)
    except StalledClock:
        raise ActdecError(
            f"{sheet.place(rows, 0)} or below: the clock stands still for minutes. Mend it, or {_IGNORE_CLOCK}."
        ) from None


def _checked_stamps(sheet: Sheet, rows: Rows) -> np.ndarray:
    """The stamps as numbers, once it is sure that all are there."""
    assert rows.stamps is not None
    if (missing := ~np.isfinite(rows.stamps)).any():
        place = sheet.place(rows, int(missing.argmax()))
        raise ActdecError(f"{place}: the time is missing. Fill it in, remove the row, or {_IGNORE_CLOCK}.")
    return rows.stamps.view(np.int64) if rows.stamps.dtype.kind in "mM" else rows.stamps


def _step_of_bursts(steps: np.ndarray, tick: float) -> float:
    """The time per sample where samples share stamps: over whole bursts, and leaving out gaps."""
    rises = np.flatnonzero(steps > 0)
    spans, counts = steps[rises[1:]], np.diff(rises)
    is_coarse = np.median(counts) > _COARSE_STAMP_SAMPLES
    usual = spans <= (1.5 if is_coarse else 10) * max(tick, np.percentile(spans, 90))
    return float(spans[usual].sum() / counts[usual].sum())
