"""What the wearables' own files share: packets of even samples, each with a time from the device's clock."""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.sheet import Rows, Sheet, take_columns

logger = logging.getLogger(__name__)

READ_BYTES = 1 << 20
_MOST_RATE_ERROR = 0.2  # a packet that is later than this follows a gap


class Packets(NamedTuple):
    times_s: np.ndarray  # of each sample, since 1970 by the device's own clock
    samples: np.ndarray


def wearable_sheet(
    path: Path,
    device: str,
    channels: Sequence[str],
    packets: Callable[[], Iterator[Packets]],
    start_of: Callable[[float], datetime],
) -> Sheet:
    """`start_of` turns the first sample's time into a date. Any channel after the third is a gyroscope's."""
    first = next((each for each in packets() if len(each.samples)), None)
    if first is None or len(first.samples) < 2:
        raise ActdecError(f"{path}: holds no whole block of samples. Download it from the {device} again.")
    return Sheet(
        path,
        (*channels, "time"),
        partial(_read, packets, float(first.times_s[0])),
        row_word="sample",
        assumptions=(f"It is read as the {device}'s own file. Acceleration is in g.",),
        units=(*["g"] * 3, *["deg/s"] * (len(channels) - 3), "s"),
        clock=(len(channels), "s"),
        start_time=start_of(float(first.times_s[0])),
        is_even=True,
    )


def measured_pace(nominal_steps_s: np.ndarray, steps_s: np.ndarray) -> float:
    """The true rate as a share of the nominal one, by the steps from packet to packet.

    A slow device's packet lasts for many seconds, and at the nominal rate it would end well before the next begins.
    """
    is_usual = np.abs(steps_s - nominal_steps_s) < _MOST_RATE_ERROR * nominal_steps_s
    return float(nominal_steps_s[is_usual].sum() / steps_s[is_usual].sum()) if is_usual.any() else 1.0


def stated_zone(header: str, key: str) -> tzinfo | None:
    """Of a line such as `TimeZone: -05:00:00` or `Time Zone:GMT +01`."""
    found = re.search(rf"^{key}: *(?:GMT ?)?([-+]?)([01]?\d)(?::([0-5]\d))?", header, re.MULTILINE)
    return found and timezone(int(found[1] + "1") * timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))


def local_date(zone: tzinfo | None, time_s: float) -> datetime:
    """Of a clock that counts the wall's time since 1970."""
    return datetime.fromtimestamp(time_s, UTC).replace(tzinfo=zone)


def warn_of_damage(path: Path, count: int, what: str) -> None:
    if count:
        logger.warning(f"{path}: {count} damaged {what}(s) are left out, and count as gaps.")


def warn_of_cut(path: Path) -> None:
    logger.warning(f"{path}: is cut off; what is there is read.")


def _read(
    packets: Callable[[], Iterator[Packets]], first_s: float, columns: Sequence[int], time_column: int | None
) -> Iterator[Rows]:
    count = 0
    for times_s, samples in packets():
        if any(column >= samples.shape[1] for column in columns):
            raise ActdecError("--channels: `time` is the device's clock, and no channel. Leave it out.")
        if len(samples):
            numbers = range(count + 1, (count := count + len(samples)) + 1)
            yield Rows(np.ascontiguousarray(take_columns(samples, columns)), numbers, times_s - first_s)
