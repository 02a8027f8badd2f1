"""Notices channels that go missing or get stuck, as when a sensor dies or saturates."""

import numba
import numpy as np

from actdec.frontend.recording import Block

MISSING, STUCK = "missing", "stuck"
LEAST_STUCK_S = 5.0
_LEAST_MISSING_S = 0.5


def fit_stuck_s(raw_parts: list[np.ndarray], channel_count: int, hop_s: float) -> np.ndarray:
    """For each channel, how long it must keep one value to count as stuck: a foot switch does so for minutes."""
    longest = [_longest_runs(np.ascontiguousarray(part[:, :channel_count])) for part in raw_parts]
    return np.maximum(LEAST_STUCK_S, 10 * hop_s * np.median(longest, axis=0))


class ChannelWatch:
    """Turns a stuck channel's samples into NaN, from the moment at which it has been stuck for long enough."""

    def __init__(self, stuck_s: np.ndarray, rate_hz: float) -> None:
        self._stuck_samples = np.maximum(2, np.ceil(stuck_s * rate_hz)).astype(np.int64)
        self._missing_samples = max(2, int(_LEAST_MISSING_S * rate_hz))
        self._last_values = np.zeros(len(stuck_s), np.float32)
        self._run_starts = np.zeros(len(stuck_s), np.int64)
        self._next_sample = -1

    def push(self, block: Block) -> tuple[Block, list[tuple[str, int, int, int]]]:
        """Also gives each long run that reaches into the block: its kind, channel, start, and end so far."""
        if block.start_sample != self._next_sample:
            self._last_values[:], self._run_starts[:] = block.samples[0], block.start_sample
        self._next_sample = block.start_sample + len(block.samples)
        runs = _find_runs(
            block.samples,
            block.start_sample,
            self._stuck_samples,
            self._missing_samples,
            self._last_values,
            self._run_starts,
        )
        if not all(missing for missing, *_ in runs):
            block = Block(block.start_sample, block.samples.copy(), block.clock)
            for missing, channel, start, stop in runs:
                if not missing:
                    first = max(0, start + self._stuck_samples[channel] - 1 - block.start_sample)
                    block.samples[first : stop - block.start_sample, channel] = np.nan
        return block, [(MISSING if missing else STUCK, *place) for missing, *place in runs]  # type: ignore[misc]


@numba.njit(inline="always")
def _same(first: float, second: float) -> bool:
    return first == second or (first != first and second != second)


@numba.njit(cache=True, nogil=True)
def _find_runs(
    samples: np.ndarray, origin: int, stuck: np.ndarray, missing: int, last_values: np.ndarray, run_starts: np.ndarray
) -> list[tuple[bool, int, int, int]]:
    """A long run must contain a sample far ahead of the last one seen, so a live channel is only probed."""
    runs = []
    for c in range(samples.shape[1]):
        stride, done = min(stuck[c], missing), 0
        while done < len(samples):
            probe = min(done + stride, len(samples)) - 1 if done else 0
            value, first, done = samples[probe, c], probe, probe + 1
            while first > 0 and _same(samples[first - 1, c], value):
                first -= 1
            while done < len(samples) and _same(samples[done, c], value):
                done += 1
            start = run_starts[c] if probe == 0 and _same(last_values[c], value) else origin + first
            if origin + done - start >= (stuck[c] if value == value else missing):
                runs.append((value != value, c, start, origin + done))
            last_values[c], run_starts[c] = value, start
    return runs


@numba.njit(cache=True, nogil=True)
def _longest_runs(values: np.ndarray) -> np.ndarray:
    longest, current = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for t in range(1, len(values)):
        for c in range(values.shape[1]):
            current[c] = (current[c] + 1) * (values[t, c] == values[t - 1, c])
            longest[c] = max(longest[c], current[c])
    return longest
