import math

from actdec.decoder.scoring.bootstrap import difference_interval
from actdec.decoder.scoring.measures import Tally


def test_no_interval_is_given_from_a_single_subject():
    first, second = {"s1": Tally(no_exercise_s=5.0), "s2": Tally()}, {"s1": Tally(no_exercise_s=2.0)}
    difference, low, high = difference_interval(first, second, lambda total: total.no_exercise_s)
    assert difference == 3
    assert math.isnan(low) and math.isnan(high)
