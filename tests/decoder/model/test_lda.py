import numpy as np
import pytest
from scipy.linalg import subspace_angles
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from actdec.decoder.model.lda import ClassSums, fit_lda


def labelled_frames(seed):
    random = np.random.default_rng(seed)
    classes = random.choice(7, 3000, p=random.dirichlet(np.full(7, 5)))
    frames = (random.normal(size=(7, 10))[classes] + random.normal(size=(3000, 10))) @ (
        np.eye(10) + random.normal(0, 0.2, (10, 10))
    )
    return frames, classes


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dimensions", [2, 6])
def test_subspace_matches_scikit_learn(seed, dimensions):
    frames, classes = labelled_frames(seed)
    sums = ClassSums.of(frames[:1000], classes[:1000], 7) + ClassSums.of(frames[1000:], classes[1000:], 7)
    theirs = LinearDiscriminantAnalysis(solver="eigen").fit(frames, classes).scalings_[:, :dimensions]
    assert subspace_angles(fit_lda(sums, dimensions).matrix, theirs).max() < 0.01


def test_constant_and_doubled_dimensions_and_empty_classes_are_harmless():
    frames, classes = labelled_frames(0)
    frames = np.column_stack([frames, frames[:, 0], np.zeros(len(frames))]).astype(np.float32)
    projected = fit_lda(ClassSums.of(frames, classes, 9), 4).apply(frames)
    within = np.concatenate([projected[classes == c] - projected[classes == c].mean(0) for c in range(7)])
    np.testing.assert_allclose(np.cov(within.T), np.eye(4), atol=0.03)
