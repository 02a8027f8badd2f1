"""What an accelerometer and a gyroscope on each of the limb's segments read, beside how the segments truly turn."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from actdec.decoder.simulation.motion import GRAVITY_M_S2, LOWER, RATE_HZ, UPPER, Motion, direction

_UPPER_M = 0.42
_STEP_S = 1e-3  # of the differences that stand for derivatives


class Worn(NamedTuple):
    segment: Rotation  # at each sample
    samples: np.ndarray  # (samples, 6) acceleration in g, and angular velocity in deg/s


def worn_sensors(motion: Motion, random: Generator, rate_hz: float, bias_deg_s: float = 0.0) -> tuple[Worn, Worn]:
    """On the upper and the lower segment, strapped on in any way. Each gyroscope's bias has this size."""
    known_s, times_s = np.arange(len(motion.poses)) / RATE_HZ, np.arange(0, motion.duration_s, 1 / rate_hz)
    poses = CubicSpline(known_s, motion.poses)(times_s + _STEP_S * np.array([[-1], [0], [1]]))
    upper = [Rotation.from_rotvec(each[:, UPPER]) for each in poses]
    lower = [own * Rotation.from_rotvec(each[:, LOWER]) for own, each in zip(upper, poses, strict=True)]
    joints_m = np.array([each.apply([0, 0, -_UPPER_M]) for each in upper])
    felt_g = CubicSpline(known_s, motion.trunk_g)(times_s) + np.array([0, 0, 1])

    def worn(turns: list[Rotation], origins_m: np.ndarray | float) -> Worn:
        strap, lever_m = Rotation.from_quat(random.normal(size=4)), random.normal([0, 0, -0.2], 0.04)
        places_m = origins_m + np.array([each.apply(lever_m) for each in turns])
        moving_g = np.diff(places_m, 2, axis=0)[0] / _STEP_S**2 / GRAVITY_M_S2
        forces_g = (turns[1] * strap).inv().apply(felt_g + moving_g)
        rates_deg_s = strap.inv().apply((turns[0].inv() * turns[2]).as_rotvec(degrees=True)) / (2 * _STEP_S)
        gains, noise = random.normal(1, 0.01, 6), random.normal(0, np.repeat([0.005, 0.2], 3), (len(times_s), 6))
        offsets = np.append(random.normal(0, 0.02, 3), bias_deg_s * direction(random))
        return Worn(turns[1], gains * np.hstack([forces_g, rates_deg_s]) + offsets + noise)

    return worn(upper, 0.0), worn(lower, joints_m)
