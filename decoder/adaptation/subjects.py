"""The moments by which each subject's recordings are normalised, adapted as often as the model asks."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np

from actdec.decoder.adaptation.unlabelled import self_adapted
from actdec.decoder.corpus.records import Entry
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.frontend.features.moments import Moments


def has_own_moments(model: Model) -> bool:
    """Whether recordings must be gone through before they can be decoded."""
    return bool(model.settings.adapt) or model.frontend.normalizer.mode != "train"


def normalization_groups(model: Model, entries: Sequence[Entry]) -> list[list[Entry]]:
    """The recordings that share their moments."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.name if model.settings.normalize == "trial" else entry.subject, []).append(entry)
    return list(groups.values())


def warn_of_narrow_moments(model: Model, entries: Sequence[Entry], labels: Mapping[str, set[str]]) -> None:
    """`labels` are those found in each recording. The mean of a few exercises is not that of all, as in training."""
    for group in normalization_groups(model, entries) if model.settings.normalize == "subject" else ():
        if 2 * len(set().union(*(labels.get(entry.name, ()) for entry in group))) < len(model.labels):
            group[0].recording.say_once(
                "its subject's recordings show few of the model's exercises, so sets may be missed or misnamed: "
                "this model normalises by all that a person does. Decode their recordings together, under one "
                "subject, or train with --normalize train."
            )


def group_moments(
    model: Model,
    totals_of_each: Callable[[], Mapping[str, np.ndarray]],
    sums_of_each: Callable[[int, Moments], Mapping[str, ClassSums]],
) -> Moments:
    """Of recordings that share them. The caller does each pass over those, and leaves out any that fail.

    `totals_of_each` gives `Frontend.totals`, and `sums_of_each` gives `exercise_sums` for the pass with that number.
    """
    normalizer = model.frontend.normalizer
    moments = normalizer.prior
    if normalizer.mode != "train" and (totals := totals_of_each()):
        moments = normalizer.moments(np.sum(list(totals.values()), axis=0))
    for pass_number in range(1, model.settings.adapt + 1):
        sums = sums_of_each(pass_number, moments)
        adapted = self_adapted(model, moments, reduce(operator.add, sums.values())) if sums else moments
        if adapted is moments:  # the next pass would find the same again
            break
        moments = adapted
    return moments
