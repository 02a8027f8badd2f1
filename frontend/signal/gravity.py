"""Gravity as the measure of an accelerometer's unit: whatever the wearer does, the vector is about 1 g long."""

import numpy as np

from actdec.frontend.signal.units import ACCELERATION, UNITS

_CELL_S = 2.0
_MOST_CELLS = 30  # the start of a stream waits no longer than this for its unit
_LENGTH_G = (0.7, 1.5)  # a cell's median length, if it is to prove a unit
_LEAST_STEADINESS = 0.5  # the length of the mean vector, against the median length; movement alone averages out
_AGREEING_RATIO = 2.5  # a length this near to the presumed unit's is far from any other's
_LEAST_SHARE, _MOST_G = 0.5, 6.0  # a gyroscope's bias may be as steady as gravity, but only until the wearer moves
_LEAST_MIDPOINT_SHARE = 0.4


def shown_throughout(vectors: np.ndarray, rate_hz: float) -> str:
    """The unit in which these rows, (n, 3), hold gravity, or an empty string."""
    vectors = vectors[_have_values(vectors)]
    if not len(vectors):
        return ""
    rows = min(len(vectors), _cell_rows(rate_hz))
    lengths, means = _measured(vectors[: len(vectors) // rows * rows].reshape(-1, rows, 3))
    shown = (
        unit
        for unit, proves in _proofs(lengths, means).items()
        if proves.mean() >= _LEAST_SHARE and lengths.max() * UNITS[unit].size < _MOST_G
    )
    return next(shown, "")


class GravityWatch:
    """Finds the unit at the start of a stream, the same however that is cut."""

    def __init__(self, presumed: str, rate_hz: float) -> None:
        self._presumed, self._cell_rows = presumed, _cell_rows(rate_hz)
        self._cell = np.empty((0, 3), np.float32)
        self._rows_left = _MOST_CELLS * self._cell_rows
        self.has_begun = False  # until then, the rows are the same in any unit
        self.unit: str | None = None  # empty if gravity did not show in time

    def push(self, vectors: np.ndarray) -> None:
        if not self.has_begun:
            if not (has_value := _have_values(vectors)).any():
                return
            self.has_begun, vectors = True, vectors[has_value.argmax() :]
        vectors = vectors[: self._rows_left]
        self._rows_left -= len(vectors)
        self._cell = np.concatenate([self._cell, vectors[_have_values(vectors)]])
        while self.unit is None and len(self._cell) >= self._cell_rows:
            self.unit = self._judged(self._cell[: self._cell_rows])
            self._cell = self._cell[self._cell_rows :]
        if not self._rows_left:
            self.finish()

    def finish(self) -> None:
        if self.unit is None and self.has_begun:
            self.unit = (len(self._cell) and self._judged(self._cell)) or ""

    def _judged(self, cell: np.ndarray) -> str | None:
        lengths, means = _measured(cell[None])
        if 1 / _AGREEING_RATIO < lengths[0] * UNITS[self._presumed].size < _AGREEING_RATIO:
            return self._presumed
        return next((unit for unit, proves in _proofs(lengths, means).items() if proves[0]), None)


def _cell_rows(rate_hz: float) -> int:
    return max(1, round(_CELL_S * rate_hz))


def _have_values(vectors: np.ndarray) -> np.ndarray:
    """Some devices write zeros until their sensor has started."""
    return np.isfinite(vectors).all(axis=1) & vectors.any(axis=1)


def _measured(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(cells, rows, 3) -> the median length and the mean vector of each."""
    cells = cells.astype(float)
    return np.median(np.linalg.norm(cells, axis=2), axis=1), cells.mean(axis=1)


def _proofs(lengths: np.ndarray, means: np.ndarray) -> dict[str, np.ndarray]:
    """For each unit, the cells that hold gravity in it."""
    is_steady = np.linalg.norm(means, axis=1) >= _LEAST_STEADINESS * lengths
    proofs = {
        name: is_steady & (_LENGTH_G[0] < lengths * unit.size) & (lengths * unit.size < _LENGTH_G[1])
        for name, unit in UNITS.items()
        if unit.quantity == ACCELERATION
    }
    # The counts of a 10-bit ADC lie around 512 on all three axes, which is also about 1000 long.
    proofs["mg"] &= means.min(axis=1) < _LEAST_MIDPOINT_SHARE * lengths
    return proofs
