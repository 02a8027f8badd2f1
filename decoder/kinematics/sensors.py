"""A recording's inertial sensors and goniometers, each of which turns its channels into a track."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from actdec.base.runs import runs_of
from actdec.decoder.corpus.movements import GONIOMETER, GYROSCOPE, TILT, joined_notes
from actdec.decoder.kinematics.faults import bridged, clipped_areas, is_frozen
from actdec.decoder.kinematics.gyroscope import Calibration, Calibrator
from actdec.decoder.kinematics.rotations import between_samples, following, integrated, unit_vectors
from actdec.decoder.kinematics.tracks import CLIPPED, DROPOUT, Track

_TILT_SMOOTHING_S, _POSTURE_SMOOTHING_S, _LEVELLING_S, _GONIOMETER_SMOOTHING_S = 0.15, 0.5, 4.0, 0.02
_LEAST_RANGE_G, _LEAST_RANGE_DEG_S = 1.4, 120.0  # no device ends below these
_MOST_LOST_DEG = 2.0  # to one clipped peak
_LEAST_JUMP_G = 0.3
_GRAVITY_G = (0.4, 2.0)  # between which the smoothed acceleration mostly lies if it has gravity
_ANGLES_DEG = (np.pi, 720.0)  # between which a goniometer's largest value lies
_MOST_UNEXPLAINED_DEG = 10.0  # what the movement's own acceleration may add
_FEWEST_SAMPLES = 8
_TILT_ONLY = "tilt only, without turns about the vertical"

Spans = Sequence[tuple[int, int]]


@dataclass(frozen=True)
class Goniometer:
    column: int
    scale: float = 1.0  # degrees for a reading of 1

    def track(self, samples: np.ndarray, rate_hz: float, spans: Spans) -> Track:
        angles_rad = np.radians(self.scale * bridged(samples[:, [self.column]], rate_hz))
        is_missing = np.isnan(angles_rad[:, 0])
        if not is_missing.all() and not _ANGLES_DEG[0] < np.degrees(np.nanmax(np.abs(angles_rad))) < _ANGLES_DEG[1]:
            return Track.unknown(len(samples), "does not look like an angle in degrees")
        angles_rad[~is_missing] = np.unwrap(angles_rad[~is_missing], axis=0)
        halves = _smoothed(angles_rad, _GONIOMETER_SMOOTHING_S * rate_hz) / 2
        return Track(GONIOMETER, np.hstack([np.sin(halves) * [1, 0, 0], np.cos(halves)]), {DROPOUT: is_missing})


@dataclass
class InertialSensor:
    accelerometer: Sequence[int]  # columns
    gyroscope: Sequence[int] = ()
    zero: float = 0.0  # what the accelerometer reads for no acceleration
    gravity: float | None = None  # and for 1 g, if its unit is stated
    scale: float | None = None  # the gyroscope's deg/s for a reading of 1, once it is stated or found

    def track(self, samples: np.ndarray, rate_hz: float, spans: Spans) -> Track:
        """Each of the `spans` of samples is likely to end as it began."""
        if not self.accelerometer:
            return Track.unknown(len(samples), "the gyroscope has no accelerometer beside it")
        own = samples[:, [*self.accelerometer, *self.gyroscope]].astype(float)
        own[~own[:, :3].any(axis=1)] = np.nan  # some devices write zeros for what they lost
        own = bridged(own, rate_hz)
        own[:, :3] -= self.zero
        if np.isnan(own).all():
            return Track.unknown(len(own), DROPOUT)
        own[:, :3] /= self.gravity or np.nanmedian(np.linalg.norm(own[:, :3], axis=1)) or 1.0
        own[is_frozen(own[:, :3], rate_hz, _LEAST_JUMP_G)] = np.nan
        acceleration_g, readings, is_missing = own[:, :3], own[:, 3:], np.isnan(own[:, 0])
        if max((stop - start for start, stop in runs_of(~is_missing)), default=0) < _FEWEST_SAMPLES:
            return Track.unknown(len(own), DROPOUT)
        if not self.gyroscope:
            return _tilt_track(acceleration_g, rate_hz)
        calibration = self._calibrated(Calibrator(readings, acceleration_g, rate_hz, spans))
        if calibration and calibration.holds_gravity:
            track = _gyroscope_track(readings, acceleration_g, rate_hz, calibration)
            if _explains_tilt(track, acceleration_g, rate_hz):
                return track
        track = _tilt_track(acceleration_g, rate_hz)
        return replace(track, note=joined_notes([track.note, "the gyroscope disagrees with the accelerometer"]))

    def _calibrated(self, calibrator: Calibrator) -> Calibration | None:
        if self.scale and (calibration := calibrator.with_scale(self.scale)).holds_gravity:
            return calibration
        found, is_sure = calibrator.with_any_scale()
        if found and is_sure:
            self.scale = found.scale
        return found


def _explains_tilt(track: Track, acceleration_g: np.ndarray, rate_hz: float) -> bool:
    """Whether gravity wanders much less in the room than in the sensor's view. If not, the two have other axes."""
    own = slice(*max(runs_of(~track.is_faulty), key=lambda run: run[1] - run[0], default=(0, 1)))
    in_view_g = np.nan_to_num(acceleration_g[own])
    in_view_deg, in_room_deg = (
        np.degrees(np.linalg.norm(unit_vectors(_spread(each, _POSTURE_SMOOTHING_S * rate_hz)).std(axis=0)))
        for each in (in_view_g, Rotation.from_quat(track.orientations[own]).apply(in_view_g))
    )
    return bool(in_room_deg < in_view_deg / 2 + _MOST_UNEXPLAINED_DEG)


def _tilt_track(acceleration_g: np.ndarray, rate_hz: float) -> Track:
    is_missing = np.isnan(acceleration_g[:, 0])
    postures_g = _spread(np.nan_to_num(acceleration_g), _POSTURE_SMOOTHING_S * rate_hz)[~is_missing]
    if not _GRAVITY_G[0] < np.median(np.linalg.norm(postures_g, axis=1)) < _GRAVITY_G[1]:
        return Track.unknown(len(acceleration_g), "the accelerometer shows no steady gravity")
    ups = unit_vectors(_smoothed(acceleration_g, _TILT_SMOOTHING_S * rate_hz))
    lost_rad = clipped_areas(acceleration_g, _LEAST_RANGE_G, rate_hz) / (np.sqrt(2 * np.pi) * _TILT_SMOOTHING_S)
    faults = {DROPOUT: is_missing, CLIPPED: np.degrees(lost_rad) > _MOST_LOST_DEG}
    return Track(TILT, ups, faults, _TILT_ONLY, np.nan_to_num(acceleration_g))


def _gyroscope_track(
    readings: np.ndarray, acceleration_g: np.ndarray, rate_hz: float, calibration: Calibration
) -> Track:
    rates_deg_s = calibration.scale * readings - calibration.bias_deg_s
    lost_deg = clipped_areas(rates_deg_s, _LEAST_RANGE_DEG_S, rate_hz)
    faults = {DROPOUT: np.isnan(readings[:, 0]), CLIPPED: lost_deg > _MOST_LOST_DEG}
    orientations = integrated(between_samples(np.radians(np.nan_to_num(rates_deg_s))) / rate_hz)
    for start, stop in runs_of(~(faults[DROPOUT] | faults[CLIPPED])):
        if stop - start >= _FEWEST_SAMPLES:
            orientations[start:stop] = _levelled(orientations[start:stop], acceleration_g[start:stop], rate_hz)
    note = "" if calibration.is_usual else "the gyroscope's scale is estimated"
    return Track(
        GYROSCOPE, orientations, faults, note, np.nan_to_num(acceleration_g), np.flatnonzero(lost_deg).tolist()
    )


def _levelled(orientations: np.ndarray, acceleration_g: np.ndarray, rate_hz: float) -> np.ndarray:
    """Without the slow drift that gravity shows. The ends count less, since the sensor may be on the move there."""
    turns, reach = Rotation.from_quat(orientations), _LEVELLING_S * rate_hz
    rows = np.arange(len(orientations))
    weights = np.minimum(1, (np.minimum(rows, rows[::-1]) + 1) / reach)
    forces_g = turns.apply(acceleration_g) * weights[:, None]
    return (Rotation.from_quat(following(unit_vectors(_spread(forces_g, reach)))) * turns).as_quat()


def _spread(values: np.ndarray, deviation: float) -> np.ndarray:
    """A wide Gaussian's sums, by Fourier transform. Beyond the ends there are zeros."""
    size = next_fast_len(len(values) + round(5 * deviation), real=True)
    gains = np.exp(-2 * (np.pi * deviation * rfftfreq(size)) ** 2)
    return irfft(rfft(values, size, axis=0) * gains[:, None], size, axis=0)[: len(values)]


def _smoothed(values: np.ndarray, deviation: float) -> np.ndarray:
    """By a Gaussian, of the rows that are known. Far from any, it is zero."""
    is_known = np.isfinite(values[:, :1])
    sums, weights = (
        gaussian_filter1d(each, deviation, axis=0, mode="constant") for each in (np.nan_to_num(values), 1.0 * is_known)
    )
    return sums / weights.clip(1e-9)
