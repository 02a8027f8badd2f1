"""Channels computed from others: a joint's angle, a thermal grid's means, and an IMU's orientation."""

import numpy as np

from actdec.base.compiled import kernel

THERMAL_NAMES = tuple(f"{part}{number}" for part in ("row", "column", "quadrant") for number in range(1, 5))
_MAHONY_GAIN = 1.0  # rad/s of correction for each radian of error


def joint_angle_deg(markers: np.ndarray) -> np.ndarray:
    """(n, 9): x, y, z of three markers -> (n, 1), the angle at the middle one. A straight limb has 180."""
    first, second = markers[:, :3] - markers[:, 3:6], markers[:, 6:] - markers[:, 3:6]
    across, along = np.linalg.norm(np.cross(first, second), axis=1), (first * second).sum(axis=1)
    return np.degrees(np.arctan2(across, along))[:, None]


def thermal_means(cells: np.ndarray) -> np.ndarray:
    """(n, 16), row by row -> (n, 12), as THERMAL_NAMES."""
    grid = cells.reshape(-1, 4, 4)
    quadrants = grid.reshape(-1, 2, 2, 2, 2).mean(axis=(2, 4)).reshape(-1, 4)
    return np.hstack([grid.mean(axis=2), grid.mean(axis=1), quadrants])


class Mahony:
    """(n, 6 or 9): acceleration, angular velocity and perhaps the magnetic field -> (n, 4): w, x, y, z."""

    def __init__(self, rate_hz: float, radians_per_unit: float) -> None:
        self._step_s, self._radians_per_unit = 1 / rate_hz, radians_per_unit
        self._quaternion = np.zeros(4)  # from the sensor's frame to the earth's; zeros until gravity has been seen

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        return _mahony(samples.astype(float, order="C"), self._step_s, self._radians_per_unit, self._quaternion)


@kernel
def _turned(vector: np.ndarray, w: float, axis: np.ndarray) -> np.ndarray:
    return vector + 2 * np.cross(axis, np.cross(axis, vector) + w * vector)


@kernel
def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / max(np.sqrt((vector**2).sum()), 1e-30)


@kernel
def _mahony(samples: np.ndarray, step_s: float, radians_per_unit: float, q: np.ndarray) -> np.ndarray:
    """dq/dt = q (0, gyro + gain * (measured x predicted direction)) / 2"""
    output, up = np.full((len(samples), 4), np.nan), np.array([0.0, 0.0, 1.0])
    for t in range(len(samples)):
        if np.isnan(samples[t]).any():
            continue
        gravity = _unit(samples[t, :3])
        if not q.any():  # the shortest turn that brings the measured direction upright
            q[:] = _unit(np.array([1 + gravity[2], gravity[1] + 1e-12, -gravity[0], 0.0]))
        error = np.cross(gravity, _turned(up, q[0], -q[1:]))
        if samples.shape[1] == 9:
            field = _unit(samples[t, 6:])
            in_earth = _turned(field, q[0], q[1:])
            north = np.array([np.hypot(in_earth[0], in_earth[1]), 0.0, in_earth[2]])
            error += np.cross(field, _turned(north, q[0], -q[1:]))
        half = (samples[t, 3:6] * radians_per_unit + _MAHONY_GAIN * error) * step_s / 2
        q[0], q[1:] = q[0] - (q[1:] * half).sum(), q[1:] + q[0] * half + np.cross(q[1:], half)
        q[:] = _unit(q)
        output[t] = q
    return output
