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

MomentsByName = Mapping[str, Moments]


def normalization_groups(model: Model, entries: Sequence[Entry]) -> list[list[Entry]]:
    """The recordings that share their moments."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.name if model.settings.normalize == "trial" else entry.subject, []).append(entry)
    return list(groups.values())


def subject_moments(
    model: Model,
    entries: Sequence[Entry],
    read_totals: Callable[[MomentsByName], Mapping[str, np.ndarray]],
    read_sums: Callable[[int, MomentsByName], Mapping[str, ClassSums]],
) -> dict[str, Moments]:
    """By recording. The caller does each pass over the recordings, wherever it likes, and leaves out those that fail.

    `read_totals` gives `Frontend.totals`, and `read_sums` gives `exercise_sums` for the pass with that number.
    """

    def groups_in(read: Mapping[str, object]) -> list[list[str]]:
        groups = normalization_groups(model, [entry for entry in entries if entry.name in read])
        return [[entry.name for entry in group] for group in groups]

    normalizer = model.frontend.normalizer
    moments = {entry.name: normalizer.prior for entry in entries}
    if normalizer.mode != "train":
        totals = read_totals(moments)
        moments = {name: moments[name] for name in totals}
        for names in groups_in(totals):
            moments |= dict.fromkeys(names, normalizer.moments(np.sum([totals[name] for name in names], axis=0)))
    for pass_number in range(1, model.settings.adapt + 1):
        sums = read_sums(pass_number, moments)
        moments = {name: moments[name] for name in sums}
        for names in groups_in(sums):
            total = reduce(operator.add, (sums[name] for name in names))
            moments |= dict.fromkeys(names, self_adapted(model, moments[names[0]], total))
    return moments
