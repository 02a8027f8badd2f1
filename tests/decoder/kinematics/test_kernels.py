"""The compiled loops, beside SciPy."""

import numpy as np
import pytest
from scipy.signal import find_peaks
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from actdec.decoder.kinematics.repetitions import prominences
from actdec.decoder.kinematics.rotations import widest_deg


@pytest.mark.parametrize("seed", range(3))
def test_prominences(seed):
    values = np.random.default_rng(seed).normal(size=500).cumsum()
    peaks, found = find_peaks(values, prominence=0)
    np.testing.assert_array_equal(np.flatnonzero(prominences(values)), peaks)
    np.testing.assert_array_equal(prominences(values)[peaks], found["prominences"])


@pytest.mark.parametrize("spread_rad", [0.05, 0.4, 2])
def test_the_widest_angle_of_orientations_and_of_tilts(spread_rad):
    turns = Rotation.from_rotvec(np.random.default_rng(0).normal(0, spread_rad, (40, 3)))
    assert widest_deg(turns.as_quat()) == pytest.approx(
        np.degrees(max((e.inv() * turns).magnitude().max() for e in turns))
    )
    ups = turns.apply([0, 0, 1])
    assert widest_deg(ups) == pytest.approx(np.degrees(np.arccos(1 - pdist(ups, "cosine").max())))
