"""Dates, weekdays and weeks of a programme, as people write them."""

import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, cached_property, lru_cache

from actdec.decoder.corpus.logsheets.matching import LONGEST_VALUE, plain_text
from actdec.decoder.corpus.logsheets.schedule import EVERY_DAY, Schedule, Spans
from actdec.frontend.readers.times.dates import AmbiguousDate, find_date_order

WEEK = r"weeks?|wks?|wochen?|weken|semanas?|semaines?|settiman[ae]"
DAY = r"days?|tage?|dag(?:en)?|dias?|jours?|giorn[oi]"
DAILY = r"daily|(?:every|each) ?day|all(?: days)?|taglich|jeden tag|dagelijks|diario|tous les jours"

_MONTHS = (
    *("jan", "feb", "mar|mrz", "apr", "may|mai", "jun"),
    *("jul", "aug", "sep", "oct|okt", "nov", "dec|dez"),
)
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
# Apps write dates in the phone's language. Any beginning of these names counts that tells the month.
_FOREIGN_MONTHS = (
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mrt april maj juni juli augusti september oktober november december",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_FOREIGN_DATE = re.compile(
    r"(?<!\d)(\d\d?)(?:er|\.)?[- ](?:de )?([^\W\d]{3,})\.?[- ](?:de )?(\d{4})(?!\d)(?: \u0433\.?)?"
)
_YEAR_FIRST_DATE = re.compile(r"(\d{4}) ?[年.] ?(\d\d?) ?[月.] ?(\d\d?)[日.]")
_BEFORE_TIME = r"t|,? (?:(?:at|a|a las|as|um|om|alle|kl\.?) )?"
_HOURS_AND_MINUTES, _ZONE = r"\d\d?(?::| ?h ?)\d\d", r"z| ?[-+]\d\d:?\d\d(?![-\d])"
_TIME = rf"(?:(?:{_BEFORE_TIME}){_HOURS_AND_MINUTES}(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.? ?m\.?)?(?:{_ZONE})?)?"
_DATE = re.compile(
    rf"(?<!\d)(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{{4}}|\d\d)"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH}[-,. /]+(?:\d{{4}}|\d\d)|{_MONTH}\.? \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
    rf"|20\d{{6}}|[45]\d{{4}}(?:\.\d+)?)(?![\d:]){_TIME}"
)
_EXCEL_EPOCH = date(1899, 12, 30)
_FROM, _UNTIL = r"from|since|starting|ab|vom|von", r"-|to|until|till|through|thru|bis"
_ONWARDS = r"\+|-|on|onwards?|and later"
_NUMBERS = rf"\d{{1,3}}(?: ?(?:{_UNTIL}) ?\d{{1,3}}| ?(?:{_ONWARDS})(?![a-z]| ?[a-z]))?"
_NUMBERED = re.compile(
    rf"(?:(?P<weeks>{WEEK}|w)|(?P<days>{DAY}|d))?\.? ?(?P<spans>{_NUMBERS}(?: ?(?:[,;/&]|and) ?{_NUMBERS})*)"
    r"(?:[-,: ]+(?P<rest>[a-z].*))?"
)
# With the fewest letters that tell a day in that language
_WEEKDAYS = {
    "mondays tuesdays wednesdays thursdays fridays saturdays sundays": 2,
    "montags dienstags mittwochs donnerstags freitags samstags sonntags": 2,
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag": 2,
    "lundi mardi mercredi jeudi vendredi samedi dimanche": 3,
    "lunes martes miercoles jueves viernes sabado domingo": 3,
    "lunedi martedi mercoledi giovedi venerdi sabato domenica": 3,
}
_WEEKDAY_NUMBERS = {"m": 0, "w": 2, "weds": 2, "r": 3, "f": 4} | {
    name[:length]: number
    for names, fewest in _WEEKDAYS.items()
    for number, name in enumerate(names.split())
    for length in range(fewest, len(name) + 1)
}
_ADVICE = "Write a date with its year, weekdays such as Mon, Wed, Fri, or weeks such as week 1-2."


class DayReader:
    """For one sheet, whose dates together settle whether the day or the month comes first."""

    def __init__(self, texts: Iterable[str], order: str | None, recorded_days: Collection[date] | None = None) -> None:
        """If they do not, the order counts in which some of them are `recorded_days`."""
        self._texts, self._given_order, self._recorded_days = texts, order, recorded_days
        self.schedule = cache(self._schedule)

    def day(self, cell: str) -> date:
        """Of a cell that must hold one date."""
        if not (schedule := self.schedule(cell)).first or schedule.first != schedule.last:
            raise ValueError("Write one date, such as 2024-05-31.")
        return schedule.first

    def _schedule(self, cell: str, numbers: str = "") -> Schedule:
        """`numbers` says whether bare ones are weeks or days. Raises ValueError with the remedy."""
        if len(text := _with_known_dates(plain_text(cell)).strip(".: ")) > LONGEST_VALUE:
            raise ValueError(_ADVICE)
        if re.fullmatch(DAILY, text):
            return EVERY_DAY
        if found := re.fullmatch(rf"(?:{_FROM}) (.+?)(?: (?:{_UNTIL}) (.+))?", text):
            return self._between(found[1], found[2], numbers)
        if found := re.fullmatch(rf"(?:{_UNTIL}) (.+)", text):
            return self.schedule(found[1], numbers).up_to()
        if dates := _DATE.findall(text):
            return self._of_dates(dates, re.sub(r"[a-z]+\.?|[,()]", _unless_weekday, _DATE.sub("@", text)))
        if found := re.fullmatch(rf"((?:{WEEK}|{DAY}) ?\d+) ?(?:{_UNTIL}) ?((?:{WEEK}|{DAY}) ?\d+)", text):
            return self._between(found[1], found[2], numbers)
        if (found := _NUMBERED.fullmatch(text)) and (found["weeks"] or found["days"] or numbers):
            spans, are_weeks = _spans(found["spans"]), found["weeks"] or (not found["days"] and numbers == "weeks")
            own = Schedule(weeks=spans) if are_weeks else Schedule(days=spans)
            return own & self.schedule(found["rest"]) if found["rest"] else own
        return Schedule(weekdays=_weekdays(text))

    def _between(self, first: str, last: str | None, numbers: str) -> Schedule:
        begun = self.schedule(first, numbers)
        if begun.weekdays and last:
            return Schedule(weekdays=_weekdays(f"{first}-{last}"))
        numbers = "weeks" if begun.weeks else "days" if begun.days else ""
        return begun.onwards() & (self.schedule(last, numbers).up_to() if last else EVERY_DAY)

    def _of_dates(self, texts: list[str], shape: str) -> Schedule:
        """In `shape`, each date is an @."""
        days = [_date(text, self._order if _has_order(text) else "dmy") for text in texts]
        if not (found := re.fullmatch(rf"@(?:(?:{_UNTIL})@|(?P<open>{_ONWARDS}))?", shape.replace(" ", ""))):
            raise ValueError("Write one date, or two with `to` between them.")
        return Schedule(first=days[0]) & Schedule(last=None if found["open"] else days[-1])

    @cached_property
    def _order(self) -> str:
        dates = [each for text in set(self._texts) for each in _DATE.findall(plain_text(text)) if _has_order(each)]
        with suppress(AmbiguousDate):
            return find_date_order(sorted(f"{_numeric_part(each)} 0:00" for each in dates), self._given_order)
        readings = {order: [_date(each, order) for each in dates] for order in ("dmy", "mdy")}
        fitting = [order for order, days in readings.items() if set(days) & set(self._recorded_days or ())]
        serves_undated = self._recorded_days is not None and not self._recorded_days
        is_immaterial = readings["dmy"] == readings["mdy"] or (serves_undated and len(set(readings["dmy"])) == 1)
        if len(fitting) != 1 and not is_immaterial:
            raise ValueError("Its day and month could be swapped. Give --date-order dmy or mdy.")
        return (fitting or ["dmy"])[0]


_TRIAL_READERS = [DayReader(["1/1/2000"], order) for order in ("dmy", "mdy")]


@lru_cache(4096)
def tentative_schedule(text: str) -> Schedule | None:
    """None if the text names no days. Its day and month may be swapped."""
    for reader in _TRIAL_READERS:
        with suppress(ValueError):
            return reader._schedule(text)
    return None


def _with_known_dates(text: str) -> str:
    def in_numbers(found: re.Match[str]) -> str:
        day, word, year = found.groups()
        named = (enumerate(names.split(), start=1) for names in _FOREIGN_MONTHS)
        months = {number for names in named for number, name in names if name.startswith(word)}
        return f"{year}-{months.pop()}-{day}" if len(months) == 1 else found[0]

    return _FOREIGN_DATE.sub(in_numbers, _YEAR_FIRST_DATE.sub(r"\1-\2-\3", text))


def _fields(text: str) -> list[str]:
    return re.findall(rf"\d+|{_MONTH}", text)


def _numeric_part(text: str) -> str:
    """Of a date such as `6. 5. 2024 10:00`. Its points tell that the day comes first."""
    return ("." if "." in text[:3] else "/").join(_fields(text)[:3])


def _has_order(text: str) -> bool:
    return bool(re.match(r"\d\d?[-/.] ?\d\d?[-/.]", text))


def _date(text: str, order: str) -> date:
    fields = _fields(text)
    if len(fields[0]) == 5 and fields[0].isdecimal():
        return _EXCEL_EPOCH + timedelta(days=int(fields[0]))
    if len(fields[0]) == 8 and fields[0].isdecimal():
        fields = [text[:4], text[4:6], text[6:8]]
    order = "mdy" if fields[0].isalpha() else "ymd" if len(fields[0]) == 4 else order
    day, month, year = (fields[order.index(letter)] for letter in "dmy")
    named = (number for number, names in enumerate(_MONTHS, start=1) if re.match(names, month))
    with suppress(ValueError):
        found = date(int(year) + 2000 * (len(year) == 2), int(month) if month.isdecimal() else next(named), int(day))
        if found > _EXCEL_EPOCH:
            return found
    raise ValueError("There is no such date. Write it as 2024-05-31.")


def _unless_weekday(word: re.Match[str]) -> str:
    return "" if word[0].rstrip(".") in _WEEKDAY_NUMBERS or word[0] in ",()" else word[0]


def _spans(text: str) -> Spans:
    spans = []
    for part in re.findall(_NUMBERS, text):
        first, *last = map(int, re.findall(r"\d+", part))
        spans.append((first, last[0] if last else first if part.isdecimal() else math.inf))
    if not all(1 <= first <= last for first, last in spans):
        raise ValueError("Weeks and days count from 1, and the earlier comes first.")
    return tuple(spans)


def _weekdays(text: str) -> frozenset[int]:
    if found := re.fullmatch(rf"(?:{DAILY}),? \(?(?:except|but|not|ausser) (.+?)\)?", text):
        return frozenset(range(7)) - _weekdays(found[1])
    text = re.sub(r"\bweekends?\b", "sat-sun", re.sub(r"\b(week|work) ?days\b", "mon-fri", text))
    if text not in _WEEKDAY_NUMBERS and re.fullmatch(r"m?(tu?)?w?(th|r)?f?(sa)?(su)?", text):  # as in MWF
        text = " ".join(re.findall(r"t[uh]?|s[au]|.", text))
    if re.search(r"\b(w|th|r)\b", text):  # then a lone T is no Thursday
        text = re.sub(r"\bt\b(?=.*\b(w|th|r)\b)", "tu", text)
    text = re.sub(r"\.? ?(-|\b(to|through|thru|bis)\b) ?", "-", re.sub(r"\b(and|und|on|every|only)\b", " ", text))
    days: list[int] = []
    for part in re.findall(r"[^\s,;/&+.]+", text) or [""]:
        if not set(names := part.split("-")) <= set(_WEEKDAY_NUMBERS):
            raise ValueError(_ADVICE)
        first, *others = (_WEEKDAY_NUMBERS[name] for name in names)
        days += [(first + n) % 7 for n in range((others[0] - first) % 7 + 1)] if len(others) == 1 else [first, *others]
    return frozenset(days)
