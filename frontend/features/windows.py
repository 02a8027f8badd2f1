"""Samples in, raw measures of rectangular windows out."""

from dataclasses import replace
from typing import Any

import numba
import numpy as np

from actdec.base.compiled import kernel
from actdec.base.lanes import LANES, load, maximum, square_root, store
from actdec.frontend.features.frames import Frames, Framing, Stretch
from actdec.frontend.recording import Block
from actdec.frontend.settings import MEASURES

LONGEST_BRIDGE_S = 0.25  # a few lost packets are bridged by holding the last sample


class Windower:
    """Takes blocks of any size. A frame holds each measure in turn, for all channels; logs are not yet taken."""

    def __init__(self, framing: Framing, measures: tuple[str, ...], channel_count: int, dropout_s: float = 0.0) -> None:
        """A gap of up to `dropout_s` does not end the stretch, but gives frames of NaN."""
        self._framing, self._longest_gap_s = framing, max(dropout_s, LONGEST_BRIDGE_S)
        self._first_columns = np.array([measures.index(m) * channel_count if m in measures else -1 for m in MEASURES])
        self._width = len(measures) * channel_count
        self._stretch: Stretch | None = None
        self._held = self._last_sample = np.empty((0, channel_count), np.float32)
        self._next_sample = self._next_frame = 0

    def push(self, block: Block) -> list[Frames]:
        if not len(block.samples):
            return []
        missing = block.start_sample - self._next_sample
        missing_s = missing / self._framing.rate_hz
        is_gap = missing_s > self._longest_gap_s or self._clock_error_s(block) > LONGEST_BRIDGE_S
        frames = self.finish(at_gap=True) if is_gap else []
        if self._stretch is None:
            self._stretch = Stretch(block.start_sample, block.clock)
        elif missing > 0:
            filling = self._last_sample if missing_s <= LONGEST_BRIDGE_S else np.full_like(self._last_sample, np.nan)
            self._held = np.concatenate([self._held, np.repeat(filling, missing, axis=0)])
        self._next_sample = block.start_sample + len(block.samples)
        self._last_sample = block.samples[-1:].copy()
        values = self._take_windows(block.samples)
        self._next_frame += len(values)
        return [*frames, Frames(self._stretch, self._next_frame - len(values), values)]

    def finish(self, *, at_gap: bool = False) -> list[Frames]:
        """End the current stretch."""
        if self._stretch is None:
            return []
        stretch = replace(self._stretch, ends_at_gap=at_gap)
        last = Frames(stretch, self._next_frame, np.empty((0, self._width), np.float32), self._next_sample)
        self._stretch, self._held, self._next_frame = None, self._held[:0], 0
        return [last]

    def _clock_error_s(self, block: Block) -> float:
        if not (self._stretch and self._stretch.clock and block.clock):
            return 0.0
        elapsed_s = (block.start_sample - self._stretch.start_sample) / self._framing.rate_hz
        return abs((block.clock - self._stretch.clock).total_seconds() - elapsed_s)

    def _take_windows(self, samples: np.ndarray) -> np.ndarray:
        window, hop, held = self._framing.window_samples, self._framing.hop_samples, len(self._held)
        count = max(0, (held + len(samples) - window) // hop + 1)
        values = np.empty((count, self._width), np.float32)
        # Only the windows that begin in held samples need a joined copy.
        straddling = min(count, -(-held // hop))
        joined = np.concatenate([self._held, samples[:window]])
        _measure(joined, window, hop, self._first_columns, values[:straddling])
        if count > straddling:
            _measure(samples[straddling * hop - held :], window, hop, self._first_columns, values[straddling:])
        used = count * hop
        self._held = np.concatenate([self._held[used:], samples[max(0, used - held) :]])
        return values


def _measure(samples: np.ndarray, window: int, hop: int, first_columns: np.ndarray, out: np.ndarray) -> None:
    """samples (n, channels) -> out (frames, measures * channels). Missing values are left out of a window."""
    _measure_all(np.ascontiguousarray(samples), window, hop, first_columns, out)
    if not np.isfinite(out.sum()):
        _measure_incomplete(samples, window, hop, first_columns, out)


@kernel
def _measure_all(samples: np.ndarray, window: int, hop: int, first_columns: np.ndarray, out: np.ndarray) -> None:
    """With channels along the lanes. Sums are of the distance from the window's first sample, to keep their digits."""
    channels, flat = samples.shape[1], samples.ravel()
    # Lanes past the last channel read on into the next row, so the last windows are read from a padded copy.
    tail_start = max(0, len(flat) - window * channels - LANES)
    tail = np.concatenate((flat[tail_start:], np.zeros(LANES, np.float32)))
    measures = np.empty((len(first_columns), channels + LANES), np.float32)
    share, step_share, width = 1 / window, 1 / max(window - 1, 1), channels + LANES
    for frame in range(len(out)):
        start = frame * hop * channels
        for c in range(0, channels, LANES):
            if start >= tail_start:
                first, total, squares, steps = _sums(tail, start - tail_start + c, channels, window)
            else:
                first, total, squares, steps = _sums(flat, start + c, channels, window)
            shift = total * share
            mean, variance = first + shift, maximum(0.0, squares * share - shift * shift)
            store(measures, c, mean)
            store(measures, width + c, square_root(mean * mean + variance))
            store(measures, 2 * width + c, square_root(variance))
            store(measures, 3 * width + c, steps * step_share)
        for m in range(len(first_columns)):
            if first_columns[m] >= 0:
                column = np.uint64(first_columns[m])  # an unsigned index needs no check for wrapping
                for channel in range(np.uint64(channels)):
                    out[frame, column + channel] = measures[m, channel]


@numba.njit(inline="always")
def _sums(flat: np.ndarray, start: int, stride: int, count: int) -> tuple[Any, Any, Any, Any]:
    first = load(flat, start)
    total = squares = steps = before = first - first
    for t in range(1, count):
        value = load(flat, start + t * stride) - first
        total, squares = total + value, squares + value * value
        steps, before = steps + maximum(value - before, before - value), value
    return first, total, squares, steps


@kernel
def _measure_incomplete(samples: np.ndarray, window: int, hop: int, first_columns: np.ndarray, out: np.ndarray) -> None:
    for frame in range(len(out)):
        for c in range(samples.shape[1]):
            if np.isfinite(out[frame, c]):
                continue
            count, total, squares, steps, before = 0, 0.0, 0.0, 0.0, 0.0
            for t in range(frame * hop, frame * hop + window):
                value = np.float64(samples[t, c])
                if np.isfinite(value):
                    steps += abs(value - before) if count else 0.0
                    count, total, squares, before = count + 1, total + value, squares + value * value, value
            mean, power = total / max(count, 1), squares / max(count, 1)
            measures = (mean, np.sqrt(power), np.sqrt(abs(power - mean * mean)), steps / max(count - 1, 1))
            for m in range(len(first_columns)):
                if first_columns[m] >= 0:
                    out[frame, first_columns[m] + c] = measures[m] if count else np.nan
