import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import norm

from actdec.base.affine import Affine
from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.model.mixtures import Mixtures


@given(st.lists(st.integers(1, 9), min_size=1, max_size=8), st.integers(1, 15), st.integers(0, 70), st.integers(0, 70))
def test_scores_match_scipy_and_do_not_depend_on_the_block(sizes, dimensions, length, cut):
    random = np.random.default_rng(0)
    shape = (sum(sizes), dimensions)
    weights = np.concatenate([random.dirichlet(np.ones(size)) for size in sizes])
    mixtures = Mixtures(np.array(sizes), weights, random.normal(0, 2, shape), random.uniform(0.05, 3, shape))
    frames = random.normal(0, 3, (length, dimensions)).astype(np.float32)

    densities = np.log(weights) + norm.logpdf(frames[:, None], mixtures.means, np.sqrt(mixtures.variances)).sum(2)
    expected = np.column_stack([logsumexp(part, axis=1) for part in np.split(densities, np.cumsum(sizes)[:-1], axis=1)])
    scores = mixtures.score(frames)
    np.testing.assert_allclose(scores, expected, atol=3e-4, rtol=1e-5)
    np.testing.assert_array_equal(scores[cut:], mixtures.score(frames[cut:]))


@given(st.integers(1, 40), st.integers(1, 20), st.integers(0, 50))
def test_affine_matches_numpy(inputs, outputs, length):
    random = np.random.default_rng(0)
    affine, frames = (
        Affine(random.normal(size=(inputs, outputs)), random.normal(size=outputs)),
        random.normal(size=(length, inputs)),
    )
    np.testing.assert_allclose(affine.apply(frames), frames @ affine.matrix + affine.offset, atol=1e-4)


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_state_scores_of_a_trained_model_match_hmmlearn(model):
    frames = np.random.default_rng(0).normal(0, 2, (300, model.mixtures.means.shape[1]))
    exported = to_gmmhmm(model.hmms, model.mixtures)
    exported._check()
    np.testing.assert_allclose(model.mixtures.score(frames), exported._compute_log_likelihood(frames), 1e-5, 1e-3)
