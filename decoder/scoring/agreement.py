"""How well decoded counts agree with the reference's: Bland and Altman's bias and limits, and ICC(2,1).

With d the decoded count less the reference's, s their sum, and n sets, Shrout and Fleiss's mean squares are

    between sets = var(s) / 2        between raters = n mean(d)^2 / 2        residual = var(d) / 2
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from actdec.decoder.scoring.paired_sets import PairedSet

_DRAWS = 5000  # few subjects put an interval's ends far out among the draws
_DEVIATIONS = 1.96  # between which 95% of normal differences lie


class Estimate(NamedTuple):
    """With its 95% interval. What cannot be known is NaN."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


class Agreement(NamedTuple):
    bias: Estimate = Estimate()
    lower_limit: Estimate = Estimate()
    upper_limit: Estimate = Estimate()
    icc: Estimate = Estimate()


def count_agreement(sets: Sequence[PairedSet]) -> Agreement:
    """Of the counted hits. A person's sets are alike, so the intervals draw whole subjects, and one gives none."""
    if not (counted := [each for each in sets if each.is_counted]):
        return Agreement()
    reference, decoded = np.array([(each.reference_repetitions, each.decoded_repetitions) for each in counted], float).T
    subjects, whose = np.unique([each.subject for each in counted], return_inverse=True)
    d, s = decoded - reference, decoded + reference
    sums = np.column_stack([np.bincount(whose, terms) for terms in (np.ones_like(d), d, d**2, s, s**2)])
    values = _statistics(sums.sum(axis=0))
    if len(subjects) < 2:
        return Agreement(*(Estimate(float(value)) for value in values))
    times_drawn = np.random.default_rng(0).multinomial(len(sums), np.full(len(sums), 1 / len(sums)), _DRAWS)
    draws = _statistics((times_drawn @ sums).T)
    return Agreement(*(_estimate(value, own, len(subjects)) for value, own in zip(values, draws, strict=True)))


def _statistics(sums: np.ndarray) -> np.ndarray:
    """(5, ...) sums of 1, d, d^2, s and s^2 -> (4, ...) in the order of `Agreement`."""
    n, d, d_squared, s, s_squared = sums
    with np.errstate(divide="ignore", invalid="ignore"):
        bias, variance = d / n, (d_squared - d**2 / n) / (n - 1)
        between_sets, between_raters, residual = (s_squared - s**2 / n) / (n - 1) / 2, n * bias**2 / 2, variance / 2
        icc = (between_sets - residual) / (between_sets + residual + 2 * (between_raters - residual) / n)
    half_width = _DEVIATIONS * np.sqrt(variance)
    return np.array([bias, bias - half_width, bias + half_width, np.where(np.isfinite(icc), icc, np.nan)])


def _estimate(value: float, draws: np.ndarray, subject_count: int) -> Estimate:
    """Hesterberg's (2015) expanded percentile interval: the plain one is too narrow for few subjects."""
    if np.isnan(value):
        return Estimate()
    tail = special.ndtr(math.sqrt(subject_count / (subject_count - 1)) * special.stdtrit(subject_count - 1, 0.025))
    return Estimate(float(value), *map(float, np.nanquantile(draws, [tail, 1 - tail])))
