"""The units and epochs in which clocks count."""

import math
import re
from datetime import UTC, datetime, timedelta

TICKS_PER_S = {
    "s": 1.0,
    "ms": 1e3,
    "us": 1e6,
    "ns": 1e9,
    "100us": 1e4,
    "32768hz": 32768.0,
    "min": 1 / 60,
    "h": 1 / 3600,
    "days": 1 / 86400,
}
_UNIT_WORDS = {
    "ms": "ms|msecs?|millis|millise[ck](ond|unde)[ens]*",
    "us": "[uµμ]s|usecs?|micros|microseconds?",
    "ns": "ns|nsecs?|nanos|nanoseconds?",
    "s": "s|secs?|sek|seconde?s?|sekunden?|segundos?",
    "samples": "index|samples?|frames?|counter",
    "min": "mins?|minute[ns]?",
    "h": "hours?",
    "days": "days?",
}
_UNIX_TIMES_S = (1e9, 4e9)  # the years 2001 to 2096
_DAY_COUNTS = {  # the number that each gives 1 January 2000
    "Excel's serial dates": 36526,
    "MATLAB's serial dates": 730486,
}
_CENTURY_DAYS = 36525
_RATE_AGREEMENT = 0.2  # generous, since units differ a thousandfold
_LONGEST_STEP_S = 0.15  # a longer step without a unit could as well be one of milliseconds, at some kHz


def unit_in(name: str) -> str | None:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    units = (unit for unit, spelling in _UNIT_WORDS.items() if any(re.fullmatch(spelling, word) for word in words))
    return next(units, None)


def guess_unit(first_stamp: float, step: float, given_hz: float | None) -> str | None:
    """None where the numbers could be in several units."""
    if step < TICKS_PER_S["days"] and dated(first_stamp, "days"):
        return "days"
    for unit, ticks_per_s in TICKS_PER_S.items():
        if unit in ("s", "ms", "us", "ns", "100us") and dated(first_stamp, unit) and step < ticks_per_s:
            return unit
        if given_hz and math.isclose(ticks_per_s / step, given_hz, rel_tol=_RATE_AGREEMENT):
            return unit
    if given_hz and step == 1:
        return "samples"
    return "s" if step < _LONGEST_STEP_S else None


def is_unix_time(stamp: float) -> bool:
    return any(dated(stamp, unit) for unit in ("s", "ms", "us", "ns"))


def dated(stamp: float, unit: str) -> tuple[datetime, str] | None:
    """The date that so large a stamp stands for, and the name of that way to count."""
    for name, first in _DAY_COUNTS.items() if unit == "days" else ():
        if 0 <= stamp - first < _CENTURY_DAYS:
            return datetime(2000, 1, 1) + timedelta(milliseconds=round((stamp - first) * 86_400_000)), name
    if _UNIX_TIMES_S[0] < (time_s := stamp / TICKS_PER_S.get(unit, math.inf)) < _UNIX_TIMES_S[1]:
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s), "Unix time"
    return None
