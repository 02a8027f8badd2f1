import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.stats import ortho_group

from actdec.frontend.features import recurrence as module
from actdec.frontend.features.recurrence import REACH_STEPS, STEP_FRAMES, WIDTH, recurrence


def frames(seed, count=3200):
    random = np.random.default_rng(seed)
    means = gaussian_filter1d(random.normal(size=(count, 3)), 4, axis=0) + np.array([0, 0, 1])
    return means.astype(np.float32), random.uniform(0, 0.05, (count, 3)).astype(np.float32)


@pytest.mark.parametrize("index", [0, 7, 20, 35, len(module._LAGS) - 1])
def test_a_lag_equals_its_definition(index):
    means, spreads = frames(index)
    means /= np.linalg.norm(means, axis=1, keepdims=True)  # so that levelling changes nothing
    lag, step, noise = int(module._LAGS[index]), 400, 3e-4
    ahead, half = (lag + 2) // 4, max(2, lag // 8)
    rows = np.arange(4 * (step - half), 4 * (step + half + 1))
    change = ((means[rows + lag] - means[rows]) ** 2).sum(axis=1).mean()
    ratio = (change + 2 * noise) / (2 * (means[rows[0] : rows[-1] + 1 + 4 * ahead].var(axis=0).sum() + noise))
    features = recurrence(means, spreads)
    assert features[step, 3 * index] == pytest.approx(0.8 - 2.8 / (1 + 2.5 * ratio), abs=0.01)
    assert features[step + ahead, 3 * index + 1] == features[step, 3 * index]


def test_the_difference_is_least_at_the_period():
    means, spreads = frames(0)
    lag = int(module._LAGS[25])
    features = recurrence(np.resize(means[:lag], means.shape), spreads)
    assert features[400, : 3 * len(module._LAGS) : 3].argmin() == 25


@pytest.mark.parametrize("seed", range(4))
def test_no_turn_mirror_or_unit_changes_the_features(seed):
    means, spreads = frames(seed)
    turn, unit = ortho_group.rvs(3, random_state=seed).astype(np.float32), np.float32(10.0 ** (seed - 1))
    changes = np.abs(recurrence(unit * means @ turn, unit * spreads) - recurrence(means, spreads))
    assert changes.mean() < 0.005
    assert changes.max() < 0.2  # values are rounded to 1/256 of the mean length


@pytest.mark.parametrize("first_step", [1, 37, 130])
def test_a_part_with_its_reach_gives_the_same_bits(first_step):
    means, spreads = frames(first_step)
    rows = slice(first_step * STEP_FRAMES, (first_step + 2 * REACH_STEPS + 50) * STEP_FRAMES)
    part = recurrence(means[rows], spreads[rows])[REACH_STEPS:-REACH_STEPS]
    assert np.array_equal(part, recurrence(means, spreads)[first_step + REACH_STEPS :][:50])


@pytest.mark.parametrize("count", [1, 4, 9])
@pytest.mark.parametrize("value", [0.0, 1.0, 1e9])
def test_a_few_still_frames_have_finite_features(count, value):
    features = recurrence(np.full((count, 3), value, np.float32), np.zeros((count, 3), np.float32))
    assert features.shape == (-(-count // STEP_FRAMES), WIDTH)
    assert np.isfinite(features).all()
