"""A part of a recording, as a user names it: in seconds, or by the times that the page shows."""

import math
from datetime import datetime, time, timedelta

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.clock import LocalClock


def span_s(clock: LocalClock | None, text: str) -> tuple[float, float]:
    """Of `FROM,TO`. With colons, a time is of the day if the recording has a clock, and otherwise since its start."""
    try:
        first, second = (part.strip() for part in text.split(","))
        from_s = _time_s(clock, first, 0.0)
        to_s = _time_s(clock, second, from_s)
        if not (max(from_s, 0) < to_s < math.inf):
            raise ValueError
    except (ValueError, OverflowError):
        raise ActdecError(
            f"--span: got {text!r}. Give a start and a later end, as 600,900 in seconds or as 9:50:00,9:55:00."
        ) from None
    return max(from_s, 0), to_s


def _time_s(clock: LocalClock | None, text: str, after_s: float) -> float:
    if clock and "-" in text:
        return clock.time_s(datetime.fromisoformat(text).replace(tzinfo=None), after_s)
    if clock and ":" in text:
        moment = datetime.combine(clock.at(after_s), time.fromisoformat(f"0{text}" if text[1:2] == ":" else text))
        # The page shows the start to the second, so a time just before it is not the next day's.
        is_next_day = clock.time_s(moment.replace(tzinfo=None), after_s) < after_s - 60
        return clock.time_s(moment.replace(tzinfo=None) + timedelta(days=is_next_day), after_s)
    return sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))
