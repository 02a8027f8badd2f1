import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.signal.channels import conform, match_channels


def test_names_match_whatever_their_order_case_and_spacing():
    assert match_channels(["EMG", "extra", "Acc X"], ["acc_x", "emg"], "a.csv") == [2, 0]


def test_unnamed_channels_match_by_position_with_a_message(caplog):
    assert match_channels(["ch1", "ch2"], ["x", "y"], "a.csv") == [0, 1]
    assert "by position: x, y" in caplog.text


@pytest.mark.parametrize(("found", "wanted"), [("x z", "x y"), ("ch1 ch2 ch3", "x y"), ("ch1 ch2 ch3", "ch1 ch2")])
def test_other_channels_are_refused_with_both_lists(found, wanted):
    found, wanted = found.split(), wanted.split()
    with pytest.raises(ActdecError, match=f"a.csv.*Wanted: {', '.join(wanted)}. Found: {', '.join(found)}"):
        match_channels(found, wanted, "a.csv")


def test_conform_picks_and_resamples_only_if_it_must():
    recording = array_recording(np.tile([1.0, 2.0, 3.0], (100, 1)), 100, ["a", "b", "c"])
    assert conform(recording, ["a", "b", "c"], 100) is recording
    samples = np.vstack([block.samples for block in conform(recording, ["C", "a"], 50).blocks()])
    np.testing.assert_array_equal(samples, np.tile([3.0, 1.0], (50, 1)))
