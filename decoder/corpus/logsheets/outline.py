"""Telling the exercises of a sheet from its headings, totals and remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import pairwise

from actdec.decoder.corpus.logsheets.columns import AMOUNTS, WHEN, WHO, Column, having
from actdec.decoder.corpus.logsheets.days import tentative_schedule
from actdec.decoder.corpus.logsheets.grid import Grid
from actdec.decoder.corpus.logsheets.matching import plain_text, words_of
from actdec.decoder.corpus.logsheets.titles import PERSON

_TOTAL = r"(?:sub|grand)? ?totals?|sum|summe|gesamt(?:summe)?|insgesamt|totaal|totale|average|mean|overall|altogether"
_BESIDE_TOTAL = (
    r"grand|sub|sets|reps|repetitions|volume|weekly|daily|week|day|session|per|for|of|in|the|this|all|exercises?|number"
    r"|no|done|completed|count|time|today"
)
_REST = r"rest(?: days?| timer?| period)?|day off|off|no exercises?|ruhe(?:tag|zeit)|pause|descanso|repos"
_KIND_OF_SET = r"warm|drop|fail|work|normal|top|back|max|amrap|left|right|sets?\b|satz|serie|aufwarm|chauff|calent"
_SECTION = re.compile(
    r"(?:warm(?:ing)? ?(?:up|down)|cool(?:ing)? ?down|strength(?:ening)?|balance|stretch(?:ing|es)|mobility|flexibility"
    r"|core|cardio|endurance|conditioning|range of motion|rom|(?:upper|lower) (?:body|limbs?)|legs|arms|main(?: part)?"
    r"|morning|afternoon|evening|aufwarmen|kraft|dehnen|hauptteil)(?: training| work)?"
    r"|(?:phase|stage|part|block|circuit|superset|section|session|workout|level) (?:\d+|[a-z]|[ivx]+)\b.*"
    r"|.*\b(?:exercises|programme|program|routine|ubungen)"
)
_PERSON_HEADING = re.compile(
    rf"(?i)(?:(?:{PERSON})(?: ?(?:id|name|no\.?|code))?|id|name)(?: ?[:#] ?(?P<named>[^,;(]+).*| (?P<coded>\S*\d\S*))"
)
_KEY_OF_A_VALUE = re.compile(rf"(?i)({PERSON})( id| name)?:?|\w+:")  # as in the two cells "Date:" and "4 March"
_MOST_WORDS = 6  # of an exercise's name; more make a remark


class Kind(Enum):
    EXERCISE = "an exercise"
    NAME = "the exercise of the rows below"
    UNCOUNTED = "an exercise with no count"
    VALUES = "a person or a day for the rows below"  # in their own columns
    PERSON = "the person of the rows below"
    DAYS = "the days of the rows below"
    REST = "a rest"
    INTERLUDE = "a pause or a note between two sets"
    TOTAL = "a total"
    HEADING = "a heading or a remark"


@dataclass(frozen=True)
class Line:
    number: int
    cells: Sequence[str]
    kind: Kind
    text: str = ""  # of a heading, what counts in it


def outline(grid: Grid) -> list[Line]:
    """Each row of the table, with what it is."""
    (exercise,) = having(grid.columns, "exercise")
    lines = [line for number, cells in grid.rows for line in _lines(number, cells, grid.columns, exercise)]
    for n, (line, later) in enumerate(pairwise(lines)):
        if line.kind is Kind.UNCOUNTED and later.kind is Kind.EXERCISE and not later.cells[exercise.index]:
            lines[n] = replace(line, kind=Kind.NAME)
    return _with_sections(lines, exercise)


def _with_sections(lines: Sequence[Line], exercise: Column) -> list[Line]:
    """A name with no count is an exercise, unless its words, its capitals or its place make it a heading."""
    counted = [line.cells[exercise.index] for line in lines if line.kind is Kind.EXERCISE]
    styles = set(map(_style, filter(None, counted)))
    if not styles:
        return list(lines)
    uncounted = [n for n, line in enumerate(lines) if line.kind is Kind.UNCOUNTED]
    precedes_exercise = [later.kind is Kind.EXERCISE for later in lines[1:]] + [False]

    def stands_out(line: Line) -> bool:
        return _is_section(line.text) or _style(line.text) > max(styles)

    headings = {n for n in uncounted if stands_out(lines[n]) and (precedes_exercise[n] or n + 1 in uncounted)}
    opens_with_one = len(uncounted) > 1 and uncounted[0] == 0 and all(precedes_exercise[n] for n in uncounted)
    if headings or opens_with_one:  # then the sheet is laid out in sections, and less is needed to be a heading
        headings |= {n for n in uncounted if _is_section(lines[n].text)}
        headings |= {n for n in uncounted if precedes_exercise[n] and _style(lines[n].text)}
    return [replace(line, kind=Kind.HEADING) if n in headings else line for n, line in enumerate(lines)]


def headings_above(grid: Grid) -> list[Line]:
    """Those above the header, and in it where it has one in place of "Exercise"."""
    in_header = [(grid.header_line, [column.title]) for column in having(grid.columns, "exercise")]
    return [line for number, cells in (*grid.above, *in_header) for line in _headings_in(number, cells)]


def _headings_in(number: int, cells: Sequence[str]) -> list[Line]:
    """The person and the days that a line names, such as "Patient: s5" or "Phase 2 (weeks 3-6)"."""
    filled = [cell for cell in cells if cell]
    text, found = ": ".join(cell.rstrip(": ") for cell in filled), []
    if person := _PERSON_HEADING.match(": ".join(cell.rstrip(": ") for cell in filled[:2])):
        name = re.split(r": | [-\u2013\u2014] ", person["named"] or person["coded"])[0].strip(" :,")
        found, text = [Line(number, cells, Kind.PERSON, name)], text.replace(name, "", 1)
    pieces = [text] if tentative_schedule(text) else re.split(r": | [-\u2013\u2014] (?=\D)|[()]", text)
    return found + [
        Line(number, cells, Kind.DAYS, piece) for piece in pieces if len(piece) > 1 and tentative_schedule(piece)
    ]


def _lines(number: int, cells: Sequence[str], columns: Sequence[Column], exercise: Column) -> list[Line]:
    """One, unless the row is a heading that names several things."""
    filled = [column for column in columns if cells[column.index]]
    label, amounts = cells[exercise.index], having(filled, *AMOUNTS, "entry")
    if amounts and all(cells[each.index].casefold() == each.title.casefold() for each in amounts):  # the header again
        return [] if label in ("", exercise.title) else _heading(number, [label], cells)
    if len(filled) == 2 and _KEY_OF_A_VALUE.fullmatch(cells[filled[0].index]):
        return _heading(number, cells, [""] * len(cells))
    if aside := _total_or_rest(cells, filled, label):
        return [Line(number, cells, *aside)]
    if amounts or (label and having(filled, "set", "done", "frequency")):
        return [Line(number, cells, Kind.EXERCISE)]
    return _name_alone(number, cells, label) if label else _with_no_name(number, cells, filled)


def _total_or_rest(cells: Sequence[str], filled: Sequence[Column], label: str) -> tuple[Kind, str] | None:
    """Such a row may hold numbers, and yet is no set."""
    text = label or cells[filled[0].index]
    subjects = [cells[column.index] for column in having(filled, "subject")] if label else []
    means_everyone = not label and text.lower() == "all"
    if not means_everyone and _is_total(text, subjects):
        return Kind.TOTAL, text
    has_count = any(re.fullmatch(r"[1-9]\d*([.,]0+)?", cells[c.index]) for c in having(filled, "repetitions"))
    if re.fullmatch(_REST, plain_text(label)) and not has_count:
        return Kind.HEADING if having(filled, *AMOUNTS, "entry") else Kind.REST, label
    word = "" if _counts_any(cells, filled) else _in_place_of_a_set(cells, filled)
    return (Kind.INTERLUDE, word) if word else None


def _name_alone(number: int, cells: Sequence[str], label: str) -> list[Line]:
    is_remark = len(label.split()) > _MOST_WORDS or re.search(r"^[#*]|:|[.!]$", label)
    if is_remark or _headings_in(number, [label]):
        return _heading(number, [label], cells)
    return [Line(number, cells, Kind.UNCOUNTED, label)]


def _with_no_name(number: int, cells: Sequence[str], filled: Sequence[Column]) -> list[Line]:
    text = cells[filled[0].index]
    are_values = filled == having(filled, *WHO, *WHEN) and (len(filled) > 1 or _fits(filled[0], text))
    return [Line(number, cells, Kind.VALUES)] if are_values else _heading(number, [text], [""] * len(cells))


def _counts_any(cells: Sequence[str], filled: Sequence[Column]) -> bool:
    return any(cells[column.index].strip("0.,") for column in having(filled, "repetitions", "total"))


def _in_place_of_a_set(cells: Sequence[str], filled: Sequence[Column]) -> str:
    """Apps give a rest or a note a row of its own, and say so, in the user's language, in place of the set's number."""
    texts = (cells[column.index] for column in having(filled, "set"))
    words = (text for text in texts if not re.fullmatch(r"[A-Za-z]{1,2}|.|.*\d.*", text))  # W marks a warm-up
    return next((word for word in words if not re.search(_KIND_OF_SET, plain_text(word))), "")


def _heading(number: int, texts: Sequence[str], cells: Sequence[str]) -> list[Line]:
    """`cells` may hold a person or a day beside it."""
    lines = _headings_in(number, texts) or [Line(number, cells, Kind.HEADING, " ".join(filter(None, texts)))]
    return [replace(line, cells=cells) for line in lines]


def _fits(column: Column, text: str) -> bool:
    """Whether a cell that is alone in its row is what its column is for, and no heading."""
    schedule = tentative_schedule(text)
    if column.role in WHEN:
        return bool(schedule.weeks) == (column.numbers == "weeks") if schedule else not re.search("[A-Za-z]", text)
    is_days = schedule and re.search(r"[ /.-]|day", text)  # Sam and W1 are people
    return not (is_days or _is_section(text) or ":" in text or len(text.split()) > 4)


def _is_total(text: str, subjects: Sequence[str]) -> bool:
    """Unlike "Total knee extension"."""
    rest, count = re.subn(rf"\b(?:{_TOTAL})\b|^all$", "", " ".join(words_of(re.sub(r"\S*\d\S*", "", text))))
    if not count:
        return False
    own = {word for subject in subjects for word in words_of(subject)}
    others = " ".join(word for word in rest.split() if word not in own and not re.fullmatch(_BESIDE_TOTAL, word))
    return not others or _is_section(others) or bool(tentative_schedule(others))


def _is_section(text: str) -> bool:
    return bool(_SECTION.fullmatch(" ".join(words_of(re.sub(r"\(.*\)|^\w[.)] ", "", text)))))


def _style(text: str) -> int:
    """How much its capitals make it stand out."""
    return 2 if text.isupper() and len(text) > 4 else int(text[0].isupper())
