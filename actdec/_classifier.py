"""Pre-cut trials, for scikit-learn."""

from __future__ import annotations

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
    """Names the activity in pre-cut trials of any length, as a classifier of scikit-learn.

    The common training flags are keywords, so that a grid can search them. What is None is left to the preset.

    Parameters
    ----------
    rate_hz : float
        Samples per second.
    preset : "auto", "gmm" or "paper", optional
        Where the other settings come from. The default, "auto", derives them from the trials.
    states : int or dict, optional
        The number of states of each class's HMM, for all classes or by name.
    gaussians : int or dict, optional
        The most Gaussians in a state's mixture, for all classes or by name.
    topology : str or dict, optional
        "left-right", "skip", "cyclic" or "ergodic", for all classes or by name.
    emissions : "gmm" or "hybrid", optional
        Whether Gaussian mixtures or a neural network score the states.
    settings : dict, optional
        Any other keywords of `Recognizer`.

    Attributes
    ----------
    classes_ : ndarray
        The classes that `fit` saw.
    recognizer_ : Recognizer
        The trained model.

    Examples
    --------
    >>> from sklearn.model_selection import GroupKFold, cross_val_score
    >>> from actdec import TrialClassifier, examples
    >>> trials, classes, subjects = examples.trials()
    >>> classifier = TrialClassifier(rate_hz=50, emissions="gmm")
    >>> cross_val_score(classifier, trials, classes, groups=subjects, cv=GroupKFold(2)).tolist()
    [1.0, 1.0]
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
        """Train a model on labelled trials.

        Parameters
        ----------
        X : list of arrays or data frames of shape (samples, channels)
            The trials, which may differ in length.
        y : array of shape (trials,)
            The class of each.
        subjects : list, optional
            Whose each trial is. By default all are of one person.

        Returns
        -------
        TrialClassifier
            This classifier, trained.

        Examples
        --------
        >>> from actdec import TrialClassifier, examples
        >>> trials, classes, subjects = examples.trials()
        >>> TrialClassifier(rate_hz=50, emissions="gmm").fit(trials, classes, subjects).classes_.tolist()
        ['lunge', 'squat']
        """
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
        """Name the class of each trial.

        Parameters
        ----------
        X : list of arrays or data frames of shape (samples, channels)
            The trials, which are taken to be of one person.

        Returns
        -------
        ndarray of shape (trials,)
            One of `classes_` for each.

        Examples
        --------
        >>> from actdec import TrialClassifier, examples
        >>> trials, classes, subjects = examples.trials()
        >>> classifier = TrialClassifier(rate_hz=50, emissions="gmm").fit(trials[:-2], classes[:-2])
        >>> classifier.predict(trials[-2:]).tolist() == classes[-2:]
        True
        """
        check_is_fitted(self)
        names = [str(label) for label in self.classes_]
        return self.classes_[[names.index(label) for label in self.recognizer_.classify(X)]]
