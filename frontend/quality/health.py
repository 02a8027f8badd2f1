"""Notices channels that go missing or get stuck, as when a sensor dies or saturates."""

from typing import NamedTuple

import numba
import numpy as np

from actdec.base.compiled import kernel
from actdec.frontend.quality.incidents import MISSING, STUCK
from actdec.frontend.quality.movement import Cells
from actdec.frontend.recording import MOMENT_S, Block

_LEAST_STUCK_S = 5.0  # a coarse sensor at rest holds one value for seconds
_LEAST_MISSING_S = 0.5  # a lost packet or two is no fault to report


class Fault(NamedTuple):
    kind: str
    channel: int
    start: int
    stop: int  # so far


def fit_stuck_s(raw_parts: list[np.ndarray], channel_count: int, hop_s: float) -> np.ndarray:
    """For each channel, how long it must keep one value to count as stuck: a foot switch does so for minutes."""
    longest = np.array([_longest_runs(np.ascontiguousarray(part[:, :channel_count])) for part in raw_parts])
    # A coarse sensor on a limb that only some exercises move holds its value in those parts alone.
    changes = longest < np.array([[len(part) - 1] for part in raw_parts])
    now_and_then = np.percentile(longest * changes, 95, axis=0)
    return np.maximum(_LEAST_STUCK_S, hop_s * np.maximum(10 * np.median(longest, axis=0), 2 * now_and_then))


class ChannelWatch:
    """A channel is stuck once it has kept one value through enough of the others' movement. From then on it is NaN.

    With `blanks_any_hold`, a value that is kept for as long turns into NaN even at rest, though nothing is reported.
    """

    def __init__(self, stuck_s: np.ndarray, rate_hz: float, cell_s: float, *, blanks_any_hold: bool) -> None:
        self._stuck_samples = np.maximum(2, np.ceil(stuck_s * rate_hz)).astype(np.int64)
        self._stuck_cells, self._blanks_any_hold = np.ceil(stuck_s / cell_s), blanks_any_hold
        self._missing_samples, self._moment_samples = max(2, int(_LEAST_MISSING_S * rate_hz)), MOMENT_S * rate_hz
        self._last_values = np.zeros(len(stuck_s), np.float32)
        self._run_starts = np.zeros(len(stuck_s), np.int64)
        self._missed_cells = np.zeros(len(stuck_s), np.int64)  # lively ones, since the channel last changed
        self._proven: dict[int, tuple[int, int]] = {}  # by channel: where its run started, and where it proved stuck
        self._brief: list[Fault] = []  # absences that are no fault if the recording ends in them
        self._first_sample = self._next_sample = -1

    def push(self, block: Block, cells: Cells) -> tuple[Block, list[Fault]]:
        """Takes a block with the cells that end in it. Also gives each fault that reaches into the block."""
        if block.start_sample != self._next_sample:
            self._last_values[:], self._run_starts[:] = block.samples[0], block.start_sample
        self._first_sample = block.start_sample if self._first_sample < 0 else self._first_sample
        self._next_sample = block.start_sample + len(block.samples)
        runs = _find_runs(
            block.samples,
            block.start_sample,
            self._stuck_samples,
            self._missing_samples,
            self._last_values,
            self._run_starts,
        )
        faults = self._absences([Fault(MISSING, *place) for is_missing, *place in runs if is_missing])
        has_missed_enough = _count_missed(cells.is_lively, cells.is_constant, self._missed_cells) >= self._stuck_cells
        samples = block.samples
        for channel, start, stop in (place for is_missing, *place in runs if not is_missing):
            held = start + self._stuck_samples[channel]
            proven = self._proven_at(channel, start, held, stop, cells.stops[has_missed_enough[:, channel]])
            if proven:
                faults.append(Fault(STUCK, channel, start, stop))
            if first := held if self._blanks_any_hold else proven:
                samples = samples.copy() if samples is block.samples else samples
                samples[max(0, first - 1 - block.start_sample) : stop - block.start_sample, channel] = np.nan
        return Block(block.start_sample, samples, block.clock), faults

    def _proven_at(self, channel: int, start: int, held: int, stop: int, proofs: np.ndarray) -> int | None:
        if len(within := proofs[(proofs >= held) & (proofs <= stop)]) and self._proven.get(channel, (-1,))[0] != start:
            self._proven[channel] = (start, int(within[0]))
        known_start, proven = self._proven.get(channel, (-1, 0))
        return proven if known_start == start else None

    def _absences(self, runs: list[Fault]) -> list[Fault]:
        faults, latest = [], {run[:3]: run for run in (*self._brief, *runs)}
        self._brief = []
        for run in latest.values():
            is_brief = run.stop - run.start <= self._moment_samples
            if is_brief and run.stop == self._next_sample:
                self._brief.append(run)
            elif not is_brief or run.start > self._first_sample:
                faults.append(run)
        return faults


@kernel
def _count_missed(is_lively: np.ndarray, is_constant: np.ndarray, so_far: np.ndarray) -> np.ndarray:
    """(cells, channels): through how many lively cells the channel has kept its value. Updates `so_far`."""
    counts = np.empty(is_constant.shape, np.int64)
    for cell in range(len(counts)):
        for c in range(len(so_far)):
            counts[cell, c] = so_far[c] = (so_far[c] + is_lively[cell]) * is_constant[cell, c]
    return counts


@numba.njit(inline="always")
def _same(first: float, second: float) -> bool:
    return first == second or (first != first and second != second)


@kernel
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


@kernel
def _longest_runs(values: np.ndarray) -> np.ndarray:
    longest, current = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for t in range(1, len(values)):
        for c in range(values.shape[1]):
            current[c] = (current[c] + 1) * (values[t, c] == values[t - 1, c])
            longest[c] = max(longest[c], current[c])
    return longest
