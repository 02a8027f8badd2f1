import runpy

import pytest
from scipy import stats


@pytest.fixture
def lead(recipes):
    return runpy.run_path(str(recipes / "steps/verdicts.py"))["lead"]


def right(count):
    return {str(subject): float(subject < count) for subject in range(21)}


@pytest.mark.parametrize(
    ("ours", "verdict"), [(12, "inconclusive"), (11, "inconclusive"), (19, "holds"), (3, "does not hold")]
)
def test_a_verdict_needs_an_interval_without_zero(lead, ours, verdict):
    assert lead(right(ours), right(2), right(11)).verdict == verdict


def test_the_interval_is_that_of_a_paired_t_test(lead):
    expected = stats.ttest_rel(list(right(17).values()), list(right(11).values())).confidence_interval()
    assert lead(right(17), right(11))[1:] == pytest.approx(tuple(expected))


def test_a_single_subject_gives_no_interval(lead):
    alone = lead({"s1": 0.9}, {"s1": 0.5})
    assert (str(alone), alone.verdict) == ("+40.0 (one subject)", "inconclusive")
