import numpy as np
import pytest

from actdec.decoder.simulation.sensor import readings_g
from actdec.decoder.simulation.workouts import CURL, RAISE, SQUAT, workout


@pytest.fixture(scope="session")
def session():
    """A workout's motion, and what a sensor reads of it."""

    def make(seed, sets=((CURL, 10), (SQUAT, 8), (RAISE, 12)), **sensor):
        motion = workout(sets, np.random.default_rng(seed))
        return motion, readings_g(motion, np.random.default_rng(0), **sensor)  # the same sensor, worn the same way

    return make
