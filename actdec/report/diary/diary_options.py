"""What a user can tell the diary. Importing this module loads no heavy library."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from actdec.base.options import number, option


def _time_of_day(value: Any) -> str:
    if not (found := re.fullmatch(r"([01]?\d|2[0-3])(?::([0-5]\d)(?::00)?)?", str(value).strip())):
        raise ValueError(f"got {value!r}; give a time of day, such as 04:00.")
    return f"{found[1]:0>2}:{found[2] or '00'}"


@dataclass(frozen=True)
class DiaryOptions:
    day_start: str = option(
        "00:00", _time_of_day, "HH:MM", "when a day begins; what is done earlier counts for the day before"
    )
    min_wear_h: float = option(
        8.0, number(0, 24), "H", "on a day with fewer hours of wear, adherence is unknown (default: 8)"
    )

    @property
    def day_start_after_midnight(self) -> timedelta:
        hours, minutes = map(int, self.day_start.split(":"))
        return timedelta(hours=hours, minutes=minutes)
