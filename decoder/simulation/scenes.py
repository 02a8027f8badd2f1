"""Sets amid life, one after another."""

import numpy as np
from numpy.random import Generator

from actdec.decoder.simulation.exercises import akin_to, any_exercise, perform
from actdec.decoder.simulation.life import any_life
from actdec.decoder.simulation.motion import Motion, acceleration_g, chance, glide, log_uniform, samples_in, wander


def any_scene(random: Generator, duration_s: float) -> Motion:
    """It may begin and end in the middle of anything. In some, the sets follow each other with no rest."""
    set_chance, next_set_chance = [(0.33, 0.08), (0.9, 0.85), (0.0, 0.0)][random.choice(3, p=[0.64, 0.14, 0.22])]
    lead_in_s, parts = random.uniform(0, 20) * chance(random, 0.8), list[Motion]()
    exercise = any_exercise(random)
    while sum(part.duration_s for part in parts) < lead_in_s + duration_s + 1:
        if chance(random, next_set_chance if parts and parts[-1].sets else set_chance):
            exercise = akin_to(exercise, random) if chance(random, 0.35) else any_exercise(random)
            following = perform(exercise, random)
        else:
            following = any_life(random, log_uniform(random, 3, 30) * (1 if set_chance else 4))
        parts += [between(parts[-1], following, random), following] if parts else [following]
    start = samples_in(lead_in_s)
    return Motion.joined(parts).cut(start, start + samples_in(duration_s))


def between(earlier: Motion, later: Motion, random: Generator) -> Motion:
    """The way from one's last pose to the other's first. Around a set, a person may wait, or get down to the floor."""
    first, last = np.append(earlier.poses[-1], 0.0), np.append(later.poses[0], 0.0)
    if earlier.sets and later.sets and chance(random, 0.7):
        return Motion.of(glide([log_uniform(random, 0.2, 1)], [first, last])[:, :6])
    last[6] = random.normal(0, 0.4) * chance(random, 0.3)  # the trunk's height
    by_way_of = (first + last) / 2 + random.normal(0, 0.3, 7) * [1, 1, 1, 1, 1, 1, 0.3]
    keys = [first, first, *[by_way_of] * chance(random, 0.4), last, last]
    waits_s = [log_uniform(random, 0.2, 5) * chance(random, 0.5) for _ in range(2)]
    course = glide([waits_s[0], *random.uniform(0.6, 2, len(keys) - 3), waits_s[1]], keys)
    poses = course[:, :6] + log_uniform(random, 0.001, 0.015) * wander(random, len(course), 0.3, 6)
    return Motion.of(poses, acceleration_g(course[:, 6:]) * [0, 0, 1])
