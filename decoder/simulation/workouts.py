"""A few plain exercises, and a workout of given sets, for examples and tests. The finder does not learn from these."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from actdec.decoder.simulation.exercises import Exercise, perform
from actdec.decoder.simulation.life import fidgeting
from actdec.decoder.simulation.motion import Motion, samples_in
from actdec.decoder.simulation.scenes import between


def _there_and_back(rest: list[float], key: list[float], move_s: float, hold_s: float) -> Exercise:
    return Exercise(np.array(rest), np.array([key]), np.full(2, move_s), np.array([hold_s, hold_s / 2]), 0.5)


CURL = _there_and_back([0, 0, 0, 0.2, 0, 0], [0.1, 0, 0, 2.0, 0, 0, 0, 0, 0], 1.1, 0.2)
SQUAT = _there_and_back([1.2, 0, 0, 0.4, 0, 0], [0.4, 0, 0, 0, 0, 0, 0, -0.1, -0.5], 1.2, 0.3)
RAISE = _there_and_back([0, 0, 0, 0, 0, 0], [0, 1.5, 0, 0, 0, 0, 0, 0, 0], 1.5, 0.4)
HELD_RAISE = _there_and_back([1.5, 0, 0, 0, 0, 0], [0.8, 0, 0, 0, 0, 0, 0, 0, 0], 2.0, 9.0)


def workout(sets: Iterable[tuple[Exercise, int]], random: Generator, rest_s: float = 20.0) -> Motion:
    """Each set is an exercise and its count. The person rests before and after each, and never within one."""
    parts = [fidgeting(random, samples_in(rest_s))]
    for exercise, count in sets:
        for following in (perform(exercise, random, count, may_pause=False), fidgeting(random, samples_in(rest_s))):
            parts += [between(parts[-1], following, random), following]
    return Motion.joined(parts)
