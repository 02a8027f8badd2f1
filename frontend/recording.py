"""A recording: named channels on one regular clock, read block by block."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # --help imports this module, and must not wait for NumPy
    import numpy as np

logger = logging.getLogger(__name__)

MOMENT_S = 1.5  # sensors that start or stop no further apart are not missing
BLOCK_VALUES = 1 << 20  # samples times channels in a block: large enough to hide Python, small enough for the cache


@dataclass(frozen=True)
class Block:
    """Consecutive samples. A block that does not start where the last one ended follows a gap."""

    start_sample: int
    samples: "np.ndarray"  # (n, channels) float32, C order; NaN where a value is missing
    clock: datetime | None = None  # the recording's own clock at the first sample

    def cut(self, start: int, stop: int, rate_hz: float) -> "Block":
        """The rows from `start` up to `stop`."""
        clock = self.clock and self.clock + timedelta(seconds=start / rate_hz)
        return Block(self.start_sample + start, self.samples[start:stop], clock)


class StatedUnit(NamedTuple):
    name: str = ""  # a key of signal.units.UNITS, or empty
    is_given: bool = False  # by the user, and not merely by the file


class Counts(NamedTuple):
    """How an accelerometer's raw values stand for g."""

    zero: int
    per_g: int


@dataclass(frozen=True)
class Recording:
    """Sample `k` lies `k / rate_hz` seconds after the start. Nothing is read until `blocks` is called."""

    name: str
    channels: tuple[str, ...]
    rate_hz: float
    blocks: Callable[[], Iterator[Block]]  # starts afresh on each call; picklable, so that a worker can read it
    sample_count: int | None = None  # gaps included; None where only reading to the end would tell
    start_time: datetime | None = None
    paths: tuple[Path, ...] = ()
    assumptions: tuple[str, ...] = ()  # what the reader had to guess, and why
    zone: tzinfo | None = None  # in which to show clock times; the clocks themselves keep a fixed offset
    first_stamp_s: float | None = None  # what a clock without a date shows at the start
    units: tuple[StatedUnit, ...] = ()  # of each channel; without them, only the names can tell
    is_interpolated: bool = False  # the samples are not the sensor's own, but were brought onto an even clock
    _said: set[str] = field(default_factory=set, compare=False, repr=False)
    counts: Counts | None = None  # from which the reader has made all channels

    @property
    def origin(self) -> str:
        """What to call the recording in a message."""
        return ", ".join(map(str, self.paths)) or self.name

    def say_once(self, finding: str) -> None:
        """Warn, however many passes read the recording. The commands count the recordings that share a finding."""
        if (message := f"{self.name}: {finding}") not in self._said:
            self._said.add(message)
            logger.warning("%s", message, extra={"topic": finding, "recording": self.name})

    def read_samples(self) -> "np.ndarray":
        """All in one array, with any gaps closed: for a recording that is known to be short."""
        import numpy as np  # not at the top, or --help would wait for it

        return np.concatenate([block.samples for block in self.blocks()])

    def measure_duration_s(self) -> float:
        """The duration, gaps included. Reads the whole signal if its header does not say."""
        if self.sample_count is not None:
            return self.sample_count / self.rate_hz
        return max((block.start_sample + len(block.samples) for block in self.blocks()), default=0) / self.rate_hz


def to_samples(time_s: float, rate_hz: float) -> int:
    """The one place where seconds become samples."""
    return round(time_s * rate_hz)


def block_length(channel_count: int) -> int:
    return max(1, BLOCK_VALUES // channel_count)
