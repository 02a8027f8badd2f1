"""A part of a recording, as a user names it: in seconds, or by the times that the page shows."""

import math
from datetime import datetime, time, timedelta

from actdec.base.errors import ActdecError
from actdec.frontend.recording import Recording


def span_s(recording: Recording, text: str) -> tuple[float, float]:
    """Of `FROM,TO`. With colons, a time is of the day if the recording has a clock, and otherwise since its start."""
    try:
        first, second = (part.strip() for part in text.split(","))
        from_s = _time_s(recording, first, 0.0)
        to_s = _time_s(recording, second, from_s)
        if not (max(from_s, 0) < to_s < math.inf):
            raise ValueError
    except (ValueError, OverflowError):
        raise ActdecError(
            f"--span: got {text!r}. Give a start and a later end, as 600,900 in seconds or as 9:50:00,9:55:00."
        ) from None
    return max(from_s, 0), to_s


def _time_s(recording: Recording, text: str, after_s: float) -> float:
    start = shown_start(recording)
    if start and "-" in text:
        return (datetime.fromisoformat(text).replace(tzinfo=None) - start).total_seconds()
    if start and ":" in text:
        earliest = start + timedelta(seconds=after_s)
        moment = datetime.combine(earliest, time.fromisoformat(f"0{text}" if text[1:2] == ":" else text))
        # The page shows the start to the second, so a time just before it is not the next day's.
        is_next_day = moment < earliest - timedelta(minutes=1)
        return (moment + timedelta(days=is_next_day) - start).total_seconds()
    return sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))


def shown_start(recording: Recording) -> datetime | None:
    """The wall clock at the start."""
    start = recording.start_time
    return start and (start.astimezone(recording.zone) if recording.zone else start).replace(tzinfo=None)
