"""Finds a gyroscope's unit and bias from the movement itself.

Four things tell the bias, and each gives way where it does not hold:

- Gravity stays put. Turned into the room by the gyroscope, the acceleration adds up to a velocity that is a straight
  line in time, plus the sensor's swing about some joint. A wrong bias bends the line.
- A sensor at rest reads its bias.
- A repetition mostly ends as it began.
- Most gyroscopes have hardly any.

The unit is the one with which gravity stays put best.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from actdec.base.runs import runs_of
from actdec.decoder.kinematics.rotations import between_samples, cross_matrices, integrated
from actdec.frontend.signal.units import UNITS

_USUAL_SCALES = [UNITS[name].size for name in ("rad/s", "deg/s", "mdeg/s")]  # from the largest
_MOST_SPEED_DEG_S, _MOST_BIAS_DEG_S = 2500.0, 60.0  # a unit that gives more is not the right one
_WINDOW_S, _MOST_WINDOWS, _ROW_S = 6.0, 24, 0.1
_INDEPENDENT_PER_S = 3.0  # how many of a window's velocities count as separate evidence
_LEAST_MISFIT_G_S, _USUAL_MISFIT_G_S = 0.002, 0.01  # about 2 and 10 cm/s
_LEVER_G_S2, _OFFSET_G = 0.04, 0.02  # about 40 cm, and an accelerometer's own bias
_STILL_S, _STILL_DEG_S, _STILL_G, _LEAST_SPREAD_DEG_S = 1.0, 1.5, 0.015, 0.1
_RETURN_DEG, _USUAL_BIAS_DEG_S = 4.0, 1.0
_LEAST_PULL_G, _LEAST_PULL_IN_MISFITS = 0.1, 8.0  # without a stated unit, a violent movement makes 1 g seem small
_ROUNDS = 5
_CLEARLY_BETTER, _CLEARLY_UNUSUAL = 0.7, 1.25  # ratios of misfits, and of scales


class Calibration(NamedTuple):
    scale: float  # deg/s for a reading of 1
    bias_deg_s: np.ndarray
    misfit_g_s: float  # of the velocities
    cost: float
    holds_gravity: bool  # there is some, and it stays put at least as well as if the sensor had never turned

    @property
    def is_usual(self) -> bool:
        return any(np.isclose(self.scale, unit.size) for unit in UNITS.values())


class Calibrator:
    """Of one stretch of a sensor's samples, which are NaN where they are not to be trusted."""

    def __init__(
        self, readings: np.ndarray, acceleration_g: np.ndarray, rate_hz: float, spans: Sequence[tuple[int, int]]
    ) -> None:
        """Each of the `spans` of samples is likely to end as it began."""
        is_good = np.isfinite(readings + acceleration_g).all(axis=1)
        self._readings, self._acceleration_g = (np.where(is_good[:, None], a, 0.0) for a in (readings, acceleration_g))
        self._rate_hz, self._good = rate_hz, readings[is_good]
        self._windows = _tiles(is_good, round(_WINDOW_S * rate_hz), _MOST_WINDOWS)
        self._moments = _tiles(is_good, round(_STILL_S * rate_hz), len(is_good))
        self._returns = np.array([(a, b - 1) for a, b in spans if b > a and is_good[a:b].all()], int).reshape(-1, 2)
        no_rates = np.zeros_like(self._readings)
        self._unturned_g_s = _typical(self._gravity(no_rates, self._turned(no_rates))[1])

    def with_scale(self, scale: float) -> Calibration:
        found: list[Calibration] = []
        for start in (scale * self._good.mean(axis=0), scale * np.median(self._good, axis=0), np.zeros(3)):
            if all(np.linalg.norm(start - each.bias_deg_s) > _USUAL_BIAS_DEG_S for each in found):
                found.append(self._refined(scale, start))
        return min(found, key=lambda each: each.cost)

    def with_any_scale(self) -> tuple[Calibration | None, bool]:
        """And whether the movement leaves no doubt about the scale."""
        fastest = np.percentile(np.linalg.norm(self._good, axis=1), 99)
        scales = [scale for scale in _USUAL_SCALES if scale * fastest < _MOST_SPEED_DEG_S]
        usual = [self.with_scale(scale) for scale in scales if scale == scales[0] or scale * fastest > _STILL_DEG_S]
        usual = [each for each in usual if np.linalg.norm(each.bias_deg_s) < _MOST_BIAS_DEG_S]
        least_g_s = min((each.misfit_g_s for each in usual), default=np.inf)
        # Too small a unit makes any sensor seem still, which gravity cannot refute if it turns about the vertical.
        best = next((each for each in usual if _CLEARLY_BETTER * each.misfit_g_s <= least_g_s), None)
        if rough := self._rough_scale():
            free = self._refined(rough, rough * self._good.mean(axis=0), is_free=True)
            is_unusual = all(not 1 / _CLEARLY_UNUSUAL < free.scale / each.scale < _CLEARLY_UNUSUAL for each in usual)
            if is_unusual and free.misfit_g_s < _CLEARLY_BETTER**2 * least_g_s:
                best = free
        return best, best is not None and best.misfit_g_s < _CLEARLY_BETTER**2 * self._unturned_g_s

    def _rough_scale(self) -> float:
        """From how gravity turns in the sensor's view: dg/dt = g x (scale * reading - bias)."""
        ups, turning = (
            gaussian_filter1d(each[self._windows], 0.2 * self._rate_hz, axis=1)
            for each in (self._acceleration_g, np.cross(self._acceleration_g, self._readings - self._good.mean(axis=0)))
        )
        design = np.concatenate([turning[..., None], cross_matrices(ups)], axis=-1).reshape(-1, 4)
        changes = np.gradient(ups, axis=1).ravel() * self._rate_hz
        return float(np.degrees(np.linalg.lstsq(design, changes, rcond=None)[0][0]))

    def _refined(self, scale: float, bias_deg_s: np.ndarray, *, is_free: bool = False) -> Calibration:
        """By Gauss-Newton steps in the bias and, if it `is_free`, in the logarithm of the scale."""
        resting_deg_s, spreads_deg_s = self._at_rest(scale)
        window_s = self._windows.shape[1] / self._rate_hz
        evidence = 3 * _INDEPENDENT_PER_S * window_s
        for rounds_left in range(_ROUNDS * (1 + is_free), -1, -1):
            rates_rad_s = np.radians(scale * self._readings - bias_deg_s)
            turned = self._turned(rates_rad_s)
            gravity, misfits_g_s = self._gravity(rates_rad_s, turned)
            beliefs = [
                _as_offsets(bias_deg_s[None], np.array([_USUAL_BIAS_DEG_S])),
                _as_offsets(bias_deg_s - resting_deg_s, spreads_deg_s),
                self._returning(turned),
            ]
            rows = np.concatenate(beliefs)
            squares = 1 + (rows[..., -1] ** 2).sum(axis=1)  # of Cauchy's law, under which an outlier loses its say
            cost = evidence * np.log(misfits_g_s).sum() + 2 * np.log(squares).sum()
            weighted = [
                gravity * np.sqrt(evidence / gravity.shape[1]) / misfits_g_s[:, None, None],
                rows * 2 / np.sqrt(squares)[:, None, None],
            ]
            system = np.concatenate([each.reshape(-1, 5) for each in weighted])
            step = np.linalg.lstsq(system[:, : 3 + is_free], -system[:, -1], rcond=None)[0]
            if not rounds_left or np.abs(step).max() < 0.01:
                break
            growth = float(np.exp(step[3].clip(-0.5, 0.5))) if is_free else 1.0
            scale, bias_deg_s, resting_deg_s = growth * scale, growth * (bias_deg_s + step[:3]), growth * resting_deg_s
        pulls_g = (turned[0] @ self._acceleration_g[..., None])[self._windows, :, 0].mean(axis=1)
        pull_g, misfit_g_s = np.median(np.linalg.norm(pulls_g, axis=1)), _typical(misfits_g_s)
        has_gravity = pull_g > max(_LEAST_PULL_G, _LEAST_PULL_IN_MISFITS * misfit_g_s / window_s)
        is_no_worse = _CLEARLY_BETTER**2 * misfit_g_s < self._unturned_g_s + _LEAST_MISFIT_G_S
        return Calibration(scale, bias_deg_s, misfit_g_s, float(cost), bool(has_gravity and is_no_worse))

    def _at_rest(self, scale: float) -> tuple[np.ndarray, np.ndarray]:
        """What the gyroscope read in each still moment, and how far that may be from its bias."""
        parts = np.array_split(self._moments, min(4, self._moments.shape[1]), axis=1)
        rates_deg_s, forces_g = (
            np.array([each[part].mean(axis=1) for part in parts])
            for each in (scale * self._readings, self._acceleration_g)
        )
        spreads_deg_s, spreads_g = (np.linalg.norm(each.std(axis=0), axis=1) for each in (rates_deg_s, forces_g))
        is_still = (spreads_deg_s < _STILL_DEG_S) & (spreads_g < _STILL_G)
        doubts_deg_s = _LEAST_SPREAD_DEG_S + 2 * spreads_deg_s + np.degrees(spreads_g) / _STILL_S
        return rates_deg_s.mean(axis=0)[is_still], doubts_deg_s[is_still]

    def _turned(self, rates_rad_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each sample's rotation matrix, and (samples, 3, 4) how far each unknown has turned it in the room by then."""
        matrices = Rotation.from_quat(integrated(between_samples(rates_rad_s) / self._rate_hz)).as_matrix()
        effects = np.concatenate([-np.radians(matrices), matrices @ rates_rad_s[..., None]], axis=-1)
        return matrices, effects.cumsum(axis=0) / self._rate_hz

    def _gravity(self, rates_rad_s: np.ndarray, turned: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Each window's (rows, 5) slopes and residual, less what a line and a swing explain. And its misfit."""
        matrices, effects = (each[self._windows] for each in turned)
        forces_g, every = matrices @ self._acceleration_g[self._windows, :, None], max(1, round(_ROW_S * self._rate_hz))
        slopes = -cross_matrices(forces_g[..., 0]) @ (effects - effects[:, :1])
        sums = np.concatenate([_OFFSET_G * matrices, slopes, forces_g], axis=-1).cumsum(axis=1) / self._rate_hz
        swings = _LEVER_G_S2 * matrices[:, ::every] @ cross_matrices(rates_rad_s[self._windows[:, ::every]])
        columns = np.concatenate([swings, sums[:, ::every]], axis=-1)
        line = np.linalg.qr(np.vander(np.arange(columns.shape[1]), 2))[0]
        columns = columns.reshape(*columns.shape[:2], -1)
        columns = (columns - line @ (line.T @ columns)).reshape(len(columns), -1, 11)
        ridge = np.tile(np.eye(6, 11) * _USUAL_MISFIT_G_S / np.sqrt(_INDEPENDENT_PER_S * _ROW_S), (len(columns), 1, 1))
        columns = np.concatenate([columns, ridge], axis=1)
        nuisances = np.linalg.qr(columns[..., :6])[0]
        left = columns[..., 6:] - nuisances @ (nuisances.transpose(0, 2, 1) @ columns[..., 6:])
        return left, np.sqrt((left[..., -1] ** 2).mean(axis=1) + _LEAST_MISFIT_G_S**2)

    def _returning(self, turned: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        if not len(self._returns):
            return np.zeros((0, 3, 5))
        (matrices, effects), (starts, ends) = turned, self._returns.T
        missed_rad = Rotation.from_matrix(matrices[ends] @ matrices[starts].transpose(0, 2, 1)).as_rotvec()
        return np.degrees(np.concatenate([effects[ends] - effects[starts], missed_rad[..., None]], -1)) / _RETURN_DEG


def _as_offsets(offsets_deg_s: np.ndarray, spreads_deg_s: np.ndarray) -> np.ndarray:
    """(offsets, 3, 5) slopes and residuals, of how far the bias is from values that it should have."""
    slopes = np.tile(np.eye(3, 4), (len(offsets_deg_s), 1, 1))
    return np.concatenate([slopes, offsets_deg_s[..., None]], axis=-1) / spreads_deg_s[:, None, None]


def _tiles(is_good: np.ndarray, length: int, most: int) -> np.ndarray:
    """(tiles, length) rows that cover the good runs. The tiles are shorter if no run is that long."""
    runs = runs_of(is_good)
    length = min(max(length, 2), max(stop - start for start, stop in runs))
    starts = np.concatenate(
        [np.linspace(a, b - length, -((a - b) // length)).astype(int) for a, b in runs if b - a >= length]
    )
    return starts[:: -(-len(starts) // most), None] + np.arange(length)


def _typical(misfits_g_s: np.ndarray) -> float:
    return float(np.exp(np.log(misfits_g_s).mean()))
