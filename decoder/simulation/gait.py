"""Walking, stairs and running: the rhythms of ordinary life, which are no sets."""

import numpy as np
from numpy.random import Generator

from actdec.decoder.simulation.motion import (
    RATE_HZ,
    Motion,
    any_pose,
    at_each_turn,
    bounces_g,
    chance,
    log_uniform,
    wander,
)

_SHOULDER_OR_HIP, _ELBOW_OR_KNEE = 0, 3  # the angles that swing a limb forwards


def walking(random: Generator, count: int) -> Motion:
    strides = _strides(random, count, random.normal(1.1, 0.12) if chance(random, 0.9) else random.uniform(1.2, 1.8))
    return _stepping(random, strides, _trunk_g(random, strides, log_uniform(random, 0.11, 0.42)), 0.0)


def climbing(random: Generator, count: int) -> Motion:
    """Stairs, up or down: slower and harder steps, with the thigh raised."""
    strides = _strides(random, count, random.uniform(0.9, 1.7), unevenness=1.5)
    trunk_g = _trunk_g(random, strides, log_uniform(random, 0.17, 0.7))
    return _stepping(random, strides, trunk_g, random.uniform(0.2, 0.5))


def running(random: Generator, count: int) -> Motion:
    strides = _strides(random, count, random.uniform(0.62, 0.84), unevenness=0.4)
    trunk_g = _trunk_g(random, strides, 0.25)
    trunk_g[:, 2] = random.uniform(0.7, 1) * bounces_g(2 * strides, random.uniform(0.6, 0.95))
    swing = random.uniform(0.2, 0.7)
    poses = _leg(random, strides, 0.7 * swing, 0.2) if chance(random, 0.2) else _arm(random, strides, swing, 1.6)
    return Motion.of(poses, trunk_g, log_uniform(random, 0.1, 1) * at_each_turn(2 * strides))


def _strides(random: Generator, count: int, stride_s: float, unevenness: float = 1.0) -> np.ndarray:
    """The phase in turns. A stride is two steps."""
    drift = unevenness * log_uniform(random, 0.012, 0.1) * wander(random, count, log_uniform(random, 0.5, 4))[:, 0]
    return random.random() + np.cumsum(np.exp(drift)) / (max(stride_s, 0.6) * RATE_HZ)


def _waves(random: Generator, turns: np.ndarray, sizes: tuple[float, ...]) -> np.ndarray:
    """Harmonics of up to these sizes, beside a fundamental of size 1."""
    waves = np.sin(2 * np.pi * turns)
    for number, size in enumerate(sizes, start=2):
        waves += size * random.random() * np.sin(2 * np.pi * (number * turns + random.random()))
    return waves


def _vigour(random: Generator, count: int) -> np.ndarray:
    return np.exp(log_uniform(random, 0.05, 0.4) * wander(random, count, log_uniform(random, 0.4, 3))[:, 0])


def _trunk_g(random: Generator, strides: np.ndarray, bounce_g: float) -> np.ndarray:
    steps, limp = 2 * strides + random.random(), log_uniform(random, 0.02, 0.5) * np.sin(2 * np.pi * strides)
    sideways = random.uniform(0.1, 0.6) * _waves(random, strides + random.random(), (0, 0.8))
    forwards = random.uniform(0.3, 0.9) * _waves(random, steps + 0.25, (0.4,))
    upwards = _waves(random, steps, (0.45, 0.2)) + limp
    return bounce_g * _vigour(random, len(strides))[:, None] * np.column_stack([sideways, forwards, upwards])


def _stepping(random: Generator, strides: np.ndarray, trunk_g: np.ndarray, thigh_raised_rad: float) -> Motion:
    """As felt by a leg, by an arm that swings, or by the trunk or an arm that carries something."""
    kind, impacts_g = random.random(), log_uniform(random, 0.05, 0.5) * at_each_turn(2 * strides + random.random())
    if kind < 0.3:
        poses = _leg(random, strides, random.uniform(0.18, 0.42), thigh_raised_rad)
        impacts_g += log_uniform(random, 0.3, 1.5) * at_each_turn(strides + 0.75)
        trunk_g[:, 1] -= log_uniform(random, 0.3, 1.2) * np.cos(np.pi * (strides + 0.7)) ** 40  # the heel brakes it
    elif kind < 0.75:
        poses = _arm(random, strides, log_uniform(random, 0.05, 0.45), random.uniform(0.1, 0.6))
    else:
        poses = _arm(random, strides, log_uniform(random, 0.01, 0.12), random.uniform(0, 2.3))
    return Motion.of(poses, trunk_g, impacts_g * random.lognormal(0, 0.3, len(strides)))


def _arm(random: Generator, strides: np.ndarray, swing_rad: float, elbow_rad: float) -> np.ndarray:
    count = len(strides)
    swing = swing_rad * _vigour(random, count)
    shoulder, elbow = (swing * _waves(random, strides - lag, (0.2,)) for lag in (0, random.uniform(-0.05, 0.15)))
    poses = any_pose(random, 0.15) + log_uniform(random, 0.015, 0.18) * wander(
        random, count, log_uniform(random, 0.3, 3), 6
    )
    poses[:, :3] += shoulder[:, None] * [1, random.normal(0, 0.25), random.normal(0, 0.4)]
    poses[:, 3:] += elbow[:, None] * [random.uniform(0.05, 1.3), random.normal(0, 0.2), random.normal(0, 0.5)]
    poses[:, _ELBOW_OR_KNEE] += elbow_rad
    return poses


def _leg(random: Generator, strides: np.ndarray, swing_rad: float, raised_rad: float) -> np.ndarray:
    """The knee bends while the leg swings forwards. For a sensor on the thigh, it does not matter."""
    count = len(strides)
    poses = any_pose(random, 0.06) + log_uniform(random, 0.005, 0.04) * wander(random, count, 1.0, 6)
    poses[:, :3] += swing_rad * _waves(random, strides, (0.3, 0.12, 0.06))[:, None] * [1, *random.normal(0, 0.2, 2)]
    poses[:, _SHOULDER_OR_HIP] += raised_rad
    if chance(random, 0.5):
        poses[:, _ELBOW_OR_KNEE] -= (2.6 * swing_rad + raised_rad) * np.cos(np.pi * strides) ** 4
    return poses
