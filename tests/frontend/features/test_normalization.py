import numpy as np
import pytest
from scipy.stats import zscore

from actdec.frontend.features.frames import Framing
from actdec.frontend.features.normalization import Normalizer, Piece
from actdec.frontend.settings import FrontendSettings


def session(seed, offset=0.0, gain=1.0):
    """Alternating ten seconds of movement and of rest."""
    loudness = np.repeat(np.tile([1.0, 0.02], 10), 100)[:, None]
    return (offset + gain * loudness * np.random.default_rng(seed).normal(size=(2000, 2))).astype(np.float32)


def fit(mode, parts):
    settings = FrontendSettings(features=("mean",), normalize=mode)
    return Normalizer.fit(settings, Framing(10.0, 1, 1), [[Piece(part)] for part in parts])


def normalized(normalizer, raw):
    return normalizer.scale(raw, normalizer.measure([Piece(raw)]))


def test_trial_is_the_trials_own_z_score():
    trial = session(2, 5.0, 3.0)
    np.testing.assert_allclose(normalized(fit("trial", [session(0)]), trial), zscore(trial), atol=1e-4)


def test_train_uses_the_training_sets_moments():
    parts, other = [session(0), session(1, 2.0)], session(2, 1.0)
    pooled = np.concatenate(parts)
    np.testing.assert_allclose(
        normalized(fit("train", parts), other), (other - pooled.mean(0)) / pooled.std(0), atol=1e-4
    )


def test_subject_removes_offset_and_gain_and_ignores_rest():
    normalizer, raw = fit("subject", [session(0), session(1)]), session(2, 2.0, 2.0)
    np.testing.assert_allclose(normalized(normalizer, raw), normalized(normalizer, session(2)), atol=0.15)
    rest = np.random.default_rng(3).normal(9.0, 0.02, (100_000, 2)).astype(np.float32)
    day = normalized(normalizer, np.concatenate([rest, raw, rest]))
    np.testing.assert_allclose(day[len(rest) : -len(rest)], normalized(normalizer, raw), atol=1e-5)


@pytest.mark.parametrize("mode", ["train", "subject", "trial"])
def test_a_channel_that_was_constant_in_training_gives_zeros(mode):
    flat = session(0)
    flat[:, 1] = 0.1
    result = normalized(fit(mode, [flat]), session(1))
    assert result[:, 0].any()
    assert not result[:, 1].any()
