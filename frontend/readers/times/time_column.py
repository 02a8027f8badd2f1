"""What a time column means: its unit, its rate and its start."""

import logging
import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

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
_BREAK_S = 600.0  # a longer gap lies between two sessions, and is no loss
_EPOCHS_S = (5, 10, 15, 30, 60)  # the usual steps of slow tables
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


class _Stamps(NamedTuple):
    """Those of the first rows, in the column's own unit."""

    values: np.ndarray
    tick: float  # between two different stamps
    step: float  # between two samples
    repeat: bool  # rows share them
    are_erratic: bool
    are_dates: bool
    are_times_of_day: bool

    @property
    def first(self) -> int | float:
        first: int | float = self.values[0].item()
        return first


def fit_timing(sheet: Sheet, column: int, name: str, options: ReadOptions) -> Timing:
    """Judge the clock by the first rows of the sheet."""
    head, given_hz = next(sheet.read((), column)), options.rate or sheet.rate_hz
    sorts = options.guesses.sorts_stamps and sheet.path != STANDARD_INPUT
    stamps = _measured(sheet, head, name, options, sorts=sorts)
    unit, ticks_per_s = _unit(sheet, column, name, stamps, options)
    start_time, assumptions = _start(sheet, head, stamps, unit, ticks_per_s, options)
    if not sheet.is_even:
        in_unit = "" if stamps.are_dates or stamps.are_times_of_day else f", in {unit}"
        assumptions.insert(0, f"Column {name!r} is the clock{in_unit}.")
    kind, shown_s = _clock_kind(stamps, ticks_per_s, start_time, options), (stamps.values - stamps.first) / ticks_per_s

    is_even, lead_s = sheet.is_even or (options.guesses.evens_bursts and come_in_bursts(shown_s)), 0.0
    if is_even:
        measured_hz = sheet.rate_hz if sheet.is_even else None  # by a reader that has all the stamps
        rate_hz = _agreed_rate_hz(sheet, name, measured_hz or even_rate_hz(shown_s), given_hz)
        kind, grid, sorts = replace(kind, step_s=1 / rate_hz, tick_s=0.0), Grid(rate_hz, regular=True), False
        if not sheet.is_even:
            assumptions.append(f"Its stamps come in bursts, so the samples are taken to be even, at {rate_hz:g} Hz.")
    else:
        times_s = np.concatenate([part.elapsed_s for part in StampRepair(kind).push(shown_s, head.samples, ends=True)])
        grid = _grid(sheet, name, stamps, kind, times_s, given_hz)
        if stamps.repeat:
            lead_s = _lead_s(stamps, kind)
            assumptions.append("Rows that share a time stamp are spread evenly up to the next one.")
        assumptions += _of_lost_rows(sheet, times_s, grid.rate_hz)
        if not grid.regular:
            assumptions.append(f"Its steps are uneven, so the samples are interpolated to {grid.rate_hz:g} Hz.")
    start_time = settled_start(start_time + timedelta(seconds=lead_s) if start_time else sheet.start_time, options)
    return Timing(column, stamps.first, ticks_per_s, kind, lead_s, grid, start_time, tuple(assumptions), is_even, sorts)


def _measured(sheet: Sheet, head: Rows, name: str, options: ReadOptions, *, sorts: bool) -> _Stamps:
    values = _in_order(checked_stamps(sheet, head)) if sorts else checked_stamps(sheet, head)
    steps = np.diff(values).astype(np.float64)
    if np.count_nonzero(steps < 0) > max(_MOST_FALLING_SHARE * len(steps), 2):
        place = sheet.place(head, 1 + int((steps < 0).argmax()))
        raise ActdecError(f"{place}: the clock often steps backwards. Sort the rows by time, or {IGNORE_CLOCK}.")
    rises = steps > 0
    if np.count_nonzero(rises) < (1 if rises.all() else 2):
        raise ActdecError(
            f"{sheet.path}: column {name!r} has only {len(np.unique(values))} different times in {len(values)} rows. "
            f"Export finer time stamps, or {IGNORE_CLOCK}."
        )
    assert head.stamps is not None
    tick, repeat = float(np.median(steps[rises])), bool(np.count_nonzero(steps == 0) > max(1, 0.01 * len(steps)))
    step = _step_of_bursts(steps, tick) if repeat else tick
    are_erratic = _is_erratic(steps) and options.guesses.takes_erratic_steps_for_events
    are_erratic = are_erratic or (_mostly_pauses(steps) and options.guesses.takes_pauses_for_events)
    kind = head.stamps.dtype.kind
    return _Stamps(values, tick, step, repeat, are_erratic, are_dates=kind == "M", are_times_of_day=kind == "m")


def _unit(sheet: Sheet, column: int, name: str, stamps: _Stamps, options: ReadOptions) -> tuple[str, float]:
    """And how many of it make a second."""
    given_hz, is_parsed = options.rate or sheet.rate_hz, stamps.are_dates or stamps.are_times_of_day
    unit = "ns" if is_parsed else options.time_unit or _stated_unit(sheet, column, name)
    if not unit and dated(stamps.first, "days") and _counts_days(stamps, given_hz, options):
        unit = "days"
    unit = unit or guess_unit(stamps.first, stamps.step, given_hz) or ""
    ticks_per_s = given_hz if unit == "samples" else TICKS_PER_S.get(unit)
    if ticks_per_s is None:
        if unit == "samples":
            raise ActdecError(f"{sheet.path}: column {name!r} only counts the samples. Give their rate with --rate.")
        raise ActdecError(
            f"{sheet.path}: the time column {name!r} has no known unit; it steps by {stamps.step:g}. "
            f"Give {'' if given_hz else '--rate or '}--time-unit, or {IGNORE_CLOCK}."
        )
    if stamps.tick / ticks_per_s >= _LEAST_EVENT_STEP_S and stamps.are_erratic and not stamps.repeat:
        raise ActdecError(
            f"{sheet.path}: its rows are seconds apart, at uneven times, so they are events, not a signal. "
            "Export the raw samples from the device's software."
        )
    return unit, ticks_per_s


def _counts_days(stamps: _Stamps, given_hz: float | None, options: ReadOptions) -> bool:
    """Of a clock that begins at the number of a day. In seconds, a step of one second would pass for 86 kHz."""
    tick_s = stamps.tick * _DAY_S
    is_epoch = tick_s < _EPOCHS_S[0] or any(math.isclose(tick_s, each, rel_tol=0.002) for each in _EPOCHS_S)
    are_events = stamps.are_erratic and stamps.tick < _MOST_EVENT_DAYS
    return are_events or (is_epoch and not given_hz and options.guesses.takes_epochs_for_days)


def _start(
    sheet: Sheet, head: Rows, stamps: _Stamps, unit: str, ticks_per_s: float, options: ReadOptions
) -> tuple[datetime | None, list[str]]:
    """The date of the first stamp, if it tells one, and what was assumed."""
    first_s = stamps.first / ticks_per_s
    if stamps.are_dates:
        start_time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=first_s)
        return start_time.astimezone(head.zone) if head.zone else start_time.replace(tzinfo=None), []
    if stamps.are_times_of_day and (day := first_day(sheet, options)):
        return day + timedelta(seconds=first_s), []
    if (epoch := dated(stamps.first, unit)) and not (sheet.clock and sheet.start_time):
        return epoch[0], [f"Its values are so large that they are taken as {epoch[1]}."]
    if stamps.first and not sheet.is_even:
        return None, [f"Times, those of labels too, count from the first row, where the clock is {stamps.first:.15g}."]
    return None, []


def _clock_kind(stamps: _Stamps, ticks_per_s: float, start_time: datetime | None, options: ReadOptions) -> ClockKind:
    wraps_s: tuple[float, ...] = () if start_time else (_DAY_S,)
    if stamps.are_times_of_day:
        wraps_s = (_HOUR_S, _DAY_S)
    elif not start_time and (stamps.values == stamps.values.round()).all():
        wraps_s += tuple(2**bits / ticks_per_s for bits in _COUNTER_BITS)
    is_local = start_time and options.zone and not start_time.tzinfo
    local_start = start_time.replace(tzinfo=options.zone) if start_time and is_local else None
    step_s, tick_s, first_s = (ticks / ticks_per_s for ticks in (stamps.step, stamps.tick, stamps.first))
    return ClockKind(step_s, tick_s, wraps_s, first_s, local_start)


def _grid(
    sheet: Sheet, name: str, stamps: _Stamps, kind: ClockKind, times_s: np.ndarray, given_hz: float | None
) -> Grid:
    grid = Grid(float(f"{1 / kind.step_s:.4g}"), regular=False) if stamps.repeat else Grid.fit(times_s)
    if not given_hz:
        return grid
    _agreed_rate_hz(sheet, name, grid.rate_hz, given_hz)
    return Grid(given_hz, regular=False) if stamps.repeat else Grid.fit(times_s, given_hz)


def _lead_s(stamps: _Stamps, kind: ClockKind) -> float:
    """A file with coarse stamps may start within a tick."""
    first_count = 1 + int((np.diff(stamps.values) > 0).argmax())
    is_within = stamps.tick > _COARSE_STAMP_SAMPLES * stamps.step and first_count * stamps.step < stamps.tick
    return kind.tick_s - first_count * kind.step_s if is_within else 0.0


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


def _mostly_pauses(steps: np.ndarray) -> bool:
    """As with a list of strides and of the rests between them. A signal with many gaps keeps its pace elsewhere."""
    usual = np.median(steps)
    is_pause = steps > 2 * usual
    is_uneven = np.mean(np.abs(steps - usual)[~is_pause] > 0.05 * usual) > 0.2 if usual > 0 else False
    return bool(len(steps) >= 10 and is_uneven and is_pause.mean() > 0.02 and steps[is_pause].sum() > steps.sum() / 3)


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
    steps_s = np.diff(times_s)
    if share > 1 or np.count_nonzero((steps_s > 1.5 / rate_hz) & (steps_s < _BREAK_S)) > _MOST_PLAIN_GAPS:
        about = {"topic": "lost rows", "recording": str(sheet.path)}
        logger.warning(f"{sheet.path}: its {told}. Check the clock, and whether samples were lost.", extra=about)
    return [f"Its {told}."]


def first_day(sheet: Sheet, options: ReadOptions) -> datetime | None:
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
