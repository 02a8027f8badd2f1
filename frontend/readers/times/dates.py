"""Dates and times of day, in the spellings that devices and spreadsheets use."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo

_SPELLING = re.compile(
    r"(?:(?P<a>\d{1,4})(?P<mark>[-/. ])(?P<b>\d{1,2}|[a-z]{3})(?P=mark)(?P<c>\d{1,4})(?P<gap>T|,? +))?"
    r"(?P<hour>\d{1,3}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?"
    r"(?P<half> ?[ap]m)?(?P<zone> ?(?:z|utc|[-+]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class AmbiguousDate(ValueError):
    def __init__(self, example: str) -> None:
        super().__init__(f"in {example!r}, day and month could be swapped. Give --date-order dmy or mdy.")


@dataclass(frozen=True)
class DateSpelling:
    pattern: str  # for polars, after `FRACTION_MARK` has been replaced
    zone: tzinfo | None
    has_date: bool


FRACTION_MARK = (r"(:\d\d:\d\d)[,:](\d)", "${1}.${2}")
MINUTES_ONLY = r"(\d+):(\d\d[.,]\d+)"  # Excel's mm:ss.0; without the fraction it could be hours and minutes


def is_time(text: str) -> bool:
    return bool(_SPELLING.fullmatch(text) or re.fullmatch(MINUTES_ONLY, text))


def is_day(text: str) -> bool:
    return ":" not in text and is_time(f"{text} 0:00")


def is_timecode(text: str) -> bool:
    """Whether it ends in a count of video frames, whose rate it does not tell."""
    return re.fullmatch(r"\d+:\d\d:\d\d[:;]\d\d?", text) is not None


def find_date_order(examples: Iterable[str], given: str | None) -> str:
    """ymd, dmy or mdy. Raises AmbiguousDate unless the dates or the user settle it."""
    dates = [found for found in map(_SPELLING.fullmatch, examples) if found and found["a"]]
    if not dates or len(dates[0]["a"]) == 4:
        return "ymd"
    if given:
        return given
    if not dates[0]["b"].isdecimal() or dates[0]["mark"] == "." or any(int(found["a"]) > 12 for found in dates):
        return "dmy"
    if any(found["b"].isdecimal() and int(found["b"]) > 12 for found in dates):
        return "mdy"
    raise AmbiguousDate(dates[0][0])


def spelling_of(example: str, order: str) -> DateSpelling | None:
    if not (found := _SPELLING.fullmatch(example)):
        return None
    date = ""
    if found["a"]:
        year = "%Y" if len(found["a" if order == "ymd" else "c"]) == 4 else "%y"
        codes = {"y": year, "m": "%m" if found["b"].isdecimal() else "%b", "d": "%d"}
        date = found["mark"].join(codes[letter] for letter in order) + found["gap"]
    time = ("%I" if found["half"] else "%H") + ":%M" + (":%S%.f" if found["second"] else "")
    half, zone = (found["half"] or "")[:-2] + ("%p" if found["half"] else ""), found["zone"] or ""
    zone_code = re.sub(r"[-+].*", "%#z", zone)
    return DateSpelling(date + time + half + zone_code, _zone_of(found), bool(found["a"]))


def parse_date(text: str, order: str | None = None) -> datetime | None:
    """None unless it is a date with a time."""
    found, seconds = _SPELLING.fullmatch(text.strip()), parse_time_of_day(text)
    if not found or not found["a"] or seconds is None:
        return None
    fields = dict(zip(find_date_order([found[0]], order), found.group("a", "b", "c"), strict=True))
    try:
        month = int(fields["m"]) if fields["m"].isdecimal() else _MONTHS.index(fields["m"].lower()) + 1
        day = datetime(
            int(fields["y"]) + 2000 * (len(fields["y"]) <= 2), month, int(fields["d"]), tzinfo=_zone_of(found)
        )
    except ValueError:
        return None
    return day + timedelta(seconds=seconds)


def parse_time_of_day(text: str) -> float | None:
    """In seconds, whatever date stands before it."""
    if short := re.fullmatch(MINUTES_ONLY, text.strip()):
        return 60 * int(short[1]) + float(short[2].replace(",", "."))
    if not (found := _SPELLING.fullmatch(text.strip())):
        return None
    hour = int(found["hour"]) % 12 + 12 * ("p" in found["half"].lower()) if found["half"] else int(found["hour"])
    return 3600 * hour + 60 * int(found["minute"]) + float(f"{found['second'] or 0}.{found['fraction'] or 0}")


def _zone_of(found: re.Match[str]) -> tzinfo | None:
    if not (offset := re.fullmatch(r" ?([-+])(\d\d):?(\d\d)?", found["zone"] or "")) or int(offset[2]) > 23:
        return UTC if found["zone"] else None
    return timezone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0) % 60))
