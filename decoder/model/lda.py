"""Linear discriminant analysis from sums, so that the stacked frames never need to be in memory together."""

from dataclasses import dataclass

import numpy as np

from actdec.base.affine import Affine

_RIDGE = 1e-6  # of the mean variance: a constant or doubled channel leaves the covariance singular


@dataclass(frozen=True)
class ClassSums:
    counts: np.ndarray  # (classes,)
    totals: np.ndarray  # (classes, dimensions)
    products: np.ndarray  # (dimensions, dimensions), over all classes

    @classmethod
    def of(cls, frames: np.ndarray, classes: np.ndarray, class_count: int) -> "ClassSums":
        from scipy.sparse import csc_array

        members = csc_array(
            (np.ones(len(classes), frames.dtype), classes, np.arange(len(classes) + 1)), (class_count, len(classes))
        )
        counts = np.bincount(classes, minlength=class_count)
        return cls(counts, (members @ frames).astype(float), (frames.T @ frames).astype(float))

    def __add__(self, other: "ClassSums") -> "ClassSums":
        return ClassSums(self.counts + other.counts, self.totals + other.totals, self.products + other.products)


def fit_lda(sums: ClassSums, dimensions: int, shrinkage: float = 0.0, nuisance: np.ndarray | float = 0.0) -> Affine:
    """The most discriminating directions, scaled to unit variance within a class.

    `nuisance` is added to the within-class covariance: variation that new subjects will bring.
    """
    from scipy.linalg import eigh

    frame_count, seen = sums.counts.sum(), sums.counts > 0
    mean = sums.totals.sum(axis=0) / frame_count
    of_means = (sums.totals[seen].T / sums.counts[seen]) @ sums.totals[seen] / frame_count
    between, within = of_means - np.outer(mean, mean), sums.products / frame_count - of_means
    sphere = np.eye(len(mean))
    ridge = _RIDGE * max(np.trace(within + between) / len(mean), 1e-6) * sphere
    ridge -= min(0.0, 2 * np.linalg.eigvalsh(within)[0]) * sphere  # float32 sums can round it below zero
    regular = (1 - shrinkage) * within + shrinkage * np.trace(within) / len(mean) * sphere + nuisance + ridge
    directions = eigh(between, regular)[1][:, ::-1][:, :dimensions]
    directions = directions * np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(directions.shape[1])])
    return Affine(np.ascontiguousarray(directions, np.float32), (-mean @ directions).astype(np.float32))
