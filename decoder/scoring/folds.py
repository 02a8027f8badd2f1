"""The folds of a cross-validation, each as the indices of its test items."""

import re
from collections.abc import Sequence

import numpy as np

from actdec.base.errors import ActdecError


def subject_folds(subjects: Sequence[str], count: int, seed: int) -> list[list[int]]:
    """Folds that keep each subject's items together. A count of 0, or above the subjects', leaves one out."""
    distinct = sorted(set(subjects), key=natural_order)
    if len(distinct) < 2:
        raise ActdecError(
            f"cross-validation by subject needs two subjects or more, and the data has {len(distinct)}. "
            "Check the manifest's subject column, or use --split random."
        )
    count = _usable_count(count, len(distinct))
    order = range(count) if count == len(distinct) else np.random.default_rng(seed).permutation(len(distinct))
    fold_of = {distinct[index]: place % count for place, index in enumerate(order)}
    return [[index for index, subject in enumerate(subjects) if fold_of[subject] == fold] for fold in range(count)]


def random_folds(labels: Sequence[str], count: int, seed: int) -> list[list[int]]:
    """Folds of near equal size, each with a near equal share of every label, however rare."""
    if len(labels) < 2:
        raise ActdecError(f"cross-validation needs two recordings or trials or more, and the data has {len(labels)}.")
    count = _usable_count(count, len(labels))
    by_label = sorted(np.random.default_rng(seed).permutation(len(labels)).tolist(), key=labels.__getitem__)
    return [sorted(by_label[fold::count]) for fold in range(count)]


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts subject 2 before subject 10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d+)", name))], name


def _usable_count(count: int, available: int) -> int:
    if count == 1 or count < 0:
        raise ActdecError(f"--folds: got {count}; give 2 or more, or 0 to leave one out.")
    return min(count or available, available)
