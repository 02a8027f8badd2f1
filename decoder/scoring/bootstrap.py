"""How sure a difference between two systems is, by drawing the subjects again."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from actdec.decoder.scoring.measures import Tally

DRAWS = 1000  # leaves 25 beyond each end of a 95% interval


def difference_interval(
    first: Mapping[str, Tally], second: Mapping[str, Tally], measure: Callable[[Tally], float]
) -> tuple[float, float, float]:
    """The first's measure less the second's, on the subjects that both have, and its 95% interval.

    One subject shows nothing of how people differ, so the interval's ends are then NaN.
    """
    subjects = sorted(first.keys() & second.keys())

    def difference(indices: np.ndarray) -> float:
        ours, theirs = (sum((system[subjects[i]] for i in indices), Tally()) for system in (first, second))
        return measure(ours) - measure(theirs)

    if len(subjects) < 2:
        return difference(np.arange(len(subjects))), math.nan, math.nan
    draws = np.random.default_rng(0).integers(len(subjects), size=(DRAWS, len(subjects)))
    low, high = np.nanpercentile([difference(draw) for draw in draws], [2.5, 97.5])
    return difference(np.arange(len(subjects))), float(low), float(high)
