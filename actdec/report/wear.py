"""For how long a sensor was worn on each day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple

from actdec.frontend.recording import Block, Recording


class Recorded(NamedTuple):
    """Time that has samples."""

    onset_s: float
    end_s: float
    clock: datetime | None  # at the onset


def noting_time(recording: Recording, recorded: list[Recorded]) -> Recording:
    """The same recording, whose blocks add to `recorded` as they are read. That spares a second reading."""

    def blocks() -> Iterator[Block]:
        for block in recording.blocks():
            onset_s, start = block.start_sample / recording.rate_hz, recording.start_time
            clock = block.clock or (start and start + timedelta(seconds=onset_s))
            recorded.append(Recorded(onset_s, onset_s + len(block.samples) / recording.rate_hz, clock))
            yield block

    return replace(recording, blocks=blocks)


def worn_s_by_day(
    recording: Recording, recorded: Iterable[Recorded], off_s: Iterable[tuple[float, float]]
) -> dict[str, float]:
    """By date or, without a clock, under the recording's name. `off_s` are starts and ends, which may overlap."""
    worn_s: dict[str, float] = defaultdict(float)
    pending = sorted(off_s, reverse=True)
    for day, onset_s, end_s in (part for each in recorded for part in _days(each, recording.zone)):
        own_s, now_s = 0.0, onset_s
        while pending and pending[-1][0] < end_s:
            off_start_s, off_end_s = pending[-1]
            own_s, now_s = own_s + max(0.0, off_start_s - now_s), max(now_s, off_end_s)
            if off_end_s > end_s:
                break
            pending.pop()
        worn_s[day or recording.name] += own_s + max(0.0, end_s - now_s)
    return dict(worn_s)


def _days(recorded: Recorded, zone: tzinfo | None) -> Iterator[tuple[str | None, float, float]]:
    """Cut at each midnight: the date, the start and the end."""
    onset_s, end_s, clock = recorded
    if clock is None:
        yield None, onset_s, end_s
        return
    local = clock.astimezone(zone) if zone else clock
    day, now_s = local.date(), onset_s
    while end_s - now_s > 1e-3:  # clocks are rounded, and no day should get a row from that
        # By timestamps, since a day on which the clocks change is not 24 hours long.
        midnight = datetime.combine(day + timedelta(days=1), time(), local.tzinfo)
        until_s = midnight.timestamp() - clock.timestamp() if local.tzinfo else (midnight - clock).total_seconds()
        yield day.isoformat(), now_s, min(end_s, onset_s + until_s)
        day, now_s = day + timedelta(days=1), onset_s + until_s
