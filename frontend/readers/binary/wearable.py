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
    """`start_of` turns the first sample's time into a date."""
    first = next((each for each in packets() if len(each.samples)), None)
    if first is None or len(first.samples) < 2:
        raise ActdecError(f"{path}: holds no whole block of samples. Download it from the {device} again.")
    return Sheet(
        path,
        (*channels, "time"),
        partial(_read, packets, float(first.times_s[0])),
        row_word="sample",
        assumptions=(f"It is read as the {device}'s own file. Acceleration is in g.",),
        clock=(len(channels), "s"),
        start_time=start_of(float(first.times_s[0])),
        is_even=True,
    )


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
