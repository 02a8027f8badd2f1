import numpy as np
import pytest

from actdec.decoder.finder.states import CHANGE, FIRST_PERIOD, PERIODS_S, REST
from actdec.decoder.simulation.motion import Motion
from actdec.decoder.training.finder import states_of


def scene(*sets):
    empty = Motion.of(np.zeros((1, 6)))
    return Motion(empty.poses, empty.trunk_g, empty.impacts_g, empty.is_planted, [np.array(each) for each in sets])


def evenly(onset_s, period_s, count):
    return [(onset_s + number * period_s, onset_s + (number + 1) * period_s) for number in range(count)]


def test_a_set_has_its_period_and_a_change_parts_it_from_the_next():
    states = states_of(scene(evenly(5, 2.0, 5), evenly(15.5, 3.0, 4)), 160)
    periods_s = np.interp(states[[30, 80]] - FIRST_PERIOD, range(len(PERIODS_S)), PERIODS_S)
    assert periods_s == pytest.approx([2, 3], rel=0.01)
    assert states[[19, 60, 111]].tolist() == [REST, CHANGE, REST]


@pytest.mark.parametrize(("pause_s", "is_rest"), [(2, False), (6, True)])
def test_only_a_long_pause_is_rest(pause_s, is_rest):
    assert (states_of(scene(evenly(0, 2.0, 4) + evenly(8 + pause_s, 2.0, 4)), 100)[35] == REST) == is_rest


def test_nothing_is_asked_of_a_set_that_is_nearly_all_cut_off():
    assert set(states_of(scene(evenly(-16, 2.0, 10)), 40)) == {-1, REST}
