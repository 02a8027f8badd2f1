"""What a limb does when it does no exercise."""

import numpy as np
from numpy.random import Generator

from actdec.decoder.simulation import gait
from actdec.decoder.simulation.motion import (
    RATE_HZ,
    Motion,
    any_pose,
    chance,
    glide,
    log_uniform,
    one_of,
    samples_in,
    wander,
)


def any_life(random: Generator, duration_s: float) -> Motion:
    kind = one_of(random, _SHARES)
    return kind(random, samples_in(duration_s + 30 * (kind is gait.running)))  # nobody goes for a run of seconds


def resting(random: Generator, count: int) -> Motion:
    """Breathing and rocking are as regular as a set, but far fainter."""
    unevenness = random.uniform(0.05, 0.3)
    breaths = np.cumsum(np.exp(unevenness * wander(random, count, 3.0)), axis=0) / (random.uniform(2.2, 6) * RATE_HZ)
    poses = any_pose(random) + np.sin(2 * np.pi * breaths) * any_pose(random, log_uniform(random, 0.001, 0.03))
    return Motion.of(poses + log_uniform(random, 0.0005, 0.03) * wander(random, count, random.uniform(1, 4), 6))


def fidgeting(random: Generator, count: int) -> Motion:
    poses = np.tile(any_pose(random), (count, 1))
    for time_scale_s in (0.1, 0.3, 1.2):
        bursts = np.exp(random.random() * wander(random, count, random.uniform(0.5, 3))).clip(0, 3)
        poses += log_uniform(random, 0.015, 0.5) * time_scale_s * bursts * wander(random, count, time_scale_s, 6)
    return _busy(random, poses)


def reaching(random: Generator, count: int) -> Motion:
    """From one pose to any other."""
    spread_rad = log_uniform(random, 0.02, 0.8)
    targets = [any_pose(random, spread_rad * log_uniform(random, 0.3, 1.5)) for _ in range(count // 8 + 2)]
    return _visiting(random, count, targets, log_uniform(random, 0.35, 1.6), log_uniform(random, 0.2, 3), 0.45)


def working(random: Generator, count: int) -> Motion:
    """Round the same few poses, as in eating or folding, but loosely, and with no steady pace."""
    spread_rad, looseness = log_uniform(random, 0.03, 0.8), random.uniform(0.12, 0.6)
    homes = [any_pose(random, spread_rad) for _ in range(random.integers(2, 5))]
    order = np.cumsum(random.choice([0, 1, 2], count // 8 + 2, p=[0.2, 0.7, 0.1])) % len(homes)
    targets = [homes[index] + any_pose(random, spread_rad * looseness) for index in order]
    return _visiting(random, count, targets, log_uniform(random, 0.35, 1.5), log_uniform(random, 0.2, 6), 0.35)


def scrubbing(random: Generator, count: int) -> Motion:
    """Quick strokes, as in washing, clapping or brushing the teeth."""
    stroke_hz = log_uniform(random, 1.2, 6)
    unevenness = log_uniform(random, 0.02 if stroke_hz > 2 else 0.1, 0.3)
    angles = 2 * np.pi * stroke_hz / RATE_HZ * np.cumsum(np.exp(unevenness * wander(random, count, 0.7)), axis=0)
    sizes = np.exp(3 * unevenness * wander(random, count, 1.0)).clip(0, 2.5) * log_uniform(random, 0.03, 0.3)
    strokes = np.sin(angles) * any_pose(random) + random.random() * np.cos(angles) * any_pose(random)
    drift = log_uniform(random, 0.02, 0.3) * wander(random, count, random.uniform(0.5, 3), 6)
    return _busy(random, any_pose(random) + sizes / stroke_hz**1.2 * strokes + drift)


def jolted(random: Generator, count: int) -> Motion:
    """By a vehicle or a tool, at random, from faintly to violently."""
    jolts_g = wander(random, count, log_uniform(random, 0.01, 0.2), 3) * random.uniform(0.4, 1, 3)
    surges = np.exp(0.6 * random.random() * wander(random, count, 2.0))
    return Motion.of(resting(random, count).poses, log_uniform(random, 0.02, 2) * surges * jolts_g)


def pottering(random: Generator, count: int) -> Motion:
    """Walking with busy hands."""
    steps, hands = gait.walking(random, count), (reaching if chance(random, 0.5) else fidgeting)(random, count)
    return Motion.of(steps.poses + 0.7 * (hands.poses - hands.poses[0]), steps.trunk_g, steps.impacts_g)


def _visiting(
    random: Generator, count: int, targets: list[np.ndarray], move_s: float, stay_s: float, unevenness: float
) -> Motion:
    quickest_s = 0.3 + 0.2 * np.linalg.norm(np.diff(targets, axis=0, append=targets[-1:]), axis=1)
    moves_s = np.maximum(move_s * random.lognormal(0, unevenness, len(targets)), quickest_s)
    stays_s = random.exponential(stay_s, len(targets)) * (random.random(len(targets)) < 0.7)
    durations_s = np.column_stack([stays_s, moves_s]).ravel()
    needed = np.searchsorted(np.cumsum(durations_s), count / RATE_HZ) + 1
    poses = glide(durations_s[:needed].tolist(), list(np.repeat(targets, 2, axis=0)[: needed + 1]), random.random())
    bursts = log_uniform(random, 0.001, 0.05) * np.exp(0.7 * wander(random, count, 1.5))
    return _busy(random, any_pose(random) + poses[:count] + bursts * wander(random, count, random.uniform(0.1, 0.4), 6))


def _busy(random: Generator, poses: np.ndarray) -> Motion:
    """The trunk shifts meanwhile, and the hand knocks against things."""
    count = len(poses)
    trunk_g = log_uniform(random, 0.003, 0.08) * wander(random, count, 0.2, 3) * np.exp(0.6 * wander(random, count, 2))
    is_knock = random.random(count) < log_uniform(random, 0.02, 1) / RATE_HZ
    return Motion.of(poses, trunk_g, is_knock * random.exponential(0.25, count))


_SHARES = {
    resting: 0.11,
    jolted: 0.03,
    fidgeting: 0.11,
    reaching: 0.18,
    working: 0.16,
    scrubbing: 0.1,
    pottering: 0.06,
    gait.walking: 0.175,
    gait.climbing: 0.055,
    gait.running: 0.02,
}
