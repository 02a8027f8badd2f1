"""The rows above a table's samples that give its columns' names, units and rates."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from actdec.base.names import repeated
from actdec.frontend.readers.columns import is_time_name
from actdec.frontend.readers.guesses import Guesses
from actdec.frontend.readers.text.cells import COMMENT, MINUS_SIGN, NumberedRow, is_comment, is_number, is_text
from actdec.frontend.readers.times.units import is_unix_time, unit_in

logger = logging.getLogger(__name__)

_FEWEST_TO_JUDGE, _WILD_FACTOR = 20, 1e4  # a first row is no sample only if it is wildly unlike many others
_RATE = re.compile(r"\d+([.,]\d+)? ?hz", re.IGNORECASE)
_SETTING = re.compile(r"[\w ]+: \d+$")  # such as Delsys's "sensor mode: 65"
_UNIT = re.compile(
    r"[(\[]?([\d.,]+ ?)?(([mµμunk]|milli|micro|nano|kilo)?"
    r"(s|secs?|v|g|t|m|n|nm|pa|hz|a\.?u\.?|(second|volt|newton|met(er|re)|tesla|pascal|ohm)s?|gauss|siemens)"
    r"|(deg(rees?)?|°|rad(ians?)?|grad)( ?c(elsius)?)?|dps|bpm|counts|bits|lsb|no[_ ]?units?|local[_ ]?(flux)?|%|-)"
    r"(/\(?s(ec(ond)?)?(\^?2|²|/s)?\)?)?[)\]]?\*?",
    re.IGNORECASE,
)


class Titles(NamedTuple):
    names: tuple[str, ...]
    units: tuple[str, ...]
    rates: dict[int, float]


def numbered_header(cells: Sequence[str], body: Sequence[Sequence[str]], textual: set[int]) -> tuple[str, ...]:
    """pandas writes 0, 1, 2, ... above unnamed columns. Empty if these cells are no such header."""
    numbers = [cell for cell in cells if is_number(cell)]
    if len(numbers) < 2 or numbers not in ([str(n + first) for n in range(len(numbers))] for first in (0, 1)):
        return ()
    has_names = any(is_text(cell) for column, cell in enumerate(cells) if column not in textual) or not cells[0]
    if has_names or (numbers[0] == "0" and not any(row[-1].lstrip("-").isdecimal() for row in body)):
        return tuple(f"ch{numbers.index(cell) + 1}" if cell in numbers else cell for cell in cells)
    return ()


def find_titles(path: Path, above: Sequence[NumberedRow], width: int, delimiter: str, guesses: Guesses) -> Titles:
    candidates, units, rates = _sorted_rows(above, width, delimiter, guesses)
    last_two = range(len(candidates))[-2:]
    full = [index for index in last_two if _names_most_columns(candidates[index])]
    if not full:
        if titles := [line for line, cells in above if any(cells) and not is_comment(cells)]:
            logger.info(f"{path}, line {titles[-1]}: is skipped, as it does not name the {width} columns below it.")
        return Titles(("",) * width, (), rates)
    distinct = [index for index in full if not _repeats_a_name(candidates[index])]
    index = (distinct or full)[-1]
    names = candidates[index]
    if not distinct and (sensors := _row_of_sensors(candidates[:index])):
        names = _with_sensors(sensors, names)
    return Titles(tuple(names), tuple(units) if any(units) else (), rates)


def _sorted_rows(
    above: Sequence[NumberedRow], width: int, delimiter: str, guesses: Guesses
) -> tuple[list[list[str]], list[str], dict[int, float]]:
    """The rows that may name the columns, the row of units, and the columns' rates. Each row has `width` cells."""
    candidates: list[list[str]] = []
    units, rates = [""] * width, {}
    fewest_rates = 2 if width > 1 or not guesses.finds_lone_rate else 1
    for _, cells in above:
        names = _trimmed(cells, delimiter)
        if not (filled := [name for name in names if name]):
            continue
        padded, fits = [*names, *[""] * width][:width], len(names) <= width
        if len(filled) >= fewest_rates and all(_RATE.fullmatch(name) for name in filled):
            rates = {column: float(name[:-2].replace(",", ".")) for column, name in enumerate(padded) if name}
        elif fits and candidates and _gives_units(padded, candidates[-1]):
            units = padded
        elif fits or (_has_spare_name(names, width) and guesses.allows_spare_name):
            candidates.append(padded)
    return candidates, units, rates


def _trimmed(cells: Sequence[str], delimiter: str) -> list[str]:
    """Without the mark of a comment, and without empty cells at the end."""
    names = [cells[0].removeprefix(COMMENT).strip(), *cells[1:]]
    if delimiter == " " and not names[0]:
        del names[0]
    while names and not names[-1]:
        names.pop()
    return names


def _repeats_a_name(names: Sequence[str]) -> bool:
    return bool(repeated([name for name in names if name]))


def _row_of_sensors(rows_above_names: Sequence[list[str]]) -> list[str] | None:
    """Where names repeat, one of the two rows above them may say whose they are."""
    for row in reversed(rows_above_names[-2:]):
        filled = [cell for cell in row if cell]
        if len(filled) > 1 and not _SETTING.match(filled[0]):
            return row
    return None


def count_odd_rows(rows: Sequence[Sequence[str]], body: Sequence[Sequence[str]], textual: set[int]) -> int:
    """How many of the first rows of numbers are no samples, as a row of start times, of rates or of sample counts."""
    if len(rows) < _FEWEST_TO_JUDGE:
        return 0
    first, second, *others = (
        [_size(cell) for column, cell in enumerate(row) if column not in textual] for row in (*rows[:12], *body)
    )
    largest = max((size for row in others for size in row if size == size), default=0.0)
    is_wild = any(size > _WILD_FACTOR * max(largest, 1) for size in first)
    if is_wild and len(set(first)) == len(set(second)) == 1 and is_unix_time(first[0]) and second[0] > 0:
        return 2  # Empatica's start times and rates
    has_no_time = not rows[0][0] and all(row[0] for row in (*rows[1:12], *body))
    return int(is_wild or (has_no_time and all(size > largest for size in first[1:] if size == size)))


def _size(cell: str) -> float:
    return abs(float(cell.replace(",", ".").replace(MINUS_SIGN, "-"))) if is_number(cell) else math.nan


def _has_spare_name(names: Sequence[str], width: int) -> bool:
    """The rows lack a last column that the header names. A clock in first place shows that they are not shifted."""
    return len(names) <= width + 2 and width > 1 and is_time_name(names[0]) and all(map(is_text, names))


def _gives_units(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Not every unit is known, so one of time below the clock's name is enough."""
    is_unit = [bool(_UNIT.fullmatch(cell)) for cell in cells]
    below_clock = any(
        unit and is_time_name(name) and unit_in(cell) for unit, name, cell in zip(is_unit, names, cells, strict=True)
    )
    return 2 * sum(is_unit) > sum(map(bool, cells)) or (below_clock and _names_most_columns(names))


def _with_sensors(sensors: Sequence[str], names: Sequence[str]) -> list[str]:
    """A sensor may be named above its first column only."""
    whole, sensor = [], ""
    for cell, name in zip(sensors, names, strict=True):
        sensor = cell or sensor
        whole.append(f"{sensor} {name}".strip() if name else "")
    return whole


def _names_most_columns(names: Sequence[str]) -> bool:
    """The first may be a row index without a name, and the last a phantom after a closing delimiter."""
    is_indexed = len(names) < 3 and bool(names[-1])
    return any(names[-2:]) and 2 * sum(map(bool, names)) > len(names) - is_indexed
