import numpy as np
import pytest

from actdec import ActdecError
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.signal.accelerometers import find_accelerometers

RANDOM = np.random.default_rng(0)
WORN, NOISE = RANDOM.normal([0.1, 0.3, 0.95], 0.02, (500, 3)), RANDOM.normal(0, 0.1, (500, 3))


def found(names, *parts):
    samples = np.hstack(parts)
    return find_accelerometers(array_recording(samples, 50, names and names.split(), "file"), samples)


@pytest.mark.parametrize(
    ("names", "parts", "first_columns"),
    [
        ("gyr_x gyr_y gyr_z acc_x acc_y acc_z", (NOISE, WORN), [3]),
        ("thigh_ax thigh_ay thigh_az shank_ax shank_ay shank_az", (WORN, NOISE), [0, 3]),
        ("lin_acc_x lin_acc_y lin_acc_z acc_x acc_y acc_z", (NOISE, WORN), [3]),
        ("lin_acc_x lin_acc_y lin_acc_z", (NOISE,), [0]),
        (None, (NOISE, 9.81 * WORN, NOISE), [3]),
        ("forward sideways upward", (1000 * WORN,), [0]),
        ("x y z", (NOISE,), [0]),
        (None, (NOISE,), [0]),
    ],
)
def test_names_tell_the_accelerometers_or_else_gravity_does(names, parts, first_columns):
    assert [each.columns[0] for each in found(names, *parts)] == first_columns


@pytest.mark.parametrize("names", ["emg1 emg2 emg3", "gyr_x gyr_y gyr_z", "knee_x knee_y knee_z", "acc_x acc_y angle"])
def test_with_none_it_says_what_can_be_done(names):
    with pytest.raises(ActdecError, match=f"file: has no three-axis accelerometer.*{names[:4]}.*--names.*actdec train"):
        found(names, NOISE)


@pytest.mark.parametrize(("zero", "gravity"), [(0, 64), (128, 64), (512, 100), (32768, 8192), (0, 1000)])
def test_counts_have_their_zero_and_their_size(zero, gravity):
    (own,) = found("acc_x acc_y acc_z", np.rint(zero + gravity * WORN))
    assert (own.zero, own.gravity) == pytest.approx((zero, gravity), rel=0.05)
