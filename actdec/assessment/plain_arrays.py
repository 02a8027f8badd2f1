"""Fitted pipelines as plain arrays, which outlive any version of scikit-learn and run no code when they are read."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

Arrays = dict[str, Any]


@dataclass(frozen=True)
class PlainClassifier:
    classes: list[str]
    fill: np.ndarray  # for each feature, what stands for a missing value
    matrix: np.ndarray  # with `offset`: scaling, selection and PCA
    offset: np.ndarray
    kind: str
    arrays: Arrays

    @classmethod
    def of(cls, pipeline: Any) -> "PlainClassifier":
        fill, front, fitted = pipeline["impute"].statistics_, pipeline[1:-1], pipeline[-1]
        fitted, steps = getattr(fitted, "best_estimator_", fitted), pipeline["scale"].scale_
        centre = front.transform(fill[None])[0]
        matrix = (front.transform(fill + np.diag(steps)) - centre) / steps[:, None]
        return cls(list(map(str, fitted.classes_)), fill, matrix, centre, *_arrays_of(fitted))

    def predict(self, values: np.ndarray) -> list[str]:
        x = np.nan_to_num(values - self.fill) @ self.matrix + self.offset
        return [self.classes[index] for index in _SCORES[self.kind](x, len(self.classes), **self.arrays).argmax(axis=1)]


def _arrays_of(fitted: Any) -> tuple[str, Arrays]:
    if hasattr(fitted, "coefs_"):
        return "layers", {"matrices": fitted.coefs_, "offsets": fitted.intercepts_}
    if hasattr(fitted, "support_vectors_"):
        sign = -1 if len(fitted.classes_) == 2 else 1  # scikit-learn turns libsvm's sign for two classes
        vectors = {"vectors": fitted.support_vectors_, "counts": fitted.n_support_, "gamma": float(fitted._gamma)}
        return "svm", vectors | {"weights": sign * fitted.dual_coef_, "offsets": sign * fitted.intercept_}
    if hasattr(fitted, "coef_"):
        return "layers", {"matrices": [fitted.coef_.T], "offsets": [fitted.intercept_]}
    if hasattr(fitted, "theta_"):
        return "bayes", {"means": fitted.theta_, "variances": fitted.var_, "priors": fitted.class_prior_}
    if hasattr(fitted, "n_neighbors"):
        return "neighbours", {"examples": fitted._fit_X, "classes": fitted._y, "count": fitted.n_neighbors}
    trees = [each.tree_ for each in getattr(fitted, "estimators_", [fitted])]
    nodes = [np.column_stack([t.children_left, t.children_right, t.feature, t.threshold, t.value[:, 0]]) for t in trees]
    return "trees", {"trees": nodes}


def _layers(x: np.ndarray, class_count: int, matrices: list[np.ndarray], offsets: list[np.ndarray]) -> np.ndarray:
    for depth, (matrix, offset) in enumerate(zip(matrices, offsets, strict=True)):
        x = (np.maximum(x, 0) if depth else x) @ matrix + offset
    return np.hstack([np.zeros_like(x), x]) if x.shape[1] < class_count else x


def _svm(
    x: np.ndarray,
    class_count: int,
    vectors: np.ndarray,
    counts: np.ndarray,
    gamma: float,
    weights: np.ndarray,
    offsets: np.ndarray,
) -> np.ndarray:
    kernel, own = np.exp(-gamma * cdist(x, vectors, "sqeuclidean")), np.split(np.arange(len(vectors)), counts.cumsum())
    votes = np.zeros((len(x), class_count))
    for (i, j), offset in zip(combinations(range(class_count), 2), offsets, strict=True):
        margins = kernel[:, own[i]] @ weights[j - 1, own[i]] + kernel[:, own[j]] @ weights[i, own[j]] + offset
        votes[np.arange(len(x)), np.where(margins > 0, i, j)] += 1
    return votes


def _bayes(x: np.ndarray, class_count: int, means: np.ndarray, variances: np.ndarray, priors: np.ndarray) -> np.ndarray:
    return np.log(priors) - ((x[:, None] - means) ** 2 / variances + np.log(variances)).sum(axis=2) / 2


def _neighbours(x: np.ndarray, class_count: int, examples: np.ndarray, classes: np.ndarray, count: int) -> np.ndarray:
    return np.eye(class_count)[classes[cdist(x, examples).argsort(axis=1, kind="stable")[:, :count]]].sum(axis=1)


def _trees(x: np.ndarray, class_count: int, trees: list[np.ndarray]) -> np.ndarray:
    """A node is its left child (-1 in a leaf), its right child, a feature, a threshold, and the classes' shares."""
    shares, x = np.zeros((len(x), class_count)), x.astype(np.float32)
    for nodes in trees:
        at = np.zeros(len(x), int)
        for _ in range(len(nodes)):
            if not len(rows := np.flatnonzero(nodes[at, 0] >= 0)):
                break
            left, right, feature, threshold = nodes[at[rows], :4].T
            at[rows] = np.where(x[rows, feature.astype(int)] <= threshold, left, right)
        shares += nodes[at, 4:]
    return shares


_SCORES: dict[str, Any] = {"layers": _layers, "svm": _svm, "bayes": _bayes, "neighbours": _neighbours, "trees": _trees}
