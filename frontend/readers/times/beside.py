"""The start of a recording whose clock has no date, from another column that has one."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.columns import Columns
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import EMPTY, Rows, Sheet
from actdec.frontend.readers.times.time_column import Timing, checked_stamps, first_day, settled_start
from actdec.frontend.readers.times.units import TICKS_PER_S, dated

_PACE_TOLERANCE, _SLACK_S = 0.1, 2.0  # such a column is coarse, or tells when the samples arrived
_MOST_APART_S = 60.0  # from a clock that gives the time of day; a chip that was never set is further off
_DAY_S = 86400


def with_date_beside(sheet: Sheet, columns: Columns, timing: Timing, options: ReadOptions) -> Timing:
    """Only a column that keeps pace with the clock counts. A date of birth, or of the export, does not."""
    for column, name in enumerate(columns.names):
        if column == timing.column or column in columns.channels or sheet.unusable.get(column) == EMPTY:
            continue
        try:
            start_time = _start_by(sheet, column, timing, options)
        except ActdecError as error:
            if "--date-order" in str(error):
                doubt = f"In column {name!r}, day and month could be swapped. With --date-order, it gives the start."
                timing = replace(timing, assumptions=(*timing.assumptions, doubt))
            continue
        if start_time:
            assumptions = (*timing.assumptions, f"Column {name!r} gives the date and time of the first row.")
            return replace(timing, start_time=settled_start(start_time, options), assumptions=assumptions)
    return timing


def _start_by(sheet: Sheet, column: int, timing: Timing, options: ReadOptions) -> datetime | None:
    rows = next(sheet.read((), column))
    if not (found := _first_time(sheet, rows, options)):
        return None
    (start_time, ticks_per_s), clock = found, next(sheet.read((), timing.column))
    own, clocks = (checked_stamps(sheet, each)[: min(len(rows.numbers), len(clock.numbers))] for each in (rows, clock))
    steps_s, clock_steps_s = np.diff(own) / ticks_per_s, np.diff(clocks) / timing.ticks_per_s
    runs_on = clock_steps_s >= 0  # elsewhere the clock wraps, or was set
    span_s = clock_steps_s[runs_on].sum()
    if not steps_s.any() or abs(steps_s[runs_on].sum() - span_s) > _PACE_TOLERANCE * span_s + _SLACK_S:
        return None
    assert clock.stamps is not None
    if clock.stamps.dtype.kind != "m" or start_time.tzinfo:
        return start_time
    since_midnight = start_time - start_time.replace(hour=0, minute=0, second=0, microsecond=0)
    ahead_s = (timing.kind.first_s + timing.lead_s - since_midnight.total_seconds() + _DAY_S / 2) % _DAY_S - _DAY_S / 2
    return start_time + timedelta(seconds=ahead_s) if abs(ahead_s) < _MOST_APART_S else None


def _first_time(sheet: Sheet, rows: Rows, options: ReadOptions) -> tuple[datetime, float] | None:
    """And how many of the column's ticks make a second."""
    assert rows.stamps is not None
    first, kind = checked_stamps(sheet, rows)[0].item(), rows.stamps.dtype.kind
    if kind == "M":
        time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=first // 1000)
        return time.astimezone(rows.zone) if rows.zone else time.replace(tzinfo=None), TICKS_PER_S["ns"]
    if kind == "m":
        day = first_day(sheet, options)
        return (day + timedelta(microseconds=first // 1000), TICKS_PER_S["ns"]) if day else None
    epochs = ((dated(first, unit), TICKS_PER_S[unit]) for unit in ("s", "ms", "us", "ns", "days"))
    return next(((epoch[0], ticks_per_s) for epoch, ticks_per_s in epochs if epoch), None)
