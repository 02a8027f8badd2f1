"""The columns of a log or a prescription, and the one that has each role."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.decoder.corpus.logsheets.days import DAY, WEEK, tentative_schedule
from actdec.decoder.corpus.logsheets.doses import DEGREES, MINUTES, REPETITIONS, SECONDS
from actdec.decoder.corpus.logsheets.matching import has_word, words_of
from actdec.frontend.readers.text.cells import UNCALCULATED, is_number

# The roles are those of --log-columns, and "entry": a column for a day or a week, with ticks or counts.
UNKNOWN, IGNORED = "", "ignore"
WHO = ("subject", "recording")
WHEN = ("date", "day", "week", "from", "until", "rest")
AMOUNTS = ("sets", "repetitions", "most", "total", "hold", "duration")
RANGE_OF_MOTION = r"a?rom|range (?:of )?(?:motion|movement)|bewegungsumfang|bewegungsausmass"
NAMED = -1  # the rank of a column whose role the user gave
REMEDY = "--log-columns exercise=COLUMN,sets=COLUMN,repetitions=COLUMN"

_TIME_OF_DAY = r"(0?[5-9]|[12]\d):\d\d(:\d\d)?( ?[ap]m)?|.* [ap]m"


class UnclearLog(ActdecError):
    """The file is a log or a prescription, but its columns cannot be told."""


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    role: str = UNKNOWN
    rank: float = 0  # of several with one role, the lowest has it
    days: str = ""  # the part of its title that names them, where there is a column for each day or week
    is_one_set: bool = False

    @property
    def is_named(self) -> bool:
        return self.rank == NAMED

    @property
    def unit_s(self) -> float | None:
        """Of a bare number in a column of times."""
        if has_word(MINUTES, self.title):
            return 60
        return 1 if self.role == "hold" or self.is_named or has_word(SECONDS, self.title) else None

    @property
    def numbers(self) -> str:
        """What a bare number counts, in a column of days. Weekdays are numbered in too many ways."""
        if self.role == "week" or has_word(WEEK, self.title):
            return "" if self.role == "day" else "weeks"
        return "days" if has_word(DAY, self.title) or (self.role == "day" and self.is_named) else ""

    @property
    def sets_come_first(self) -> bool | None:
        """Whether its title says so of 3x10. None if it does not name both."""
        words = " ".join(words_of(self.title))
        sets, repetitions = (re.search(rf"\b({pattern})\b", words) for pattern in ("sets|satze|series", REPETITIONS))
        return sets.start() < repetitions.start() if sets and repetitions else None

    @property
    def meaning(self) -> str:
        if self.days:
            return f"{'what is asked or done' if self.role == 'entry' else self.role} on {self.days}"
        if self.role in (UNKNOWN, IGNORED):
            return "not used"
        return "one set" if self.is_one_set else {"set": "the set's number"}.get(self.role, self.role)


def having(columns: Sequence[Column], *roles: str) -> list[Column]:
    return [column for column in columns if column.role in roles]


def settled(columns: Sequence[Column], cells: Sequence[Sequence[str]], place: str) -> list[Column]:
    """With the help of the cells, and one column for each role. `cells` has each column's filled ones."""
    columns = [
        c if c.is_named or not cells[c.index] or UNCALCULATED in cells[c.index] else _by_cells(c, cells[c.index])
        for c in columns
    ]
    if not having(columns, "exercise"):
        texts = [c for c in having(columns, UNKNOWN) if cells[c.index] and not any(map(is_number, cells[c.index]))]
        vague = [c for c in columns if folded(c.title) in ("text", "name", "type", "description")]
        if len(found := vague[:1] or texts) == 1:
            columns[found[0].index] = replace(found[0], role="exercise")
    for column in _sessions_lengths(columns, cells):
        columns[column.index] = replace(column, role=IGNORED)
    rivals = defaultdict(list)
    for column in columns:
        if column.role not in (UNKNOWN, IGNORED, "entry"):
            rivals[column.role, column.days].append(column)
    for own in rivals.values():
        for column in _decided(sorted(own, key=lambda column: column.rank), place):
            columns[column.index] = column
    return columns


def _sessions_lengths(columns: Sequence[Column], cells: Sequence[Sequence[str]]) -> list[Column]:
    """Of two durations, the whole session's is given in every row. If both are, it stands before the exercise."""
    durations = [column for column in having(columns, "duration") if not column.is_named and not column.days]
    exercise = min(having(columns, "exercise"), key=lambda column: column.rank, default=None)
    if len(durations) < 2 or not exercise:
        return []
    full = [
        c for c in durations if sum(bool(cell.strip("0.,")) for cell in cells[c.index]) >= len(cells[exercise.index])
    ]
    own = [column for column in full if column.index < exercise.index] if full == durations else full
    return own if own != durations else []


def _decided(rivals: Sequence[Column], place: str) -> list[Column]:
    """The best keeps the role. Several columns of repetitions may each be a set."""
    best = [column for column in rivals if column.rank == rivals[0].rank]
    first, role = best[0], best[0].role
    if role == "repetitions" and (first.is_one_set or (len(best) > 1 and first.is_named)):
        best = [replace(column, is_one_set=True) for column in best]
    elif len(best) > 1 and role in (*AMOUNTS, "exercise"):
        raise UnclearLog(
            f"{place}: both `{first.title}` and `{best[1].title}` could give the {role}. "
            f"Choose with --log-columns '{role}=COLUMN', by its title or its number."
        )
    else:
        best = [first]
    return best + [Column(column.index, column.title) for column in rivals[len(best) :]]


def _by_cells(column: Column, cells: Sequence[str]) -> Column:
    def all_fit(pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell.lower()) for cell in cells)

    role = column.role
    if role in ("duration", "date") and has_word("time|zeit", column.title) and all_fit(_TIME_OF_DAY):
        role = role if column.unit_s else IGNORED
    elif role == "duration" and not column.unit_s:  # it may as well be a whole session's
        has_units = any(re.search(rf"\d ?({SECONDS}|{MINUTES})\b|\d:\d\d", cell.lower()) for cell in cells)
        role = role if has_units else IGNORED if all_fit(r"\d+ ?[hm]( ?\d+ ?m)?") else UNKNOWN
    elif role == "range":  # with no unit, a bare "Range" may be that of the repetitions
        has_unit = any("°" in text or has_word(DEGREES, text) for text in (column.title, *cells))
        role = role if has_unit or has_word(RANGE_OF_MOTION, column.title) else UNKNOWN
    elif role == "done" and any(is_number(cell) and cell not in ("0", "1") for cell in cells):
        role = UNKNOWN
    elif role == "sets" and all_fit(r"(set|satz|#) ?\d+"):
        role = "set"
    elif role == UNKNOWN and _are_weeks_or_weekdays(cells):
        return Column(column.index, column.title, "week" if has_word(WEEK, cells[0]) else "day", math.inf)
    return replace(column, role=role)


def _are_weeks_or_weekdays(cells: Sequence[str]) -> bool:
    """Dates do not count, since they could be those of an operation or a review."""
    schedules = map(tentative_schedule, set(cells))
    return max(map(len, cells)) > 2 and all(each and not (each.first or each.last) for each in schedules)
