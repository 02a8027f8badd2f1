import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.transform import Rotation

from actdec.base.errors import ActdecError
from actdec.frontend.recording import Block, Recording
from actdec.frontend.settings import Conditioning
from actdec.frontend.signal.conditioning import Plan

NOISE = np.random.default_rng(0).normal(size=(600, 6)).astype(np.float32)


def conditioned(samples, names="abcdef", cuts=(), **settings):
    starts = [0, *sorted(cuts)]
    blocks = [Block(start, part) for start, part in zip(starts, np.split(np.float32(samples), starts[1:]), strict=True)]
    plan = Plan.of(Conditioning(**settings), tuple(names), 200.0)
    output = list(plan.blocks(Recording("r", tuple(names), 200.0, lambda: iter(blocks))))
    assert [block.start_sample for block in output] == np.cumsum([0, *(len(b.samples) for b in output[:-1])]).tolist()
    return np.concatenate([block.samples for block in output])


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("median:5", lambda x: signal.medfilt(x, 5)),
        ("lowpass:5.5", lambda x: np.convolve(x, signal.firwin(147, 5.5, fs=200), "same")),
        ("highpass:20", lambda x: signal.lfilter(*signal.butter(4, 20, "high", fs=200), x - x[0])),
        ("notch:50", lambda x: signal.lfilter(*signal.iirnotch(50, 30, 200), x - x[0]) + x[0]),
    ],
)
def test_filters_match_scipy_and_leave_other_channels_alone(spec, expected):
    output = conditioned(NOISE, filter=(f"b={spec}",))
    np.testing.assert_allclose(output[80:-80, 1], expected(NOISE[:, 1].astype(float))[80:-80], atol=1e-5)
    np.testing.assert_array_equal(output[:, 0], NOISE[:, 0])


@given(st.lists(st.integers(0, 600), max_size=12))
def test_the_cutting_of_the_stream_changes_nothing(cuts):
    samples, filters = NOISE.copy(), ("median:3", "a=highpass:20", "a+b=lowpass:30", "notch:50")
    samples[200:220, 0] = np.nan
    settings = {"names": ["a", "b", "c", "gx", "gy", "gz"], "filter": filters, "derive": ("quaternion=?+g*",)}
    whole = conditioned(samples, **settings)
    np.testing.assert_array_equal(conditioned(samples, cuts=cuts, **settings), whole)
    assert np.isfinite(whole[260:]).all()


def test_the_angle_of_three_markers():
    angles_deg, turn = np.array([10.0, 90, 135, 180]), Rotation.random(random_state=0)
    wrist = np.column_stack([np.cos(np.radians(angles_deg)), np.sin(np.radians(angles_deg)), np.zeros(4)])
    markers = [turn.apply(points) + 5 for points in (np.tile([3.0, 0, 0], (4, 1)), np.zeros((4, 3)), wrist)]
    names = [marker + axis for marker in "sew" for axis in "xyz"]
    output = conditioned(np.hstack(markers), names, derive=("angle=s*+e*+w*",), use=("angle",))
    np.testing.assert_allclose(output[:, 0], angles_deg, atol=1e-3)


def test_a_thermal_grid_becomes_twelve_means():
    output = conditioned(np.arange(16)[None], [f"t{n}" for n in range(16)], derive=("thermal=t*",))
    assert output.tolist() == [[1.5, 5.5, 9.5, 13.5, 6, 7, 8, 9, 2.5, 4.5, 10.5, 12.5]]


@pytest.mark.parametrize("sensors", ["a*+g*", "a*+g*+m*"])
def test_mahony_follows_a_turning_sensor_despite_a_biased_gyroscope(sensors):
    speed = np.array([0.5, -0.3, 0.8])
    truth = Rotation.from_euler("x", 0.7) * Rotation.from_rotvec(np.outer(np.arange(1, 6001) / 200, speed))
    samples = np.hstack(
        [truth.inv().apply([0, 0, 9.8]), np.tile(np.degrees(speed) + 1, (6000, 1)), truth.inv().apply([20, 0, -30])]
    )
    output = conditioned(
        samples, [s + a for s in "agm" for a in "xyz"], derive=(f"quaternion-deg={sensors}",), use=("q*",)
    )
    ours = Rotation.from_quat(output[:, [1, 2, 3, 0]])
    assert np.abs(ours.inv().apply([0, 0, 1]) - truth.inv().apply([0, 0, 1])).max() < 0.05
    assert ((ours * truth.inv()).magnitude()[-1] < 0.15) == ("m" in sensors)  # only a compass holds the heading


def test_only_the_sensors_in_use_are_needed():
    plan = Plan.of(Conditioning(filter=("emg=highpass:20",), use=("acc*",)), ("emg", "Acc X", "Acc Y"), 100)
    assert (plan.inputs, plan.filters) == (("Acc X", "Acc Y"), ())
    with pytest.raises(ActdecError, match="below 25"):
        Plan.of(Conditioning(filter=("notch:50",)), ("emg",), 50)
