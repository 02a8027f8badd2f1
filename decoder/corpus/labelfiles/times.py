"""The columns of a label table that hold times, and how those become seconds from the recording's start."""

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.clock import DAY_S
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.table import Row
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.times.dates import (
    AmbiguousDate,
    find_date_order,
    is_time,
    is_timecode,
    parse_date,
    parse_time_of_day,
)
from actdec.frontend.readers.times.units import TICKS_PER_S, unit_in

logger = logging.getLogger(__name__)

# These match folded names.
_UNITS = (
    r"s(ecs?|econds)?|ms(ec)?|milliseconds|[uμ]s|min(s|utes)?|h(ours)?|samples?|index|idx|rows?|frames?"
    r"|ss\.msec|hh:mm:ss[.a-z]*"
)
_UNIT = rf"(time)?(in)?[-.,/]?[(\[]?(?P<unit>{_UNITS})?[)\]]?"
START = re.compile(rf"(t|time|sample)?(start|onset|begin|from|(?<=^t)min|^xmin){_UNIT}")
END = re.compile(rf"(t|time|sample)?(end|stop|offset|to|(?<=^t)max|^xmax){_UNIT}")
DURATION = re.compile(rf"(duration|dur|length){_UNIT}")
_EARLY_S = 60  # a label may begin just before the signal
_EARLIEST_SESSION_S = 5 * 3600  # an earlier time is more likely the time since the start

Clock = Callable[[Row, str], float]  # takes a row and one of its columns, and gives seconds


def in_unit(row: Row, column: str, options: LabelOptions, timeline: Timeline, like: str = "") -> float:
    """A column without a unit in its name has that of the column `like`."""
    named = [found["unit"] for name in (column, like) for p in (START, END, DURATION) if (found := p.fullmatch(name))]
    unit = options.label_unit or next(filter(None, named), "samples" if column.startswith("sample") else "s")
    if not re.match("sample|i|row|frame", unit):
        return row.number(column) / TICKS_PER_S["h" if unit == "h" else unit_in(unit.partition(".")[0]) or "s"]
    if not timeline.rate_hz:
        raise ActdecError(f"{row.place}: `{column}` counts samples. Give their rate with --rate.")
    if DURATION.fullmatch(column):
        return row.number(column) / timeline.rate_hz
    return timeline.sample_time_s(row.number(column), is_end=bool(END.fullmatch(column)))


def clock_of(
    rows: Sequence[Row], start: str, options: LabelOptions, timeline: Timeline, days: Mapping[str, date]
) -> Clock:
    """How this table's times become seconds from the recording's start. `days` has each row's date, by its place."""
    first, cells = rows[0], [row.text(start) for row in rows]
    if is_time(cells[0]):
        try:
            order = find_date_order(cells, timeline.date_order)
        except AmbiguousDate as error:
            raise ActdecError(f"{first.place}: {error}") from None
        if parse_date(cells[0], order):
            return lambda row, column: _since_start(row, column, order, timeline, rows[0], start)
        if days and (clock := _dated_clock(rows, start, options, timeline, days)):
            return clock
        return _time_of_day_clock(rows, start, options, timeline)
    scales = [scale for scale in (1, 1e3, 1e6, 1e9) if is_number(cells[0]) and 1e9 < first.number(start) / scale < 4e9]
    if scales and options.label_unit != "samples" and timeline.start_time and timeline.start_time.tzinfo:
        origin_s = timeline.start_time.timestamp()
        return lambda row, column: round(row.number(column) / scales[0] - origin_s, 6)
    return lambda row, column: in_unit(row, column, options, timeline, start)


def signals_own_clock(rows: Sequence[Row], start: str, options: LabelOptions, timeline: Timeline) -> Clock | None:
    """For times that were read off the signal file's time column. None if they do not lie on it."""
    time_s = timeline.stamp_time_s
    if not time_s or options.label_unit == "samples" or not all(is_number(row.text(start)) for row in rows):
        return None
    if not any(-_EARLY_S < time_s(row.number(start)) < (timeline.duration_s or 0) for row in rows):
        return None
    if all(time_s(row.number("end")) <= 0 for row in rows):
        return None
    return lambda row, column: time_s(row.number(column))


def _since_start(row: Row, column: str, order: str, timeline: Timeline, first: Row, start: str) -> float:
    if not (time := parse_date(row.text(column), order)):
        raise ActdecError(
            f"{row.place}: `{column}` is {row.text(column)!r}. Write a date and time, as in the other rows."
        )
    # A file that is only looked at has no recording, and counts from its first label.
    origin = timeline.start_time if timeline.duration_s else parse_date(first.text(start), order)
    if not origin:
        raise ActdecError(f"{row.place}: is in clock time, but the signal has none. Give its --start-time.")
    time = time if time.tzinfo or not origin.tzinfo else time.replace(tzinfo=timeline.zone)
    if bool(time.tzinfo) != bool(origin.tzinfo):
        raise ActdecError(
            f"{row.place}: only one of the labels and the signal has a time zone. Give the other's with --timezone."
        )
    return _seconds_between(origin, time, row)


def _seconds_between(origin: datetime, time: datetime, row: Row) -> float:
    """As they passed, also across a change of the clocks."""
    if not time.tzinfo:
        return (time - origin).total_seconds()
    if time.utcoffset() != time.replace(fold=1).utcoffset():
        logger.warning(
            f"{row.place}: the clocks changed, so {time:%H:%M} on {time:%Y-%m-%d} came twice or never. "
            f"It is taken as {time:%H:%M%z}; write the date and time with its offset if that is wrong."
        )
    return (time.astimezone(UTC) - origin.astimezone(UTC)).total_seconds()


def _local(day: date, time_of_day_s: float, origin: datetime, timeline: Timeline) -> datetime:
    zone = origin.tzinfo and (timeline.zone or origin.tzinfo)
    return datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(seconds=time_of_day_s)


def _dated_clock(
    rows: Sequence[Row], start: str, options: LabelOptions, timeline: Timeline, days: Mapping[str, date]
) -> Clock | None:
    """For times of day beside a column of dates. None if the dates are of no help."""

    def time_of_day_s(row: Row, column: str) -> float:
        is_short = re.fullmatch(r"\d\d?:\d\d( ?[apAP][mM])?", row.text(column))  # beside a date, hours and minutes
        return parse_time_of_day(row.text(column)) or 0.0 if is_short else elapsed_s(row, column)

    def time_s(row: Row, column: str) -> float:
        assert origin
        passes_midnight = time_of_day_s(row, column) < time_of_day_s(row, start) - DAY_S / 2
        day = days[row.place] + timedelta(days=passes_midnight)
        return _seconds_between(origin, _local(day, time_of_day_s(row, column), origin, timeline), row)

    # A file that is only looked at has no recording, and counts from the midnight before its first label.
    origin = timeline.start_time if timeline.duration_s else datetime.combine(min(days.values()), datetime.min.time())
    if not origin or options.label_unit not in (None, "clock"):
        return None
    duration_s = timeline.duration_s or 0
    fits = options.label_unit or any(-_EARLY_S < time_s(row, start) < duration_s for row in rows)
    could_be_elapsed = all(days[row.place] in timeline.days and time_of_day_s(row, start) < duration_s for row in rows)
    if fits or not could_be_elapsed:
        return time_s
    if time_s(rows[0], start) + DAY_S >= duration_s:
        return None
    # They would fit the next day's clock, which their date rules out.
    return elapsed_s if time_of_day_s(rows[0], start) < _EARLIEST_SESSION_S else time_s


def elapsed_s(row: Row, column: str) -> float:
    """0:05 could be minutes or seconds, and a timecode does not tell its frame rate."""
    cell = row.text(column)
    if (
        (time_s := parse_time_of_day(cell)) is None
        or re.fullmatch(r"\d+:\d\d( ?[apAP][mM])?", cell)
        or is_timecode(cell)
    ):
        raise ActdecError(f"{row.place}: `{column}` is {cell!r}. Write hours, minutes and seconds: 0:05:10.25.")
    return time_s


def _time_of_day_clock(rows: Sequence[Row], start: str, options: LabelOptions, timeline: Timeline) -> Clock:
    """0:05:10 is either the time since the start, or five past midnight."""
    origin = timeline.start_time
    origin = origin.astimezone(timeline.zone) if origin and origin.tzinfo and timeline.zone else origin
    origin_s = parse_time_of_day(origin.time().isoformat()) if origin else None
    if not origin and (timeline.first_stamp_s or 0) > 1:
        origin_s = timeline.first_stamp_s

    def by_clock(row: Row, column: str) -> float:
        if origin_s is None:
            raise ActdecError(f"{row.place}: is in clock time, but the signal has none. Give its --start-time.")
        on_the_dial_s = round((elapsed_s(row, column) - origin_s + _EARLY_S) % DAY_S - _EARLY_S, 6)
        if not origin:
            return on_the_dial_s
        return _seconds_between(origin, _local(origin.date(), origin_s + on_the_dial_s, origin, timeline), row)

    if options.label_unit or origin_s is None:
        return by_clock if options.label_unit == "clock" else elapsed_s
    if origin_s == 0 and _agree_after_midnight(origin, max(elapsed_s(row, start) for row in rows), timeline):
        return elapsed_s
    fitting = [way for way in (by_clock, elapsed_s) if way(rows[0], start) < (timeline.duration_s or 0)]
    if len(fitting) == 2:
        raise ActdecError(
            f"{rows[0].place}: could be a time of day, or the time since the start. Give --label-unit clock or s."
        )
    return fitting[0] if fitting else by_clock


def _agree_after_midnight(origin: datetime | None, latest_s: float, timeline: Timeline) -> bool:
    """From midnight, the time of day is the time since the start, unless the clocks change."""
    return not origin or _local(origin.date(), latest_s, origin, timeline).utcoffset() == origin.utcoffset()
