"""Made-up exercises, and sets of them as a person does them: never twice quite alike."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from actdec.decoder.simulation.motion import (
    LOWER,
    RATE_HZ,
    UPPER,
    Motion,
    acceleration_g,
    any_pose,
    at_each_turn,
    bounces_g,
    chance,
    direction,
    glide,
    log_uniform,
    one_of,
    wander,
)

LONGEST_REPETITION_S = 20.0
_POSE, _PLACE = slice(0, 6), slice(6, 9)  # of a key: the limb's angles, and the trunk's place in metres
_KEY_SCALES = np.array([1, 1, 1, 1, 1, 1, 0.08, 0.08, 0.08])  # a radian is as much of a slip as 8 cm


@dataclass(frozen=True)
class Exercise:
    """A repetition goes from the resting pose through each key, and back."""

    rest: np.ndarray
    keys: np.ndarray  # (keys, 9), relative to the resting pose
    moves_s: np.ndarray  # (keys + 1,) to each key, and back to rest
    holds_s: np.ndarray  # (keys + 1,) at each key, and at rest
    roundness: float
    sway: np.ndarray | float = 0.0  # where the sides alternate, it is added to the keys and taken off in turn
    impact_g: float = 0.0
    hops: int = 0  # in each repetition
    is_planted: bool = False
    orbit: np.ndarray | float = 0.0  # how far the pose swings out to one side on the way there, and to the other back

    @property
    def period_s(self) -> float:
        return float(self.moves_s.sum() + self.holds_s.sum())


def any_exercise(random: Generator) -> Exercise:
    return one_of(random, _SHARES)(random)


def akin_to(exercise: Exercise, random: Generator) -> Exercise:
    """Another exercise of the same programme: much the same movement and tempo, in another plane."""
    turn = Rotation.from_rotvec(random.uniform(0.6, 2.5) * direction(random)).as_matrix()
    keys = np.hstack([exercise.keys[:, UPPER] @ turn, exercise.keys[:, LOWER] @ turn, exercise.keys[:, _PLACE]])
    rest = exercise.rest + random.uniform(0.15, 0.8) * direction(random, [1] * 6)
    return replace(exercise, rest=rest, keys=keys, moves_s=exercise.moves_s * random.lognormal(0, 0.12))


def perform(exercise: Exercise, random: Generator, count: int | None = None, *, may_pause: bool = True) -> Motion:
    """One set. The person tires, slips a little each time, and may stop for breath."""
    count = count or round(log_uniform(random, 4, np.clip(75 / exercise.period_s, 7, 50)))
    slack, pause_chance = log_uniform(random, 0.025, 0.14), random.choice([0.004, 0.12], p=[0.85, 0.15])
    slowing, fading = random.normal(0.03, 0.12), random.normal(-0.03, 0.1)
    durations_s: list[float] = []
    keys, spans_s = [np.zeros(9)], []
    for number in range(count):
        onset_s, progress = sum(durations_s), number / count
        pace = np.exp(slowing * progress + random.normal(0, 0.5 * slack) + (number == 0) * random.uniform(0, 0.2))
        reach = np.exp(fading * progress + random.normal(0, slack))
        targets = [*(reach * exercise.keys + (-1) ** number * exercise.sway), np.zeros(9)]
        for target, move_s, hold_s in zip(targets, exercise.moves_s, exercise.holds_s, strict=True):
            keys += [target + random.normal(0, 0.4 * slack, 9) * _KEY_SCALES * _size(exercise.keys) ** 0.5] * 2
            durations_s += [move_s * pace * random.lognormal(0, 0.7 * slack), hold_s * random.lognormal(0, 2 * slack)]
        spans_s.append((onset_s, sum(durations_s) - durations_s[-1] * (number == count - 1)))
        if may_pause and number < count - 1 and not exercise.hops and chance(random, pause_chance):
            keys.append(keys[-1] + random.normal(0, 0.05, 9) * _KEY_SCALES)
            durations_s.append(log_uniform(random, 0.7, 9))
    course = glide(durations_s, keys, exercise.roundness)
    tremor = wander(random, len(course), random.uniform(0.1, 0.4), 9) * log_uniform(random, 0.001, 0.02)
    shift = wander(random, len(course), 4 * exercise.period_s, 6) * log_uniform(random, 0.005, 0.08)
    course += tremor * _KEY_SCALES
    turns = np.interp(np.arange(len(course)) / RATE_HZ, np.ravel(spans_s), np.arange(1, 2 * count + 1) // 2)
    course[:, _POSE] += (
        _quirks(turns, random) * _size(exercise.keys) + np.sin(2 * np.pi * turns)[:, None] * exercise.orbit
    )
    trunk_g = acceleration_g(course[:, _PLACE])
    strain_g = log_uniform(random, 0.015, 0.2) / max(exercise.period_s, 1.5)
    trunk_g += (
        strain_g * (0.3 if exercise.is_planted else 1) * wander(random, len(course), log_uniform(random, 0.03, 0.15), 3)
    )
    if exercise.hops:
        trunk_g += log_uniform(random, 0.05, 0.5) * wander(random, len(course), 0.03, 3)  # all shakes
        trunk_g[:, 2] += bounces_g(exercise.hops * turns + random.normal(0.35, 0.15), random.uniform(0.55, 0.9)) * (
            turns < count
        )
    impacts_g = exercise.impact_g * at_each_turn(max(exercise.hops, 1) * turns + random.random())
    impacts_g *= random.lognormal(0, 0.35, len(course))
    is_planted = np.full(len(course), exercise.is_planted)
    return Motion(exercise.rest + course[:, _POSE] + shift, trunk_g, impacts_g, is_planted, [np.array(spans_s)])


def _quirks(turns: np.ndarray, random: Generator) -> np.ndarray:
    """The joints are never quite in step, and a person wobbles at the same point of each repetition."""
    angles, size_rad = 2 * np.pi * turns[:, None], log_uniform(random, 0.01, 0.15)
    quirks = np.zeros((len(turns), 6))
    for number in (1, 2, 3):
        offsets = any_pose(random, 9)
        quirks += (np.cos(number * angles + offsets) - np.cos(offsets)) * any_pose(random, size_rad) / number**1.5
    return quirks


def _lifted(random: Generator) -> Exercise:
    """Out and back, or through a few poses as in a burpee."""
    keys = [_excursion(random)]
    for _ in range(random.choice([0, 1, 2, 3], p=[0.66, 0.18, 0.1, 0.06])):
        keys.append(random.uniform(0.1, 1) * keys[-1] + random.uniform(0.3, 0.9) * _excursion(random))
    slowest_s = 0.9 if chance(random, 0.3) else 2.2  # brisk ones are the hardest to tell from walking
    move_s = log_uniform(random, min(0.35 + 0.1 * _size(np.array(keys)), 0.7), slowest_s) / len(keys) ** 0.35
    moves_s = move_s * random.lognormal(0, 0.2, len(keys) + 1)
    holds_s = move_s * np.array([log_uniform(random, 0.08, 1.6) * chance(random, 0.45) for _ in moves_s])
    sway = np.zeros(9)
    if chance(random, 0.2):
        sway = direction(random, _KEY_SCALES) * _size(np.array(keys)) * log_uniform(random, 0.08, 0.5)
        sway[6] = random.normal(0, 0.25) * abs(keys[0][8])  # as in a lunge to the side
    impact_g = log_uniform(random, 0.05, 1.0) * chance(random, 0.45)
    return Exercise(any_pose(random), np.array(keys), moves_s, holds_s, random.random(), sway, impact_g)


def _planted(random: Generator) -> Exercise:
    """The limb bears the body, as in a push-up, so it only tilts, and quivers."""
    key = np.zeros(9)
    key[LOWER] = np.radians(log_uniform(random, 7, 35)) * direction(random)
    moves_s = log_uniform(random, 0.4, 1.4) * random.lognormal(0, 0.2, 2)
    holds_s = moves_s * [0.2, 1] * random.random(2) ** 2
    impact_g = log_uniform(random, 0.02, 0.2)
    return Exercise(any_pose(random), key[None], moves_s, holds_s, random.random(), impact_g=impact_g, is_planted=True)


def _stepped(random: Generator) -> Exercise:
    """A lunge or a step-up: the sides take turns, and the sensor's limb swings differently for each."""
    keys = np.array([np.append(any_pose(random, 0.15), random.normal(0, 0.1, 3)) for _ in range(2)])
    keys[:, 7] += random.uniform(0, 0.5) * np.array([0.8, 1])
    keys[1, 8] -= random.uniform(0.2, 0.5)
    moves_s = log_uniform(random, 0.5, 1.1) * random.lognormal(0, 0.2, 3)
    sway = np.append(any_pose(random, log_uniform(random, 0.04, 0.3)), [random.normal(0, 0.1), 0, 0])
    holds_s, impact_g = random.random(3) * [0, 0.4, 0.9], log_uniform(random, 0.1, 0.8)
    return Exercise(any_pose(random), keys, moves_s, holds_s, random.random(), sway, impact_g)


def _held(random: Generator) -> Exercise:
    """Slow, with a hold at the far end and a rest between repetitions, as in much of physiotherapy."""
    period_s, keys = log_uniform(random, 5, LONGEST_REPETITION_S), _excursion(random)[None]
    moves_s = min(log_uniform(random, 0.8, 4), period_s / 2.3) * random.lognormal(0, 0.12, 2)
    holds_s = max(period_s - moves_s.sum(), 0) * random.dirichlet([1.5, 1.5])
    impact_g = log_uniform(random, 0.1, 3) * chance(random, 0.4)  # a tired limb is dropped
    return Exercise(any_pose(random), keys, moves_s, holds_s, random.random(), impact_g=impact_g)


def _jumped(random: Generator) -> Exercise:
    """Down to a squat or the floor, and up into the air."""
    keys = np.array([_excursion(random) * size for size in (random.uniform(0.2, 1), random.uniform(0.2, 1))])
    keys[:, _PLACE] = [[0, 0, -random.uniform(0.2, 0.7)], [0, 0, random.uniform(0.1, 0.3)]]
    moves_s = np.array([random.uniform(0.5, 1.1), random.uniform(0.4, 0.8), random.uniform(0.28, 0.45)])
    holds_s = np.array([random.choice([0.2, 2.0]), 0, 1.2]) * random.random(3)
    return Exercise(any_pose(random), keys, moves_s, holds_s, random.random(), impact_g=random.uniform(0.5, 2.5))


def _jumping_jack(random: Generator) -> Exercise:
    """The limb swings wide, over two hops."""
    key = np.zeros(9)
    key[UPPER] = random.uniform(1.6, 3.0) * direction(random, (0.3, 1, 0.2))
    key[LOWER] = random.uniform(0, 0.6) * key[UPPER] + random.normal(0, 0.5, 3)
    moves_s, impact_g = log_uniform(random, 0.38, 0.6) * random.lognormal(0, 0.05, 2), log_uniform(random, 0.1, 1.2)
    return Exercise(any_pose(random, 0.2), key[None], moves_s, np.zeros(2), 1.0, impact_g=impact_g, hops=2)


def _circled(random: Generator) -> Exercise:
    """Round and round, or to and fro like a pendulum, with no stop."""
    key, size_rad = np.zeros(9), log_uniform(random, 0.1, 0.8)
    key[UPPER], orbit = 2 * size_rad * direction(random, (1, 1, 0.3)), np.zeros(6)
    orbit[UPPER] = size_rad * random.random() * direction(random, (1, 1, 0.5))
    moves_s = np.full(2, log_uniform(random, 0.42 + 0.2 * size_rad, 1.2))
    return Exercise(any_pose(random, random.choice([0.15, 0.7])), key[None], moves_s, np.zeros(2), 1.0, orbit=orbit)


def _skipping(random: Generator) -> Exercise:
    """The hand circles, once in each hop."""
    size_rad = log_uniform(random, 0.06, 0.35)
    key, orbit = np.append(any_pose(random, 2 * size_rad), np.zeros(3)), any_pose(random, size_rad)
    moves_s, impact_g = np.full(2, log_uniform(random, 0.21, 0.48)), random.random()
    return Exercise(any_pose(random), key[None], moves_s, np.zeros(2), 1.0, orbit=orbit, impact_g=impact_g, hops=1)


def _punching(random: Generator) -> Exercise:
    key, turn = np.zeros(9), random.uniform(0.6, 1.5) * direction(random, (1, 0.5, 0.3))
    key[UPPER], key[LOWER] = turn, -random.uniform(0.6, 1.4) * turn + random.normal(0, 0.3, 3)
    moves_s, holds_s = log_uniform(random, 0.2, 0.42) * random.lognormal(0, 0.1, 2), random.random(2) ** 2 * [0.1, 0.6]
    return Exercise(any_pose(random), key[None], moves_s, holds_s, random.random(), impact_g=random.random())


def _excursion(random: Generator) -> np.ndarray:
    """The limb turns, as in a curl or a press, or the trunk carries it, as in a squat, or both."""
    key, kind = np.zeros(9), random.random()
    if kind < 0.72:
        turn = np.radians(log_uniform(random, 14, 175)) * direction(random, (1, 1, 0.5))
        upper, lower = [(1, 0), (0, 1), (1, -random.uniform(0.55, 1.1)), tuple(random.random(2))][random.integers(4)]
        key[UPPER], key[LOWER] = upper * turn, lower * turn + 0.15 * np.linalg.norm(turn) * random.normal(size=3)
    if kind > 0.55:
        key[_PLACE] = *random.normal(0, 0.13, 2), random.choice([-1, 1]) * random.uniform(0.15, 0.7)
        key[_POSE] += any_pose(random, 0.06)
    return key


def _size(keys: np.ndarray) -> float:
    """About 1 for a wide movement."""
    return float(np.max(np.linalg.norm(keys[:, _POSE], axis=1) / 2.5 + np.linalg.norm(keys[:, _PLACE], axis=1)))


_SHARES = {
    _lifted: 0.44,
    _held: 0.1,
    _circled: 0.09,
    _planted: 0.08,
    _stepped: 0.05,
    _jumped: 0.04,
    _jumping_jack: 0.08,
    _skipping: 0.06,
    _punching: 0.06,
}
