"""What a time column means: its unit, its rate and its start."""

import logging
import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import NO_TIME_COLUMN, ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet
from actdec.frontend.readers.text.encodings import STANDARD_INPUT
from actdec.frontend.readers.times.dates import AmbiguousDate, parse_date
from actdec.frontend.readers.times.units import TICKS_PER_S, dated, guess_unit, unit_in
from actdec.frontend.timing.arrivals import come_in_bursts, even_rate_hz, in_order
from actdec.frontend.timing.clock import Grid
from actdec.frontend.timing.stamps import ClockKind, StampRepair

logger = logging.getLogger(__name__)

_RATE_AGREEMENT = 0.1  # devices miss their nominal rate by several percent
_MOST_FALLING_SHARE = 0.1  # late packets are rarer than this
_LEAST_EVENT_STEP_S, _MOST_EVENT_DAYS, _MOST_PLAIN_GAPS = 0.75, 1 / 1440, 5
_COUNTER_BITS = (8, 16, 24, 32)
_HOUR_S, _DAY_S = 3600.0, 86400.0
_COARSE_STAMP_SAMPLES = 5  # with more samples to a stamp, the clock is coarse; with fewer, packets share one
IGNORE_CLOCK = f"ignore the clock with --time-column {NO_TIME_COLUMN} and --rate"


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
    is_even: bool = False  # whatever the stamps say
    sorts: bool = False


def fit_timing(sheet: Sheet, column: int, name: str, options: ReadOptions) -> Timing:
    """Judge the clock by the first rows of the sheet."""
    head = next(sheet.read((), column))
    stamps = checked_stamps(sheet, head)
    sorts = not options.as_in_format_1 and sheet.path != STANDARD_INPUT
    stamps = _in_order(stamps) if sorts else stamps
    first_stamp = stamps[0].item()
    steps = np.diff(stamps).astype(np.float64)
    if np.count_nonzero(steps < 0) > max(_MOST_FALLING_SHARE * len(steps), 2):
        place = sheet.place(head, 1 + int((steps < 0).argmax()))
        raise ActdecError(f"{place}: the clock often steps backwards. Sort the rows by time, or {IGNORE_CLOCK}.")
    given_hz, rises = options.rate or sheet.rate_hz, steps > 0
    if np.count_nonzero(rises) < (1 if rises.all() else 2):
        raise ActdecError(
            f"{sheet.path}: column {name!r} has only {len(np.unique(stamps))} different times in {len(stamps)} rows. "
            f"Export finer time stamps, or {IGNORE_CLOCK}."
        )
    tick, repeats = float(np.median(steps[rises])), np.count_nonzero(steps == 0) > max(1, 0.01 * len(steps))
    step = _step_of_bursts(steps, tick) if repeats else tick
    is_date = head.stamps is not None and head.stamps.dtype.kind == "M"
    is_time_of_day = head.stamps is not None and head.stamps.dtype.kind == "m"
    unit = "ns" if is_date or is_time_of_day else options.time_unit or _stated_unit(sheet, column, name)
    is_erratic = _is_erratic(steps) and not options.as_in_format_1
    if not unit and is_erratic and dated(first_stamp, "days") and tick < _MOST_EVENT_DAYS:
        unit = "days"
    unit = unit or guess_unit(first_stamp, step, given_hz)
    ticks_per_s = given_hz if unit == "samples" else TICKS_PER_S.get(unit or "")
    if ticks_per_s is None:
        if unit == "samples":
            raise ActdecError(f"{sheet.path}: column {name!r} only counts the samples. Give their rate with --rate.")
        raise ActdecError(
            f"{sheet.path}: the time column {name!r} has no known unit; it steps by {step:g}. "
            f"Give {'' if given_hz else '--rate or '}--time-unit, or {IGNORE_CLOCK}."
        )

    if tick / ticks_per_s >= _LEAST_EVENT_STEP_S and is_erratic and not repeats:
        raise ActdecError(
            f"{sheet.path}: its rows are seconds apart, at uneven times, so they are events, not a signal. "
            "Export the raw samples from the device's software."
        )
    assumptions = (
        [] if sheet.is_even else [f"Column {name!r} is the clock{'' if is_date or is_time_of_day else f', in {unit}'}."]
    )
    first_s, start_time = first_stamp / ticks_per_s, None
    if is_date:
        start_time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=first_s)
        start_time = start_time.astimezone(head.zone) if head.zone else start_time.replace(tzinfo=None)
    elif is_time_of_day and (day := _first_day(sheet, options)):
        start_time = day + timedelta(seconds=first_s)
    elif (epoch := dated(first_stamp, unit or "")) and not (sheet.clock and sheet.start_time):
        start_time = epoch[0]
        assumptions.append(f"Its values are so large that they are taken as {epoch[1]}.")
    elif first_stamp and not sheet.is_even:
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

    shown_s = (stamps - first_stamp) / ticks_per_s
    if sheet.is_even or (not options.as_in_format_1 and come_in_bursts(shown_s)):
        rate_hz = _agreed_rate_hz(sheet, name, even_rate_hz(shown_s), given_hz)
        if not sheet.is_even:
            assumptions.append(f"Its stamps come in bursts, so the samples are taken to be even, at {rate_hz:g} Hz.")
        kind, start_time = (
            replace(kind, step_s=1 / rate_hz, tick_s=0.0),
            settled_start(start_time or sheet.start_time, options),
        )
        grid = Grid(rate_hz, regular=True)
        return Timing(column, first_stamp, ticks_per_s, kind, 0.0, grid, start_time, tuple(assumptions), is_even=True)
    timed = StampRepair(kind).push(shown_s, head.samples, ends=True)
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
        _agreed_rate_hz(sheet, name, grid.rate_hz, given_hz)
        grid = Grid(given_hz, regular=False) if repeats else Grid.fit(times_s, given_hz)
    assumptions += _of_lost_rows(sheet, times_s, grid.rate_hz)
    if not grid.regular:
        assumptions.append(f"Its steps are uneven, so the samples are interpolated to {grid.rate_hz:g} Hz.")
    start_time = settled_start(start_time + timedelta(seconds=lead_s) if start_time else sheet.start_time, options)
    return Timing(column, first_stamp, ticks_per_s, kind, lead_s, grid, start_time, tuple(assumptions), sorts=sorts)


def _stated_unit(sheet: Sheet, column: int, name: str) -> str | None:
    """By the device's dialect, or else by the column's name and its row of units."""
    if sheet.clock and sheet.clock[0] == column:
        return sheet.clock[1]
    return unit_in(" ".join([name, *sheet.units[column : column + 1]]))


def _in_order(stamps: np.ndarray) -> np.ndarray:
    steps = np.diff(stamps).astype(float)
    if not (steps < 0).any() or not (steps > 0).any():
        return stamps
    # Its unit is not yet known, so a step stands for a hundredth of a second.
    shown = (stamps - stamps[0]) / np.median(steps[steps > 0]) / 100
    return np.concatenate([own[:, 0] for _, own in in_order([(shown, stamps[:, None])], 0.01)])


def _is_erratic(steps: np.ndarray) -> bool:
    return len(steps) >= 10 and np.mean(np.abs(steps - np.median(steps)) > 0.1 * np.median(steps)) > 0.4


def _agreed_rate_hz(sheet: Sheet, name: str, found_hz: float, given_hz: float | None) -> float:
    if given_hz and not math.isclose(found_hz, given_hz, rel_tol=_RATE_AGREEMENT):
        raise ActdecError(
            f"{sheet.path}: the time column {name!r} runs at {found_hz:g} Hz, but the rate is given as "
            f"{given_hz:g} Hz. Correct --rate or --time-unit, or {IGNORE_CLOCK}."
        )
    return given_hz or found_hz


def _of_lost_rows(sheet: Sheet, times_s: np.ndarray, rate_hz: float) -> list[str]:
    """Where the rate disagrees with the rows over the duration. A few long gaps are listed when it is decoded."""
    share = len(times_s) / (np.ptp(times_s) * rate_hz + 1)
    if abs(share - 1) <= _RATE_AGREEMENT:
        return []
    told = f"first {len(times_s)} rows span {np.ptp(times_s):.4g} s, so they are {share:.0%} of those of {rate_hz:g} Hz"
    if share > 1 or np.count_nonzero(np.diff(times_s) > 1.5 / rate_hz) > _MOST_PLAIN_GAPS:
        about = {"topic": "lost rows", "recording": str(sheet.path)}
        logger.warning(f"{sheet.path}: its {told}. Check the clock, and whether samples were lost.", extra=about)
    return [f"Its {told}."]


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


def checked_stamps(sheet: Sheet, rows: Rows) -> np.ndarray:
    """The stamps as numbers, once it is sure that all are there."""
    assert rows.stamps is not None
    if (missing := ~np.isfinite(rows.stamps)).any():
        place = sheet.place(rows, int(missing.argmax()))
        raise ActdecError(f"{place}: the time is missing. Fill it in, remove the row, or {IGNORE_CLOCK}.")
    return rows.stamps.view(np.int64) if rows.stamps.dtype.kind in "mM" else rows.stamps


def _step_of_bursts(steps: np.ndarray, tick: float) -> float:
    """The time per sample where samples share stamps: over whole bursts, and leaving out gaps."""
    rises = np.flatnonzero(steps > 0)
    spans, counts = steps[rises[1:]], np.diff(rises)
    is_coarse = np.median(counts) > _COARSE_STAMP_SAMPLES
    usual = spans <= (1.5 if is_coarse else 10) * max(tick, np.percentile(spans, 90))
    return float(spans[usual].sum() / counts[usual].sum())
