"""Gravity as the measure of an accelerometer's unit: whatever the wearer does, the vector is about 1 g long."""

from typing import NamedTuple

import numpy as np

from actdec.frontend.signal.units import ACCELERATION, UNITS

_CELL_S = 2.0
_MOST_CELLS = 30  # the start of a stream waits no longer than this for its unit
_RESTING_G, _USUAL_G = (0.85, 1.15), (0.7, 1.5)  # a cell's median length, if it is to prove a unit
_POSSIBLE_G = (0.6, 5.0)  # jumping jacks reach 4.4 g at the wrist. No length is possible in two units
_LEAST_STEADINESS, _MOST_SPREAD_AT_REST, _LEAST_MIDPOINT_SHARE = 0.5, 0.2, 0.4  # as shares of that length
_LEAST_MEAN_G = 0.35  # over many cells; half of it will do for boxing. A filter that removes gravity leaves less
_LEAST_SHARE, _PROVING_SHARE = 0.5, 0.8  # of the cells: of a long stretch, and of a stream's first few
_PROVING_CELLS, _CHANGING_CELLS = 5, 2
_WATCHED_ROWS = 16  # of each cell, once the unit is known
_ACCELERATION_UNITS = [name for name, unit in UNITS.items() if unit.quantity == ACCELERATION]


class _Cells(NamedTuple):
    lengths: np.ndarray  # the median of each
    means: np.ndarray  # (cells, 3)
    is_at_rest: np.ndarray

    @classmethod
    def of(cls, vectors: np.ndarray, cell_rows: int) -> "_Cells":
        """A rest of rows is left out, unless it is all that there is."""
        rows = min(len(vectors), cell_rows)
        cells = vectors[: len(vectors) // rows * rows].reshape(-1, rows, 3).astype(float)
        lengths = np.median(np.linalg.norm(cells, axis=2), axis=1)
        is_at_rest = np.linalg.norm(cells.std(axis=1), axis=1) < _MOST_SPREAD_AT_REST * lengths
        return cls(lengths, cells.mean(axis=1), is_at_rest)

    def are_within(self, unit: str, range_g: tuple[float, float]) -> np.ndarray:
        lengths_g = self.lengths * UNITS[unit].size
        return (range_g[0] < lengths_g) & (lengths_g < range_g[1])

    def may_be_counts(self, unit: str) -> np.ndarray:
        """Those of a 10-bit ADC lie around 512 on all three axes, which is also 1000 long."""
        return (self.means.min(axis=1) > _LEAST_MIDPOINT_SHARE * self.lengths) & (unit == "mg")

    def show(self, unit: str, range_g: tuple[float, float]) -> np.ndarray:
        """Movement alone averages out, and gravity does not."""
        is_steady = np.linalg.norm(self.means, axis=1) >= _LEAST_STEADINESS * self.lengths
        return self.are_within(unit, range_g) & is_steady

    def unit_shown(self, range_g: tuple[float, float], least_share: float) -> str:
        shares = {unit: np.mean(self.show(unit, range_g) & ~self.may_be_counts(unit)) for unit in _ACCELERATION_UNITS}
        return next((unit for unit, share in shares.items() if share >= least_share), "")

    def prove(self, unit: str, *, is_presumed: bool, are_all: bool) -> bool:
        """For a moment, movement without gravity may look like gravity. So it takes rest, or many cells that agree."""
        usable = ~self.may_be_counts(unit) | is_presumed
        if usable[-1] and self.is_at_rest[-1] and self.are_within(unit, _RESTING_G)[-1]:
            return True
        mean_g = np.linalg.norm(self.means.mean(axis=0)) * UNITS[unit].size
        usual, steady = (np.mean(each(unit, _USUAL_G) & usable) for each in (self.are_within, self.show))
        agree = len(self.lengths) >= _PROVING_CELLS and usual > _PROVING_SHARE
        if mean_g > _LEAST_MEAN_G and (agree or (are_all and steady >= _LEAST_SHARE)):
            return True
        only_moved = are_all and (is_presumed or not self.is_at_rest.any())  # as when the wearer ran or jumped
        return bool(only_moved and mean_g > _LEAST_MEAN_G / 2 and (self.are_within(unit, _POSSIBLE_G) & usable).all())


def shown_throughout(vectors: np.ndarray, rate_hz: float) -> str:
    """The unit in which these rows, (n, 3), hold gravity, or an empty string."""
    if not len(vectors := vectors[_have_values(vectors)]):
        return ""
    cells = _Cells.of(vectors, _cell_rows(rate_hz))
    unit = cells.unit_shown(_USUAL_G, _LEAST_SHARE)
    # A gyroscope's bias may be as steady as gravity, but only until the wearer moves.
    return unit if unit and cells.are_within(unit, (0.0, _POSSIBLE_G[1])).all() else ""


def longest_wait_rows(rate_hz: float) -> int:
    return _MOST_CELLS * _cell_rows(rate_hz)


class UnitDetector:
    """Finds the unit at the start of a stream, the same however that is cut."""

    def __init__(self, presumed: str, rate_hz: float) -> None:
        self._presumed, self._cell_rows = presumed, _cell_rows(rate_hz)
        self._vectors, self._judged_rows = np.empty((0, 3), np.float32), 0
        self._rows_left = longest_wait_rows(rate_hz)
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
        while self.unit is None and len(self._vectors) >= self._judged_rows + self._cell_rows:
            self._judged_rows += self._cell_rows
            self.unit = self._unit_of(self._vectors[: self._judged_rows], are_all=False) or None
        if not self._rows_left:
            self.finish()

    def finish(self) -> None:
        if self.unit is None and self.has_begun:
            self.unit = self._unit_of(self._vectors, are_all=True)

    @property
    def averages_out(self) -> bool:
        """As acceleration without gravity does, unlike raw counts."""
        cells = _Cells.of(self._vectors, self._cell_rows)
        return bool(np.linalg.norm(cells.means.mean(axis=0)) < _LEAST_STEADINESS * cells.lengths.mean())

    def _unit_of(self, vectors: np.ndarray, *, are_all: bool) -> str:
        cells = _Cells.of(vectors, self._cell_rows)
        proven = (u for u in _ACCELERATION_UNITS if cells.prove(u, is_presumed=u == self._presumed, are_all=are_all))
        return next(proven, "")


class UnitWatch:
    """Notices when a stream goes on in another unit, as where two exports were joined. It holds nothing back."""

    def __init__(self, unit: str, rate_hz: float, skipped_rows: int = 0) -> None:
        """The cells count from the stream's start, also where its first rows had no values and are skipped."""
        self._stride = max(1, _cell_rows(rate_hz) // _WATCHED_ROWS)
        self._cell_rows = _cell_rows(rate_hz) // self._stride
        self._unit, self._next_row = unit, -skipped_rows % self._stride
        self._rest = np.zeros((len(range(0, skipped_rows, self._stride)) % self._cell_rows, 3), np.float32)
        self._latest = np.full(_CHANGING_CELLS - 1, "", object)  # what the last cells showed

    def push(self, samples: np.ndarray, columns: tuple[int, ...]) -> list[tuple[int, str]]:
        """Each new unit, with the number of these rows that come before it is known."""
        first_row = self._next_row - len(self._rest) * self._stride
        vectors = np.concatenate([self._rest, np.nan_to_num(samples[self._next_row :: self._stride, columns])])
        self._next_row = (self._next_row - len(samples)) % self._stride
        whole = len(vectors) // self._cell_rows * self._cell_rows
        self._rest = vectors[whole:]
        if not whole:
            return []
        shown = np.concatenate([self._latest, self._shown(_Cells.of(vectors[:whole], self._cell_rows))])
        self._latest, changes = shown[len(shown) - len(self._latest) :], []
        runs = np.lib.stride_tricks.sliding_window_view(shown, _CHANGING_CELLS)
        agreeing = np.flatnonzero((runs == runs[:, :1]).all(axis=1) & (runs[:, 0] != ""))
        while len(agreeing := agreeing[(runs[agreeing, 0] != self._unit).cumsum() > 0]):
            self._unit = runs[cell := agreeing[0], 0]
            changes.append((int(first_row + ((cell + 1) * self._cell_rows - 1) * self._stride + 1), self._unit))
        return changes

    @staticmethod
    def _shown(cells: _Cells) -> np.ndarray:
        shown, mean_lengths = np.full(len(cells.lengths), "", object), np.linalg.norm(cells.means, axis=1)
        for unit in _ACCELERATION_UNITS:
            # In a jump's flight, the length in m/s2 is that of gravity in g, but the mean is not.
            is_grounded = mean_lengths * UNITS[unit].size < _USUAL_G[1]
            shown[cells.show(unit, _USUAL_G) & is_grounded & ~cells.may_be_counts(unit)] = unit
        return shown


def _cell_rows(rate_hz: float) -> int:
    return max(1, round(_CELL_S * rate_hz))


def _have_values(vectors: np.ndarray) -> np.ndarray:
    """Some devices write zeros until their sensor has started."""
    return np.isfinite(vectors).all(axis=1) & vectors.any(axis=1)
