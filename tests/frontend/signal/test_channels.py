import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.signal.channels import conform, match_channels


def matched(found, wanted, units=()):
    return match_channels(array_recording(np.zeros((1, len(found))), 100, found, "a.csv"), wanted, units)


def axes(patterns):
    return [pattern.replace("#", axis) for pattern in patterns.split(",") for axis in "xyz"]


def test_names_match_whatever_their_order_case_and_spacing():
    assert matched(["EMG", "extra", "Acc X"], ["acc_x", "emg"]) == [2, 0]


def test_unnamed_channels_match_by_position_with_a_message(caplog):
    assert matched(["ch1", "ch2"], ["x", "y"]) == [0, 1]
    assert "by position: x, y" in caplog.text


@pytest.mark.parametrize(("found", "wanted"), [("x z", "x y"), ("ch1 ch2 ch3", "x y"), ("ch1 ch2 ch3", "ch1 ch2")])
def test_other_channels_are_refused_with_both_lists(found, wanted):
    found, wanted = found.split(), wanted.split()
    with pytest.raises(ActdecError, match=f"a.csv.*Wanted: {', '.join(wanted)}. Found: {', '.join(found)}"):
        matched(found, wanted)


def test_conform_picks_and_resamples_only_if_it_must():
    recording = array_recording(np.tile([1.0, 2.0, 3.0], (100, 1)), 100, ["a", "b", "c"])
    assert conform(recording, ["a", "b", "c"], 100) is recording
    samples = np.vstack([block.samples for block in conform(recording, ["C", "a"], 50).blocks()])
    np.testing.assert_array_equal(samples, np.tile([3.0, 1.0], (50, 1)))


@pytest.mark.parametrize(
    ("found", "wanted", "firsts"),
    [
        ("Accelerometer #", "acc_#", [0]),
        ("w#,a#", "acc_#,gyro_#", [3, 0]),
        ("#", "a#", [0]),
        ("g#,a#", "#", [3]),
        ("#-axis (deg/s),#-axis (g)", "acc_#,gyro_#", [3, 0]),
        ("wrist_acc_#", "acc_#", [0]),
        ("shank.a#,Thigh Accel #", "thigh_acc_#,shank_acc_#", [3, 0]),
        ("gravity_#,linear_acc_#,accel_#", "a#", [6]),
        ("#,wrist_acc_#", "a#", [3]),
        ("thigh_#", "thigh_acc_#", [0]),
    ],
)
def test_other_spellings_are_matched_and_said_once(found, wanted, firsts, caplog):
    recording = array_recording(np.zeros((1, len(axes(found)))), 100, axes(found), "a.csv")
    for _ in range(2):
        assert match_channels(recording, axes(wanted), ()) == [first + axis for first in firsts for axis in range(3)]
    (message,) = caplog.messages
    assert message.endswith(f"are taken for {', '.join(axes(wanted))}.")


@pytest.mark.parametrize(
    ("found", "wanted"),
    [
        ("ankle_acc_#", "wrist_acc_#"),
        ("acc_#", "thigh_acc_#,shank_acc_#"),
        ("gyro_#", "acc_#"),
        ("# (rad/s)", "acc_#"),
        ("Linear Acceleration #", "acc_#"),
        ("KNEE.#", "acc_#"),
    ],
)
def test_another_signal_is_not_taken_for_the_one_wanted(found, wanted):
    with pytest.raises(ActdecError, match="has no channel"):
        matched(axes(found), axes(wanted))


def test_of_two_accelerometers_the_user_must_choose():
    with pytest.raises(ActdecError, match="--channels 'hip_ax,hip_ay,hip_az' or 'arm_ax,arm_ay,arm_az'"):
        matched(axes("hip_a#,arm_a#"), axes("acc_#"))


def test_names_in_other_units_match_only_for_a_caller_who_converts():
    assert matched(axes("a# (mg)"), axes("a# (g)"), ["g"] * 3) == [0, 1, 2]
    with pytest.raises(ActdecError, match="has no channel"):
        matched(axes("a# (mg)"), axes("a# (g)"), None)
