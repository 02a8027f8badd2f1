"""What a dialect can say of the lines above the samples, and how that is applied to a sheet."""

import logging
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import zip_longest

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.frontend.readers.sheet import EMPTY, Sheet
from actdec.frontend.readers.text.layout import Layout
from actdec.frontend.readers.times.dates import parse_date
from actdec.frontend.readers.times.units import TICKS_PER_S, unit_in

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Dialect:
    """The patterns search the lines above the samples, in any case, except those that match a folded column name."""

    name: str
    mark: str
    rate: str = ""
    start: tuple[str, ...] = ()  # their groups, joined by blanks, are a date and time
    names: tuple[str, ...] = ()  # of the first columns, after any clock, where no row names them
    clock: tuple[tuple[str, str], ...] = ()  # a column name and its unit; the first that is there counts
    not_signals: str = ""  # column names
    refusal: tuple[str, str] = ("", "")  # a pattern, and why such a file is not read
    interval: str = ""  # as `rate`, for the time between two samples and its unit
    titles: Callable[[str], list[str]] | None = None  # the names of the last columns, from the lines above the samples
    units: tuple[tuple[str, str], ...] = ()  # a column name and its unit, where the file does not give one
    title_units: Callable[[str], list[str]] | None = None  # as `titles`, for their units
    has_sections: bool = False  # a blank line ends the table
    refine: Callable[[Sheet, str], Sheet] | None = None
    variant: str = ""  # tells it from others of its name

    @property
    def key(self) -> str:
        return self.variant or self.name


def stated_date_order(preamble: str) -> str | None:
    stated = search_preamble(r"date format ([dmy])", preamble)
    return {"d": "dmy", "m": "mdy"}.get(stated[1].lower()) if stated else None


def apply_dialect(
    sheet: Sheet, dialect: Dialect, layout: Layout, date_order: str | None, *, undoes_resaving: bool
) -> Sheet:
    """The sheet, with all that the dialect knows of it."""
    preamble = layout.preamble
    if dialect.titles and layout.delimiter in ",;" and "\t" not in preamble and undoes_resaving:
        preamble = preamble.replace(layout.delimiter, "\t")  # as before a spreadsheet saved it
    if search_preamble(dialect.refusal[0], preamble):
        raise ActdecError(f"{sheet.path}: {dialect.refusal[1]}")
    if dialect.name:
        sheet = replace(sheet, assumptions=(f"It is read as an export of {dialect.name}.", *sheet.assumptions))
    sheet = _with_rate(sheet, dialect, preamble, decimal_comma=layout.decimal_comma)
    if dialect.titles:
        filled = max((column + 1 for column, example in enumerate(layout.examples) if example), default=0)
        units = dialect.title_units(preamble) if dialect.title_units else []
        sheet = _with_titles(sheet, dialect.titles(preamble), units, filled if undoes_resaving else 0)
    if dialect.start:
        parts = (found[1] if (found := search_preamble(pattern, preamble)) else "" for pattern in dialect.start)
        sheet = replace(sheet, start_time=_start_time(" ".join(parts), date_order))
    if dialect.names and not any(sheet.header):
        names = ["time"] * (0 in sheet.unusable) + [*dialect.names] + [""] * len(sheet.header)
        sheet = replace(sheet, header=tuple(names[: len(sheet.header)]))
    if dialect.refine:
        sheet = dialect.refine(sheet, preamble)
    return _with_column_roles(with_units(sheet, dialect.units), dialect)


def _with_rate(sheet: Sheet, dialect: Dialect, preamble: str, *, decimal_comma: bool) -> Sheet:
    """From a stated rate or, failing that, a stated interval."""
    rate, thousands_separator = search_preamble(dialect.rate, preamble), r"\." if decimal_comma else ","
    if rate and re.fullmatch(rf"[1-9]\d?{thousands_separator}\d{{3}}", rate[1]):
        logger.warning(f"{sheet.path}: its rate {rate[1]!r} could hold a thousands separator, and is not used.")
        return sheet
    if rate and (rate_hz := to_float(rate[1])):
        assumption = f"The rate is {rate_hz:g} Hz, as the lines above the samples say."
        return replace(sheet, rate_hz=rate_hz, assumptions=(*sheet.assumptions, assumption))
    if (interval := search_preamble(dialect.interval, preamble)) and (ticks := to_float(interval[1])):
        return replace(sheet, rate_hz=TICKS_PER_S.get(unit_in(interval[2]) or "", 1) / ticks)
    return sheet


def _with_column_roles(sheet: Sheet, dialect: Dialect) -> Sheet:
    """Which column is the clock, and which are no sensor's. A count of samples is a clock only beside a rate."""
    header = [folded(name) for name in sheet.header]
    named = [(header.index(name), unit) for name, unit in dialect.clock if name in header]
    clocks = [
        (column, unit)
        for column, unit in named
        if column not in sheet.unusable and (sheet.rate_hz or unit != "samples")
    ]
    others = [column for column, name in enumerate(header) if name and re.fullmatch(dialect.not_signals, name)]
    not_signals = dict.fromkeys(others, f"in {dialect.name} files it is no sensor's signal")
    return replace(sheet, clock=clocks[0] if clocks else sheet.clock, not_signals=not_signals | dict(sheet.not_signals))


def with_units(sheet: Sheet, units: Sequence[tuple[str, str]]) -> Sheet:
    usual = (next((unit for names, unit in units if re.fullmatch(names, folded(name))), "") for name in sheet.header)
    return replace(sheet, units=tuple(own or other for own, other in zip_longest(sheet.units, usual, fillvalue="")))


def _with_titles(sheet: Sheet, titles: list[str], units: list[str], filled: int) -> Sheet:
    """Before the titled columns there may be a counter and a clock, and after the first `filled` are empty ones."""
    width = len(sheet.header) - (sheet.unusable.get(len(sheet.header) - 1) == EMPTY)
    width = filled if filled >= len(titles) else width
    if not titles or not 0 <= (untitled := width - len(titles)) <= 2:
        return sheet
    before = [
        name if name.isalpha() else usual
        for name, usual in zip(sheet.header, ("frame", "time")[2 - untitled :], strict=False)
    ]
    header = (*before, *titles, *[""] * (len(sheet.header) - width))
    spare = dict.fromkeys(range(width, len(header)), EMPTY)
    units = [*[""] * untitled, *units] if len(units) == len(titles) else []
    return replace(sheet, header=header, units=tuple(units), unusable={**sheet.unusable, **spare})


def _start_time(text: str, date_order: str | None) -> datetime | None:
    with suppress(ValueError):
        return parse_date(text.replace("_", " "), date_order)
    return None


def search_preamble(pattern: str, preamble: str) -> re.Match[str] | None:
    return re.search(pattern, preamble, re.IGNORECASE | re.MULTILINE) if pattern else None


def to_float(text: str) -> float:
    return float(text.replace(",", "."))
