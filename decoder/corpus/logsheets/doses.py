"""Sets, repetitions and holds, as people write them. What is not understood raises ValueError with the remedy."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from actdec.decoder.corpus.logsheets.matching import plain_text
from actdec.decoder.corpus.records import MOST_REPETITIONS

MOST_SETS_OF_ROW = 1000
_USUAL_SETS = 6  # at most; 10x3 is as likely to be 3 sets of 10

SETS = r"sets?|series?|satze?|saetze|rounds?|runden|durchgange|reeksen"
REPETITIONS = (
    r"reps?|repetitions?|repeats?|wdh|wh|wiederh|wiederholung(?:en)?|repeticion(?:es)?|repeticoes|ripetizioni|herhalingen"
    r"|repetitioner"
)
SECONDS, MINUTES = r"s|secs?|seconde?s?|seconden|secondi|segundos|sek|sekunden", r"mins?|minutes?|minuten"
DEGREES = r"°|deg|degs|degrees?|grad|grados|degres|gradi|graden"
_PER_SIDE = re.compile(
    r"(?:\b(?:on |for )?(?:each|per|both|ea|je|pro)\b|/) ?(?:sides?|legs?|arms?|seite)\b|\b(?:each|ea|e/s)$"
)
NOT_DONE = r"no|n|not done|skip(?:ped)?|missed|rest|off|nein|false|0"
TICK = r"x|yes|y|done|ok|ja|true|[✓✔☑✅√•]\ufe0f?"

_DECIMAL = r"\d+(?:[.,]\d+)?"
_LOAD = rf"(?:@|x|at|with)? ?{_DECIMAL} ?(?:kgs?|lbs?)\b"
_UNCOUNTED = rf"max|amrap|(?:to |until )?(?:failure|fatigue)|as (?:many as possible|tolerated|able)|{_DECIMAL} ?k?m"
_ADVICE = "Write a whole number, or such as 8-12, 3x10, 10/10/8 or 30 s."


@dataclass(frozen=True)
class Dose:
    """How much of an exercise makes one set. Nothing of it need be given."""

    repetitions: int | None = None  # of a range, the fewest
    most_repetitions: int | None = None  # only of a range
    hold_s: float | None = None  # of each repetition; of a range, the shortest
    range_deg: float | None = None  # of motion, in each repetition

    def __str__(self) -> str:
        count = " to ".join(str(each) for each in (self.repetitions, self.most_repetitions) if each is not None)
        amount = " x ".join(filter(None, [count, f"{self.hold_s:g} s" if self.hold_s else ""])) or "no count"
        return f"{amount} through {self.range_deg:g} degrees" if self.range_deg else amount


def check_limits(sets: float | None, repetitions: float | None = None) -> None:
    if sets and sets > MOST_SETS_OF_ROW:
        raise ValueError(f"The limit is {MOST_SETS_OF_ROW:,} sets in a row of the table. Check the column.")
    if repetitions and repetitions > MOST_REPETITIONS:
        raise ValueError(f"The limit is {MOST_REPETITIONS:,} repetitions in a set. Check the column.")


def read_set_count(cell: str) -> int | None:
    """Of a range, the fewest. None if the cell says more than how many sets there are."""
    text = re.sub(rf"^x ?| ?(?:{SETS}|x)$", "", _without_remarks(cell))
    if re.fullmatch(NOT_DONE, text):
        return 0
    if not re.fullmatch(rf"{_DECIMAL}(?:e\+?\d+)?|\d+-\d+", text):
        return None
    check_limits(float(text.partition("-")[0].replace(",", ".")))
    return _count(text).repetitions


@lru_cache(4096)
def read_doses(cell: str, set_count: int | None = None, *, sets_come_first: bool | None = None) -> tuple[Dose, ...]:
    """One for each set. `set_count` is what another column says, and `sets_come_first` what the title does of 3x10."""
    text = _without_remarks(cell)
    if re.fullmatch(NOT_DONE, text) and text != "0":
        return ()
    if re.search(r"\d{4}-\d\d-\d\d|\d-[a-z]{3}\b|\b[a-z]{3}-\d|\d[/.]\d\d?[/.]\d{4}", text):
        raise ValueError("A spreadsheet has made a date of it. Format the column as text, and type it again.")
    if len(stated := re.findall(rf"(\d+(?:-\d+)?) ?(?:{SETS})\b", text)) == 1:
        set_count = _agreed(set_count, read_set_count(stated[0]) or 0)
        text = re.sub(rf"[x, ]*{stated[0]} ?(?:{SETS})\b(?: ?(?:of|x|a|de|,)(?![a-z]))?", " ", text).strip()
    text = re.sub(rf" ?(?:{SETS}) (?:of|x|a|de)\b", "x", text)
    if is_held := bool(re.search(rf"\d ?(?:{REPETITIONS}|times)\b", text) or "hold" in text):
        text = re.sub(r"(?<=\d)[a-z ]*?(?:, ?| with | hold )(?=[a-z ]*\d+ ?(?:s|min))", "x", text)
    text = re.sub(rf"(?<![a-z])(?:{REPETITIONS}|times|steps|mal|holds?|for)\b\.?", "", text).strip(" ,")
    if sets_come_first is not None and not set_count:  # under "Sets/Reps", 3/10 is no list
        text = re.sub(r"^(\d+) ?[/,;] ?(?=[^/,;]+$)", r"\1x", text)
    if len(items := _items(text, set_count)) > 1:
        doses = [dose for item in items for dose in _sets(item, None, sets_come_first, is_held)]
        if len({dose.hold_s is None for dose in doses}) > 1:
            raise ValueError(_ADVICE)
        check_limits(_agreed(set_count, len(doses)))
        return tuple(doses)
    return _sets(text, set_count, sets_come_first, is_held)


@lru_cache(4096)
def read_seconds(cell: str, unit_s: float | None = None) -> float | None:
    """Of a range, the shortest. None if the cell is no length of time. `unit_s` is that of a bare number."""
    text = re.sub(rf"^({_DECIMAL}) ?[a-z]*-(?={_DECIMAL}(?!\d*:))[\d.,]+", r"\1", _without_remarks(cell))
    text = re.sub(r"\bholds?\b", "", text).strip(" .")
    if re.fullmatch(r"\d+:\d\d:00(\.0+)?", text) and text.strip("0:.") and not re.match(r"0+:00", text):
        raise ValueError("A spreadsheet may have taken minutes and seconds for hours. Write such as 90 s or 2 min.")
    if re.fullmatch(r"\d+(:\d\d){1,2}(\.\d+)?", text):
        return sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))
    if unit_s and re.fullmatch(_DECIMAL, text):
        return float(text.replace(",", ".")) * unit_s
    found = re.fullmatch(rf"(?:({_DECIMAL}) ?(?:{MINUTES}|'))? ?(?:({_DECIMAL}) ?(?:{SECONDS}|\"|''))?", text)
    if not found or not text:
        return None
    minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
    return 60 * minutes + seconds


@lru_cache(4096)
def read_degrees(cell: str) -> float | None:
    """Of such as 90, at least 90° or 0-90. None of all else: 30-60 may be an arc or a choice, and <90 is a limit."""
    text = re.sub(rf" ?(?:{DEGREES})(?![a-z])\.?", "", _without_remarks(cell.replace("\u00ba", "°")))
    found = re.fullmatch(rf"(?:0 ?(?:-|to) ?|(?:>=?|≥|~|at least|min\.?) ?)?({_DECIMAL})(?:\+| ?(?:-|to) ?0)?", text)
    range_deg = float(found[1].replace(",", ".")) if found else 0.0
    return range_deg if 0 < range_deg <= 360 else None


@lru_cache(4096)
def assumed_of(cell: str, role: str) -> str:
    """What the user should know of how the cell is read, if anything."""
    text = plain_text(cell)
    if _PER_SIDE.search(text):
        return "A count for each side is taken once; double the sets if they are separate"
    if re.search(r"\d ?k?m\b", text) and role != "duration":
        return "A distance is no count; for minutes, write min"
    is_range = re.search(r"\d ?(-|to) ?\d+ ?sets", text) or (role == "sets" and re.fullmatch(r"\d+ ?(-|to) ?\d+", text))
    return "Of a range of sets, the fewest are taken" if is_range else ""


def _without_remarks(cell: str) -> str:
    text = re.sub(r"(?<=\d) ?(?:-|to|bis) ?(?=\d)", "-", plain_text(cell).replace("*", "x"))
    text = re.sub(rf"{_PER_SIDE.pattern}|{_LOAD}", "", re.sub(r"[()]", " ", text).strip())
    return " ".join(text.split())


def _items(text: str, set_count: int | None) -> list[str]:
    """The parts of a list, such as 10/10/8."""
    if re.fullmatch(r"\d+,\d+", text) and set_count != 2:  # as likely a decimal comma
        return [text]
    if re.fullmatch(r"\d+( \d+)+|\d+(-\d+){2,}", text) or (set_count == 2 and _is_falling(text)):
        return re.split(r"[ -]", text)
    if re.fullmatch(rf"\d+,\d+ ?(?:{MINUTES})", text):
        return [text]
    *items, last = (item.strip() for item in re.split(r"[/,;]|\+(?= ?\d)", text))
    unit = re.fullmatch(rf"\d+ ?({SECONDS}|{MINUTES})", last)  # as in 30/30/20 s
    return [item + unit[1] if unit and item.isdecimal() else item for item in items] + [last]


def _is_falling(text: str) -> bool:
    found = re.fullmatch(r"(\d+)-(\d+)", text)
    return found is not None and int(found[1]) >= int(found[2])


def _sets(item: str, set_count: int | None, sets_come_first: bool | None, is_held: bool) -> tuple[Dose, ...]:
    """Of one amount, or of a product such as 3 x 10 or 3 x 10 x 5 s."""
    factors = [_amount(part.strip()) for part in re.split(r"(?<!ma)x", item) if part.strip()] or [Dose()]
    holds_s = [each.hold_s for each in factors if each.hold_s is not None]
    counts = [each for each in factors if each.hold_s is None]
    if len(holds_s) > 1 or len(counts) > 2:
        raise ValueError(_ADVICE)
    if len(counts) == 2 and _are_sets_second(counts[0].repetitions, counts[1].repetitions, set_count, sets_come_first):
        counts.reverse()
    counts_holds = holds_s and counts and (set_count == counts[0].repetitions or not (set_count or is_held))
    if len(counts) == 2 or counts_holds:
        if (written := counts.pop(0).repetitions) is None:
            raise ValueError(_ADVICE)
        set_count = _agreed(set_count, written)
    check_limits(set_count)
    dose = replace(counts[0] if counts else Dose(), hold_s=holds_s[0] if holds_s else None)
    return (dose,) * (1 if set_count is None else set_count)


def _are_sets_second(
    first: int | None, second: int | None, set_count: int | None, sets_come_first: bool | None
) -> bool:
    """Of the two numbers in a product such as 10 x 3."""
    if first is None or sets_come_first is False or (set_count and set_count == second != first):
        return True
    if not (sets_come_first or set_count) and second and first > max(second, _USUAL_SETS):
        raise ValueError(f"Either number could be the sets. Write {second} sets of {first}, or the reverse.")
    return False


def _amount(text: str) -> Dose:
    if re.fullmatch(_UNCOUNTED, text):
        return Dose()
    return _count(text) if (hold_s := read_seconds(text)) is None else Dose(hold_s=hold_s)


def _count(text: str) -> Dose:
    """A whole number, or a range of them."""
    if re.fullmatch(r"\d+(\.\d+)?e\+?\d+", text):
        check_limits(None, float(text))
        text = f"{float(text):f}".rstrip("0").rstrip(".")
    if not (found := re.fullmatch(r"(?:~ ?)?(\d+)(?:[.,]00?|\.0{4,}|\+|-(\d+))?", text)):
        raise ValueError(_ADVICE)
    check_limits(None, max(float(found[1]), float(found[2] or 0)))
    fewest, most = int(found[1]), int(found[2] or found[1])
    if most < fewest:
        raise ValueError(_ADVICE)
    return Dose(fewest, most if most > fewest else None)


def _agreed(set_count: int | None, written: int) -> int:
    if set_count and set_count != written:
        raise ValueError(f"That makes {written} set(s), but the row also says {set_count}. Make them agree.")
    return written
