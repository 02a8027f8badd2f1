"""Feature frames, and where they lie in time."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from actdec.base.stages import Stage, batching
from actdec.frontend.recording import to_samples
from actdec.frontend.settings import LONGEST_WINDOW_MS, FrontendSettings

log = logging.getLogger(__name__)

_CHUNK_VALUES = 1 << 21  # 8 MB of frames, and some tenths of a second's work
_LEAST_FRAME_VALUES = 32  # a narrow frame is as much work to search as a wider one


@dataclass(frozen=True)
class Stretch:
    """A run of samples with no gap. Frames are counted from its start."""

    start_sample: int
    clock: datetime | None = None
    ends_at_gap: bool = field(default=False, compare=False)  # known only in its last frames


@dataclass(frozen=True)
class Frames:
    """Consecutive frames of one stretch."""

    stretch: Stretch
    first_frame: int
    values: np.ndarray  # (n, dimensions) float32; n may be 0
    end_sample: int | None = None  # set on the stretch's last frames


def chunking(values_of: Callable[[Any], np.ndarray]) -> Stage:
    """Gathers items that hold frames in chunks: lists that are worth sending to a worker."""

    def size_of(item: Any) -> int:
        count, width = values_of(item).shape
        return count * max(width, _LEAST_FRAME_VALUES)

    return batching(size_of, _CHUNK_VALUES)


@dataclass(frozen=True)
class Framing:
    rate_hz: float
    window_samples: int
    hop_samples: int

    @classmethod
    def of(cls, settings: FrontendSettings, rate_hz: float) -> "Framing":
        shortest = 2 if {"logstd", "logdiff"} & set(settings.measures) else 1  # one sample has no spread
        window = max(to_samples(settings.window_ms / 1000, rate_hz), shortest)
        if settings.window_ms / 1000 * rate_hz < shortest - 1e-6:
            log.warning(
                "a window of %g ms is too short at %g Hz; widened to %g ms",
                *(settings.window_ms, rate_hz, 1000 * window / rate_hz),
            )
        overlap = min(to_samples(settings.overlap_ms / 1000, rate_hz), window - 1)
        return cls(rate_hz, window, window - overlap)

    def as_settings(self) -> dict[str, float]:
        """The window and the overlap that are really used, which are whole samples."""
        samples = {"window_ms": self.window_samples, "overlap_ms": self.window_samples - self.hop_samples}
        return {name: min(round(1000 * n / self.rate_hz, 6), LONGEST_WINDOW_MS) for name, n in samples.items()}

    @property
    def hop_s(self) -> float:
        return self.hop_samples / self.rate_hz

    def count_frames(self, duration_s: float) -> int:
        """How many frames span `duration_s`: at least one."""
        return max(1, round(duration_s / self.hop_s))

    def onset_s(self, stretch: Stretch, frame: int) -> float:
        """A frame stands for one hop around its window's centre; the first reaches back to the stretch's start."""
        offset = frame * self.hop_samples + (self.window_samples - self.hop_samples) / 2 if frame else 0
        return (stretch.start_sample + offset) / self.rate_hz

    def frame_at(self, stretch: Stretch, time_s: float) -> int:
        """The first frame whose centre is not before `time_s`. It may lie outside the stretch."""
        offset = to_samples(time_s, self.rate_hz) - stretch.start_sample
        return math.ceil((offset - self.window_samples / 2) / self.hop_samples)
