"""Gravity as the measure of an accelerometer's unit: whatever the wearer does, the vector is about 1 g long."""

from typing import NamedTuple

import numpy as np

from actdec.frontend.signal.units import ACCELERATION, UNITS

_CELL_S = 2.0
_MOST_CELLS = 30  # the start of a stream waits no longer than this for its unit
_USUAL_G = (0.7, 1.5)  # a cell's median length, if it is to prove a unit
_POSSIBLE_G = (0.6, 5.0)  # jumping jacks reach 4.4 g at the wrist. No length is possible in two units
_LEAST_STEADINESS, _MOST_SPREAD_AT_REST, _LEAST_MIDPOINT_SHARE = 0.5, 0.2, 0.4  # as shares of that length
_LEAST_SHARE = 0.5  # of a training recording's cells


class _Cells(NamedTuple):
    lengths: np.ndarray  # the median of each
    is_steady: np.ndarray  # movement alone averages out, and gravity does not
    is_at_rest: np.ndarray
    may_be_counts: np.ndarray  # those of a 10-bit ADC lie around 512 on all three axes, which is also 1000 long

    @classmethod
    def of(cls, vectors: np.ndarray, cell_rows: int) -> "_Cells":
        """A rest of rows is left out, unless it is all that there is."""
        rows = min(len(vectors), cell_rows)
        cells = vectors[: len(vectors) // rows * rows].reshape(-1, rows, 3).astype(float)
        lengths, means = np.median(np.linalg.norm(cells, axis=2), axis=1), cells.mean(axis=1)
        return cls(
            lengths,
            is_steady=np.linalg.norm(means, axis=1) >= _LEAST_STEADINESS * lengths,
            is_at_rest=np.linalg.norm(cells.std(axis=1), axis=1) < _MOST_SPREAD_AT_REST * lengths,
            may_be_counts=means.min(axis=1) > _LEAST_MIDPOINT_SHARE * lengths,
        )

    def are_within(self, unit: str, range_g: tuple[float, float]) -> np.ndarray:
        lengths_g = self.lengths * UNITS[unit].size
        return (range_g[0] < lengths_g) & (lengths_g < range_g[1])

    def unit_shown(self, range_g: tuple[float, float], least_share: float) -> str:
        for unit in (name for name, each in UNITS.items() if each.quantity == ACCELERATION):
            shows = self.are_within(unit, range_g) & self.is_steady
            if np.mean(shows & ~(self.may_be_counts & (unit == "mg"))) >= least_share:
                return unit
        return ""


def shown_throughout(vectors: np.ndarray, rate_hz: float) -> str:
    """The unit in which these rows, (n, 3), hold gravity, or an empty string."""
    if not len(vectors := vectors[_have_values(vectors)]):
        return ""
    cells = _Cells.of(vectors, _cell_rows(rate_hz))
    unit = cells.unit_shown(_USUAL_G, _LEAST_SHARE)
    # A gyroscope's bias may be as steady as gravity, but only until the wearer moves.
    return unit if unit and cells.are_within(unit, (0.0, _POSSIBLE_G[1])).all() else ""


class UnitDetector:
    """Finds the unit at the start of a stream, the same however that is cut."""

    def __init__(self, presumed: str, rate_hz: float) -> None:
        self._presumed, self._cell_rows = presumed, _cell_rows(rate_hz)
        self._vectors, self._judged_rows = np.empty((0, 3), np.float32), 0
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
        self._vectors = np.concatenate([self._vectors, vectors[_have_values(vectors)]])
        while self.unit is None and len(rest := self._vectors[self._judged_rows :]) >= self._cell_rows:
            self.unit = self._unit_of(rest[: self._cell_rows]) or None
            self._judged_rows += self._cell_rows
        if not self._rows_left:
            self.finish()

    def finish(self) -> None:
        if self.unit is None and self.has_begun:
            cells = _Cells.of(self._vectors, self._cell_rows)
            self.unit = self._unit_of(self._vectors[-self._cell_rows :])
            if not self.unit and not cells.is_at_rest.any():  # the wearer only ran or jumped
                self.unit = cells.unit_shown(_POSSIBLE_G, _LEAST_SHARE / 2)

    def _unit_of(self, vectors: np.ndarray) -> str:
        cell = _Cells.of(vectors, self._cell_rows)
        agrees = cell.are_within(self._presumed, _POSSIBLE_G) & cell.is_steady
        return self._presumed if agrees.all() else cell.unit_shown(_USUAL_G, 1)


def _cell_rows(rate_hz: float) -> int:
    return max(1, round(_CELL_S * rate_hz))


def _have_values(vectors: np.ndarray) -> np.ndarray:
    """Some devices write zeros until their sensor has started."""
    return np.isfinite(vectors).all(axis=1) & vectors.any(axis=1)
