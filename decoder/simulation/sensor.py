"""What an accelerometer on the limb reads, with the faults of real devices."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from actdec.decoder.simulation.motion import (
    LOWER,
    RATE_HZ,
    UPPER,
    Motion,
    acceleration_g,
    chance,
    direction,
    log_uniform,
    one_of,
    wander,
)

_UP = np.array([0.0, 0.0, 1.0])
# The least and greatest lengths of both segments up to the sensor: for a wrist, and for anywhere else.
_LEVERS_M = {((0.26, 0.21), (0.35, 0.28)): 0.6, ((0.0, 0.05), (0.45, 0.35)): 0.4}
_SOFT_TISSUE_S = 0.035  # nothing in a body turns more abruptly


def ideal_readings_g(motion: Motion, random: Generator) -> tuple[np.ndarray, np.ndarray]:
    """The movement's share and gravity's, each (samples, 3), of a sensor that is strapped on in any way."""
    poses = gaussian_filter1d(motion.poses, _SOFT_TISSUE_S * RATE_HZ, axis=0, mode="nearest")
    upper, relative = (Rotation.from_rotvec(poses[:, segment]).as_matrix() for segment in (UPPER, LOWER))
    lower = upper @ relative
    upper_m, lower_m = random.uniform(*one_of(random, _LEVERS_M))
    place_m = -upper_m * upper[:, :, 2] - lower_m * lower[:, :, 2]
    times_s = np.arange(RATE_HZ // 2) / RATE_HZ
    ringing = np.exp(-times_s / random.uniform(0.03, 0.12)) * np.cos(2 * np.pi * random.uniform(3, 11) * times_s)
    impacts_g = np.convolve(motion.impacts_g, ringing)[: len(poses), None] * (_UP + 0.7 * direction(random))
    swing_g = (
        random.lognormal(0.05, 0.2)
        * acceleration_g(place_m)
        * np.where(motion.is_planted, random.uniform(-0.3, 0.1), 1)[:, None]
    )
    moving_g = np.einsum("tij,ti->tj", lower, motion.trunk_g + swing_g + impacts_g)
    tilt_rad = 0.2 if chance(random, 0.7) else 2.0  # mostly an axis lies along the limb, and is the first to clip
    strap = Rotation.from_euler("zyx", random.normal(0, [2.0, tilt_rad, tilt_rad])).as_matrix()
    return moving_g @ strap, lower[:, 2] @ strap


def readings_g(motion: Motion, random: Generator, *, has_gravity: bool = True) -> np.ndarray:
    """(samples, 3) float32. Without gravity, as a phone gives it: less an estimate that lags."""
    moving_g, gravity_g = ideal_readings_g(motion, random)
    signal, count = moving_g + gravity_g, len(moving_g)
    signal += _rattle_g(signal, random) + log_uniform(random, 0.001, 0.012) * random.normal(size=(count, 3))
    if has_gravity:
        signal = signal * random.normal(1, 0.015, 3) + random.normal(0, 0.02, 3)
    else:
        is_fused = chance(random, 0.6)  # with a gyroscope
        signal -= gaussian_filter1d(gravity_g if is_fused else signal, 1 if is_fused else random.uniform(6, 30), axis=0)
        signal += log_uniform(random, 0.001, 0.015) * (random.normal(size=3) + wander(random, count, 3.0, 3))
    if chance(random, 0.25):  # a device with a low rate
        signal = gaussian_filter1d(signal, random.uniform(0.5, 1.4), axis=0)
    range_g, step_g = [(2, 1 / 64), (2, 1 / 1024), (8, 1 / 256), (16, 1 / 2048)][random.integers(4)]
    return (np.rint(signal / step_g) * step_g).clip(-range_g, range_g).astype(np.float32)


def _rattle_g(signal_g: np.ndarray, random: Generator) -> np.ndarray:
    """Flesh and strap shake, the more so the brisker the movement."""
    jerks_g = np.linalg.norm(np.diff(signal_g, axis=0, prepend=signal_g[:1]), axis=1, keepdims=True)
    share = log_uniform(random, 0.15, 0.9) * np.exp(0.35 * wander(random, len(signal_g), 10.0))
    shaking = wander(random, len(signal_g), log_uniform(random, 0.015, 0.06), 3)
    return (share * gaussian_filter1d(jerks_g, 4, axis=0)).clip(0, 0.6) * shaking
