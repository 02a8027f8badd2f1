"""A corpus of pre-cut trials, made smaller."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from actdec.toolkit.corpus import Entry


def at_most(entries: Sequence[Entry], count: int | None, seed: int = 0) -> list[Entry]:
    """So many of each activity, at random. One draw serves every count, so a smaller corpus is a part of a larger."""
    seen, kept = Counter[str](), []
    for index in np.random.default_rng(seed).permutation(len(entries)):
        label = entries[index].segments[0].label
        seen[label] += 1
        if count is None or seen[label] <= count:
            kept.append(entries[index])
    return kept
