"""Label files without a header, a label a line: Audacity, ELAN's tab export, CTM, RTTM and JSON Lines."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.kaldi import unescaped
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.frontend.readers.text.cells import DITTO, NO_SAVED_VALUE, UNCALCULATED, is_number, is_text, split_rows
from actdec.frontend.readers.times.dates import is_time, is_timecode, parse_time_of_day
from actdec.frontend.readers.times.units import TICKS_PER_S, unit_in

_RTTM_TYPES = {"SPEAKER", "SPKR-INFO", "SEGMENT", "LEXEME", "NON-LEX", "NON-SPEECH", "NOSCORE", "NO_RT_METADATA"}
_JUDGED_LINES = 20  # enough that a header or one slip does not decide the format
_AGREEMENT_S = 0.0025  # ELAN rounds each time by itself

Clock = Callable[..., float]  # takes a time and whether it is an end, and gives seconds
LineParser = Callable[[str, str], Mark | None]  # takes a line and its place; raises ValueError or LookupError


def read_marks(path: Path, text: str, options: LabelOptions, timeline: Timeline) -> list[Mark] | None:
    """None if the text is none of these formats."""
    lines = [(f"{path}, line {n}", line) for n, line in enumerate(text.split("\n"), start=1) if line.strip("\t ,;")]
    for place, line in lines:
        if UNCALCULATED in line:
            raise ActdecError(f"{place}: a cell {NO_SAVED_VALUE}")
        if DITTO in line.split("\t"):
            raise ActdecError(f"{place}: has merged cells. Give the table a header: start, end and label.")
    lines = [(place, line) for place, line in lines if not line.startswith((";;", "#", '"#', "\\"))]
    if not lines:
        return []
    title = re.split(r"[\t,;]", lines[0][1]) if _is_title(lines[0][1]) else []
    unit = options.label_unit or (unit_in(title[0]) if len(title) == 3 and all(title) else None)

    def seconds(time: float, *, is_end: bool) -> float:
        if unit == "samples" and timeline.rate_hz:
            return timeline.sample_time_s(time, is_end=is_end)
        return time / TICKS_PER_S.get(unit or "s", 1)

    parsers: dict[str, LineParser] = {
        "JSON with onset, duration and label": _json,
        "an RTTM record": _rttm,
        "start, end and label": partial(_interval, seconds=seconds),
        "label, start and end": partial(_label_first, seconds=seconds),
        "tier, start, end and label": _elan,
        "CTM's file, channel, start, duration and label": _ctm,
    }
    for expected, parse in parsers.items():
        fits = [_fits(parse, line) for _, line in lines[:_JUDGED_LINES]]
        if 2 * sum(fits) >= len(fits):
            return list(_parsed(lines[not fits[0] and _is_title(lines[0][1]) :], parse, expected))
    if any(map(is_timecode, lines[-1][1].split("\t"))):
        raise ActdecError(f"{lines[-1][0]}: its times count video frames. Export them as msec or ss.msec.")
    return None


def _is_title(line: str) -> bool:
    return not any(map(is_number, re.split(r"[\t,;]", line))) and sum(map(is_number, line.split())) < 2


def _fits(parse: LineParser, line: str) -> bool:
    try:
        parse(line, "")
    except (ValueError, LookupError, TypeError):
        return False
    return True


def _parsed(lines: list[tuple[str, str]], parse: LineParser, expected: str) -> Iterator[Mark]:
    for place, line in lines:
        if not _fits(parse, line):
            raise ActdecError(f"{place}: got {line[:60]!r}, but expected {expected}. Mend or remove the line.")
        yield from filter(None, [parse(line, place)])


def _number(cell: str) -> float:
    if not is_number(cell) or "n" in cell.lower():
        raise ValueError(cell)
    return float(cell.replace(",", "."))


def _json(line: str, place: str) -> Mark:
    row = json.loads(line)
    onset_s, duration_s = _number(str(row["onset"])), _number(str(row["duration"]))
    count = None if row.get("repetitions") is None else int(row["repetitions"])
    return Mark(onset_s, onset_s + duration_s, str(row["label"]), place, "", str(row.get("recording", "")), count)


def _rttm(line: str, place: str) -> Mark | None:
    fields = line.split()
    if len(fields) not in (9, 10) or not (fields[0] in _RTTM_TYPES or "<NA>" in fields):
        raise ValueError(line)
    if fields[0] != "SPEAKER":
        return None
    return Mark(
        _number(fields[3]),
        _number(fields[3]) + _number(fields[4]),
        unescaped(fields[7]),
        place,
        "",
        unescaped(fields[1]),
    )


def _ctm(line: str, place: str) -> Mark:
    name, channel, start, duration, label, *rest = line.split()
    if len(rest) > 3 or len(channel) > 2:
        raise ValueError(line)
    return Mark(_number(start), _number(start) + _number(duration), unescaped(label), place, "", unescaped(name))


def _interval(line: str, place: str, seconds: Clock) -> Mark:
    """Audacity's, or the same three columns with another delimiter."""
    if "\t" in line and not line.startswith('"'):
        start, end, label = (cell.strip() for cell in [*line.rstrip("\t ").split("\t", 2), ""][:3])
    else:
        ((_, (start, end, label)),) = split_rows(line, next((d for d in "\t;," if d in line), " "), Path(place))
    if "\t" in label:
        raise ValueError(line)
    return Mark(seconds(_number(start), is_end=False), seconds(_number(end), is_end=True), label, place)


def _label_first(line: str, place: str, seconds: Clock) -> Mark:
    label, start, end = (cell.strip() for cell in line.split("\t"))
    if not is_text(label) or is_time(label):
        raise ValueError(line)
    return Mark(seconds(_number(start), is_end=False), seconds(_number(end), is_end=True), label, place)


def _elan(line: str, place: str) -> Mark:
    """The tier, perhaps a participant, the times, the annotation, and perhaps the file's name."""
    tier, *cells = (cell.strip() for cell in line.split("\t"))
    cells = [cell for cell in cells if not cell.lower().endswith(".eaf")]
    # A participant and an annotation may be numbers too, so the reading counts in which the times agree.
    for count in (12, 9, 8, 6, 4, 3, 2) if is_text(tier) else ():
        for first in (0, 1):
            label = next(iter(cells[first + count :]), "")
            is_whole = len(cells) >= first + count and not (is_number(label) and any(cells[first + count + 1 :]))
            if is_whole and (span_s := _elan_span_s(cells[first : first + count])):
                return Mark(*span_s, label or tier, place, tier)
    raise ValueError(line)


def _elan_span_s(cells: list[str]) -> tuple[float, float] | None:
    """Begin, end and perhaps the duration, each in the same one or more spellings."""
    if not all(is_number(cell) or is_time(cell) for cell in cells) or all(map(is_timecode, cells)):
        return None
    times_s = [_elan_time_s(cell) for cell in cells if not is_timecode(cell)]
    for parts in (3, 2):
        if not len(times_s) % parts and np.ptp(table := np.reshape(times_s, (parts, -1)), axis=1).max() < _AGREEMENT_S:
            begin_s, end_s, *length_s = table[:, 0].tolist()
            if begin_s <= end_s and all(abs(end_s - begin_s - each) < _AGREEMENT_S for each in length_s):
                return begin_s, end_s
    return None


def _elan_time_s(cell: str) -> float:
    clock_s = parse_time_of_day(cell)
    return round(_number(cell) / (1000 if cell.isdecimal() else 1) if clock_s is None else clock_s, 3)
