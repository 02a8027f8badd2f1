"""Imputation, scaling, selection, PCA and a classifier as one Pipeline, so that a training fold fits all of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from actdec.assessment import selectors
from actdec.assessment.assessor_options import AssessorOptions

GRID_C = (0.1, 1.0, 10.0, 100.0, 1000.0)  # decades around 1, which suits standardised features
GRID_SIGMA = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)  # octaves, likewise
_TREES = 20  # few, since a wrapper trains thousands of forests


def make_pipeline(options: AssessorOptions, columns: Sequence[str]) -> Pipeline:
    """Its steps are `impute`, `scale`, `select`, `pca` and `classify`."""
    return Pipeline([
        ("impute", SimpleImputer(keep_empty_features=True)),
        ("scale", StandardScaler()),
        ("select", _selector(options, columns)),
        ("pca", PCA(options.pca, svd_solver="full") if options.pca else "passthrough"),
        ("classify", _classifier(options)),
    ])  # fmt: skip


def _classifier(options: AssessorOptions) -> Any:
    grid = {"C": GRID_C, "gamma": 1 / (2 * np.square(GRID_SIGMA))}
    return {
        "lda": LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"),
        "svm": SVC(class_weight="balanced"),
        "svm-grid": GridSearchCV(SVC(class_weight="balanced"), grid, cv=options.inner_folds),
        "knn": KNeighborsClassifier(options.neighbours),
        "bayes": GaussianNB(),
        "tree": DecisionTreeClassifier(random_state=options.seed),
        "forest": RandomForestClassifier(_TREES, random_state=options.seed),
        "network": MLPClassifier((32, 16), solver="lbfgs", alpha=0.1, max_iter=2000, random_state=options.seed),
    }[options.classifier]


def _selector(options: AssessorOptions, columns: Sequence[str]) -> Any:
    return {
        "none": "passthrough",
        "fescom": selectors.FESCOM(
            _classifier(options), threshold=options.threshold, divisor=options.divisor, cv=options.inner_folds
        ),
        "wrapper": selectors.ForwardSelector(_classifier(options), cv=options.inner_folds),
        "wcvfs": selectors.WCVFS(options.keep, random_state=options.seed),
        "mrmr": selectors.MRMR(options.keep),
        "ilfs": selectors.ILFS(options.keep),
        "pair": selectors.MaxMinPair([name.rpartition(":")[2] for name in columns]),
    }[options.selector]
