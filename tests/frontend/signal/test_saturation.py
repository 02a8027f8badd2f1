"""A device with a wider range than that of training. All data is simulated."""

import numpy as np
import pytest

from actdec.frontend.features.frames import Framing
from actdec.frontend.pipeline import RawFrontend
from actdec.frontend.quality.incidents import IncidentLog
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.signal.saturation import saturated_range_g

SETTINGS = FrontendSettings(window_ms=20, overlap_ms=0, features=("mean",))


def jumps_g(seed):
    """A minute of rest, and then 20 s of jumps that reach 3 g."""
    samples = np.random.default_rng(seed).normal([0, 0, 1], 0.02, (4000, 3))
    samples[3000:, 2] += 2 * np.sin(np.arange(1000) / 8)
    return samples


def means_and_changes(trained_on_g, decoded_g):
    training, decoded = (array_recording(each, 50, ("ax", "ay", "az"), "a") for each in (trained_on_g, decoded_g))
    frontend, log = RawFrontend.of(SETTINGS, [training], Framing.of(SETTINGS, 50)), IncidentLog("a")
    means = np.concatenate([frames.values for frames in frontend.raw_frames(decoded, log)])
    return means, [each.detail for each in log.incidents]


@pytest.mark.parametrize("seed", range(3))
def test_only_a_pile_beyond_gravity_is_a_range(seed):
    samples = jumps_g(seed)
    assert [saturated_range_g(each) for each in (samples.clip(-2, 2), samples, samples[:3000].round(1))] == [2, 0, 0]


def test_a_wider_range_is_cut_to_that_of_training_and_said():
    means, changes = means_and_changes(jumps_g(0).clip(-2, 2), 9.80665 * jumps_g(1))
    np.testing.assert_allclose(means, jumps_g(1).clip(-2.1, 2.1), atol=1e-5)
    assert changes == ["ax, ay, az from m/s2 to g", "ax, ay, az to the training device's range of 2 g"]


@pytest.mark.parametrize(("trained_on", "decoded"), [(jumps_g(0), 1.1 * jumps_g(1)), (jumps_g(0).clip(-2, 2),) * 2])
def test_nothing_else_is_cut(trained_on, decoded):
    means, changes = means_and_changes(trained_on, decoded)
    np.testing.assert_allclose(means, decoded, atol=1e-5)
    assert changes == []
