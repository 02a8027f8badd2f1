"""The columns of a label table that hold times, and how those become seconds from the recording's start."""

import re
from collections.abc import Callable, Sequence

from actdec.base.errors import ActdecError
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

# These match folded names.
_UNITS = (
    r"s(ecs?|econds)?|ms(ec)?|milliseconds|[uμ]s|min(s|utes)?|h(ours)?|samples?|index|idx|rows?|frames?"
    r"|ss\.msec|hh:mm:ss[.a-z]*"
)
_UNIT = rf"(time)?(in)?[-.,/]?[(\[]?(?P<unit>{_UNITS})?[)\]]?"
START = re.compile(rf"(t|time|sample)?(start|onset|begin|from|(?<=^t)min|^xmin){_UNIT}")
END = re.compile(rf"(t|time|sample)?(end|stop|offset|to|(?<=^t)max|^xmax){_UNIT}")
DURATION = re.compile(rf"(duration|dur|length){_UNIT}")
_DAY_S = 86400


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


def clock_of(rows: Sequence[Row], start: str, options: LabelOptions, timeline: Timeline) -> Callable[[Row, str], float]:
    """How this table's times become seconds from the recording's start."""
    first, cells = rows[0], [row.text(start) for row in rows]
    if is_time(cells[0]):
        try:
            order = find_date_order(cells, timeline.date_order)
        except AmbiguousDate as error:
            raise ActdecError(f"{first.place}: {error}") from None
        if parse_date(cells[0], order):
            return lambda row, column: _since_start(row, column, order, timeline, rows[0], start)
        return _time_of_day_clock(rows, start, options, timeline)
    scales = [scale for scale in (1, 1e3, 1e6, 1e9) if is_number(cells[0]) and 1e9 < first.number(start) / scale < 4e9]
    if scales and options.label_unit != "samples" and timeline.start_time and timeline.start_time.tzinfo:
        origin_s = timeline.start_time.timestamp()
        return lambda row, column: round(row.number(column) / scales[0] - origin_s, 6)
    return lambda row, column: in_unit(row, column, options, timeline, start)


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
    return (time - origin).total_seconds()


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


def _time_of_day_clock(
    rows: Sequence[Row], start: str, options: LabelOptions, timeline: Timeline
) -> Callable[[Row, str], float]:
    """0:05:10 is either the time since the start, or five past midnight."""
    origin = timeline.start_time
    origin = origin.astimezone(timeline.zone) if origin and origin.tzinfo and timeline.zone else origin
    origin_s = parse_time_of_day(origin.time().isoformat()) if origin else None
    if not origin and (timeline.first_stamp_s or 0) > 1:
        origin_s = timeline.first_stamp_s

    def by_clock(row: Row, column: str) -> float:
        if origin_s is None:
            raise ActdecError(f"{row.place}: is in clock time, but the signal has none. Give its --start-time.")
        # A label may begin just before the signal.
        return round((elapsed_s(row, column) - origin_s + 60) % _DAY_S - 60, 6)

    if options.label_unit or origin_s is None or origin_s == 0:
        return by_clock if options.label_unit == "clock" else elapsed_s
    fitting = [way for way in (by_clock, elapsed_s) if way(rows[0], start) < (timeline.duration_s or 0)]
    if len(fitting) == 2:
        raise ActdecError(
            f"{rows[0].place}: could be a time of day, or the time since the start. Give --label-unit clock or s."
        )
    return fitting[0] if fitting else by_clock
