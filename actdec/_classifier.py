"""Pre-cut trials, for scikit-learn."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, column_or_1d

from actdec._api import Recognizer
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND


class TrialClassifier(ClassifierMixin, BaseEstimator):
    """Takes a list of trials, each (samples, channels) and of any length. It works in `cross_val_score`.

    The common training flags are keywords, so that a grid can search them; `settings` holds any others.
    """

    def __init__(
        self,
        rate_hz: float,
        *,
        preset: str | None = None,
        states: int | Mapping[str, int] | None = None,
        gaussians: int | Mapping[str, int] | None = None,
        topology: str | Mapping[str, str] | None = None,
        emissions: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.rate_hz = rate_hz
        self.preset = preset
        self.states = states
        self.gaussians = gaussians
        self.topology = topology
        self.emissions = emissions
        self.settings = settings

    def fit(self, X: Sequence[ArrayLike], y: ArrayLike, subjects: Sequence[object] | None = None) -> Self:
        y = column_or_1d(y)
        self.classes_, labels = np.unique(y), [str(label) for label in np.asarray(y)]
        if BACKGROUND in labels:
            raise ActdecError(
                f"{BACKGROUND!r} stands for the time between exercises, and cannot be a class. Rename it."
            )
        flags = {name: value for name, value in self.get_params().items() if value is not None}
        flags = {"confidence": "none", **flags.pop("settings", {})} | flags
        rate_hz = flags.pop("rate_hz")
        self.recognizer_ = Recognizer(trials=True, **flags).fit(list(X), labels, rate_hz=rate_hz, subjects=subjects)
        return self

    def predict(self, X: Sequence[ArrayLike]) -> np.ndarray:
        check_is_fitted(self)
        names = [str(label) for label in self.classes_]
        return self.classes_[[names.index(label) for label in self.recognizer_.classify(X)]]
