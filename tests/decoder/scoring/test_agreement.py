import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from actdec.decoder.scoring.agreement import count_agreement
from actdec.decoder.scoring.paired_sets import PairedSet


def sets_of(reference, decoded, subjects=None):
    subjects = range(len(reference)) if subjects is None else subjects
    rows = zip(subjects, reference, decoded, strict=True)
    return [PairedSet(str(subject), "day", 0, 1, "squat", "hit", true, found) for subject, true, found in rows]


def icc_by_anova(ratings):
    """Shrout and Fleiss's ICC(2,1), for any number of raters."""
    (n, k), centred = ratings.shape, ratings - ratings.mean()
    targets, raters = k * (centred.mean(axis=1) ** 2).sum(), n * (centred.mean(axis=0) ** 2).sum()
    bms, jms, ems = targets / (n - 1), raters / (k - 1), ((centred**2).sum() - targets - raters) / (n - 1) / (k - 1)
    return (bms - ems) / (bms + (k - 1) * ems + k * (jms - ems) / n)


def statistics(reference, decoded):
    bias, half_width = np.mean(decoded - reference), 1.96 * np.std(decoded - reference, ddof=1)
    return [bias, bias - half_width, bias + half_width, icc_by_anova(np.column_stack([reference, decoded]))]


def study(random, subjects, sets=12):
    """Each subject is miscounted by an amount of their own, which is zero on average."""
    whose = np.arange(subjects).repeat(sets)
    reference = random.integers(8, 20, len(whose))
    errors = random.normal(0, 1.5, subjects)[whose] + random.normal(0, 0.7, len(whose))
    return reference, reference + errors.round().astype(int), whose


def test_the_check_itself_gives_shrout_and_fleiss_s_published_figure():
    table_2 = np.array([[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]])
    assert round(icc_by_anova(table_2), 2) == 0.29


def test_bland_and_altman_s_peak_flows():
    large = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
    mini = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]
    agreement = count_agreement(sets_of(mini, large))
    deviation = (agreement.upper_limit.value - agreement.bias.value) / 1.96
    assert (round(agreement.bias.value, 1), round(deviation, 1)) == (-2.1, 38.8)  # as in their paper of 1986


@given(st.lists(st.tuples(st.integers(1, 60), st.integers(1, 60)), min_size=3, max_size=30, unique=True))
def test_the_values_equal_those_of_an_analysis_of_variance(pairs):
    reference, decoded = np.array(pairs).T
    values = [estimate.value for estimate in count_agreement(sets_of(reference, decoded))]
    assert values == pytest.approx(statistics(reference, decoded), abs=1e-9)


def test_the_intervals_equal_scipy_s_bootstrap_of_the_subjects():
    reference, decoded, whose = study(np.random.default_rng(0), 30)
    rows = np.arange(len(whose)).reshape(30, -1)
    level = 1 - 2 * stats.norm.sf(math.sqrt(30 / 29) * stats.t.ppf(0.975, 29))
    expected = stats.bootstrap(
        [np.arange(30)],
        lambda drawn: statistics(reference[rows[drawn].ravel()], decoded[rows[drawn].ravel()]),
        n_resamples=2000,
        vectorized=False,
        confidence_level=level,
        method="percentile",
        random_state=1,
    ).confidence_interval
    for estimate, low, high in zip(count_agreement(sets_of(reference, decoded, whose)), *expected, strict=True):
        assert estimate[1:] == pytest.approx((low, high), abs=0.08 * (high - low))


def test_the_interval_of_the_bias_holds_the_truth_although_a_subject_s_sets_are_alike():
    random = np.random.default_rng(0)
    biases = [count_agreement(sets_of(*study(random, 8))).bias for _ in range(200)]
    assert 0.9 <= np.mean([bias.low <= 0 <= bias.high for bias in biases]) <= 0.99


def test_what_cannot_be_known_is_nan():
    one_subject = count_agreement(sets_of([8, 10, 12], [8, 11, 12], "aaa"))
    assert all(math.isfinite(value) and math.isnan(low) and math.isnan(high) for value, low, high in one_subject)
    always_ten = count_agreement(sets_of([10] * 4, [10] * 4))
    assert always_ten.bias == always_ten.upper_limit == (0, 0, 0)
    assert np.isnan(always_ten.icc).all()
    assert np.isnan(count_agreement(sets_of([10], [9]))[1:]).all()
    assert np.isnan(count_agreement(sets_of([10, None], [None, 9]))).all()
