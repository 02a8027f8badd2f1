"""The mean and variance of a stream of frames, counting only the time in which the wearer moves.

A day is mostly rest and a training session is not, so plain moments of the two would differ for the same person.
"""

from dataclasses import dataclass

import numpy as np

from actdec.base.compiled import kernel

CELL_S = 1.0  # movement is judged on cells of this length
_STILL, _MOVING = 0.05, 0.2  # a cell's weight rises from 0 to 1 between these shares of the typical movement
_WILD_DEVIATIONS = 1e4  # far enough for a file in other units, which normalising by subject is there to mend
_QUIET_PERCENTILE = 5  # stands for rest, even in a recording that is mostly exercise
_LEAST_CONTRAST = 4.0  # a channel whose typical cell varies less than this many quiet cells shows only noise


@dataclass(frozen=True)
class Moments:
    mean: np.ndarray
    variance: np.ndarray
    transform: np.ndarray | None = None  # (dimensions + 1, dimensions): after scaling, a frame becomes [x, 1] times it


def plain_moments(parts: list[np.ndarray]) -> Moments:
    sums = MomentSums(np.zeros(parts[0].shape[1]), cell_frames=1024)
    for part in parts:
        sums.add(part, ends=True)
    return moments_from(sums.totals)


def fit_movement_gauge(parts: list[np.ndarray], channel_count: int, cell_frames: int) -> np.ndarray:
    """Weights that turn a cell's variances into its movement, which is 1 on average over `parts`."""
    gauge = np.zeros(parts[0].shape[1])
    whole_cells = [part[: len(part) // cell_frames * cell_frames, :channel_count] for part in parts]
    variances = np.concatenate([cells.reshape(-1, cell_frames, channel_count).var(axis=1) for cells in whole_cells])
    if len(variances):
        variances = np.nan_to_num(variances)
        typical = variances.mean(axis=0, dtype=np.float64)
        telling = np.flatnonzero(typical > _LEAST_CONTRAST * np.percentile(variances, _QUIET_PERCENTILE, axis=0))
        gauge[telling] = 1 / (typical[telling] * len(telling))
    return gauge


class MomentSums:
    """Running sums, the same however the stream is cut. With a gauge of zeros every frame counts."""

    def __init__(self, gauge: np.ndarray, cell_frames: int, usual: Moments | None = None) -> None:
        """Values that lie wildly far from the `usual` ones do not count."""
        self._gauge = gauge
        reach = np.where(usual.variance > 0, _WILD_DEVIATIONS * np.sqrt(usual.variance), np.inf) if usual else np.inf
        self._limits = np.array([(usual.mean if usual else 0 * gauge) + side * reach for side in (-1, 1)])
        self._cell_frames = cell_frames
        self._cell = np.zeros((3, len(gauge)))  # count, sum, sum of squares
        self.totals = np.zeros((3, len(gauge)))
        self._filled = 0

    @property
    def frames_to_next_cell(self) -> int:
        return self._cell_frames - self._filled

    def add(self, values: np.ndarray, *, ends: bool = False, weight: float = 1.0) -> None:
        self._filled = _add(
            values, self._limits, weight, self._gauge, self._cell_frames, self._filled, self._cell, self.totals
        )
        if ends:
            _close_cell(weight, self._gauge, self._cell, self.totals)
            self._filled = 0


def moments_from(totals: np.ndarray, prior: Moments | None = None, prior_frames: float = 0.0) -> Moments:
    """From MomentSums.totals. With a prior, the result leans on it as if it had been seen for `prior_frames`."""
    count, total, squares = totals
    mean = total / np.maximum(count, 1e-9)
    variance = np.maximum(squares / np.maximum(count, 1e-9) - mean**2, 0.0)
    if prior is None:
        return Moments(mean, variance)
    share = count / np.maximum(count + prior_frames, 1e-9)
    return Moments(share * mean + (1 - share) * prior.mean, share * variance + (1 - share) * prior.variance)


@kernel
def _add(
    values: np.ndarray,
    limits: np.ndarray,
    weight: float,
    gauge: np.ndarray,
    cell_frames: int,
    filled: int,
    cell: np.ndarray,
    totals: np.ndarray,
) -> int:
    count, total, squares, lowest, highest = cell[0], cell[1], cell[2], limits[0], limits[1]
    for t in range(len(values)):
        row = values[t]
        for d in range(len(row)):
            present = (row[d] >= lowest[d]) & (row[d] <= highest[d])
            value = np.float64(row[d]) if present else 0.0
            count[d] += 1.0 if present else 0.0
            total[d] += value
            squares[d] += value * value
        filled += 1
        if filled == cell_frames:
            _close_cell(weight, gauge, cell, totals)
            filled = 0
    return filled


@kernel
def _close_cell(weight: float, gauge: np.ndarray, cell: np.ndarray, totals: np.ndarray) -> None:
    count = np.maximum(cell[0], 1.0)
    movement = (gauge * (cell[2] / count - (cell[1] / count) ** 2)).sum() if gauge.any() else 1.0
    totals += weight * min(max((movement - _STILL) / (_MOVING - _STILL), 0.0), 1.0) * cell
    cell[:] = 0.0
