from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.base.stages import push
from actdec.frontend.features.frames import Framing
from actdec.frontend.intake import IncidentLog
from actdec.frontend.pipeline import RawFrontend
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.recording import Block, StatedUnit
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.signal.trained_units import TrainedUnits

RATE_HZ, G, DEGREES = 25, 9.80665, 180 / np.pi
ACC, GYRO = ("ax", "ay", "az"), ("gx", "gy", "gz")
SETTINGS = FrontendSettings(window_ms=80, overlap_ms=0)


def movement(duration_s=100):
    """Without gravity: at rest for 10 s, and then swinging."""
    time_s = np.arange(duration_s * RATE_HZ) / RATE_HZ
    noise = np.random.default_rng(0).normal(0, 0.005, (len(time_s), 3))
    return noise + np.outer(np.sin(np.pi * time_s) * (time_s > 10), [0.4, 0.2, 0.1])


def worn(duration_s=100):
    return movement(duration_s) + np.array([0.1, -0.6, 0.8])


def recording(samples, names=ACC, unit="", is_given=False):
    plain = array_recording(samples, RATE_HZ, names, "r")
    return replace(plain, units=(StatedUnit(unit, is_given),) * len(plain.channels)) if unit else plain


def converted(trained_on, source, cuts=()):
    """The samples as the rest of the frontend gets them, and the incidents."""
    frontend, log = RawFrontend.of(SETTINGS, [trained_on], Framing.of(SETTINGS, RATE_HZ)), IncidentLog("r")
    starts, samples = [0, *sorted(cuts)], source.read_samples()
    blocks = [Block(start, part) for start, part in zip(starts, np.split(samples, starts[1:]), strict=True)]
    output = push(frontend._input_stages(source, log), blocks, ends=True)
    return np.concatenate([block.samples for block in output]), log.incidents


@pytest.mark.parametrize("names", [ACC, ("x", "y", "z"), None])
@pytest.mark.parametrize(("factor", "unit"), [(G, "m/s2"), (1000, "mg")])
def test_gravity_tells_the_unit(names, factor, unit):
    samples, (incident,) = converted(recording(worn(), names), recording(worn() * factor, names))
    np.testing.assert_allclose(samples, worn(), atol=1e-6)
    assert (incident.kind, incident.onset_s, incident.end_s) == ("converted", 0, 100)
    assert incident.detail.endswith(f"from {unit} to g")


@pytest.mark.parametrize(
    "samples",
    [worn(), movement(), movement() * G, worn() * 64, worn() * 100 + 512, worn() * 4096 + 32768],
    ids=["g", "without gravity", "without gravity in m/s2", "counts", "10 bits", "16 bits"],
)
def test_what_is_as_in_training_stays_as_it_is(samples, caplog):
    for gain in (0.8, 1.0, 1.25):
        found, incidents = converted(recording(samples), recording(samples * gain))
        np.testing.assert_array_equal(found, (samples * gain).astype(np.float32))
        assert not incidents
    assert not caplog.text


@pytest.mark.parametrize(
    "samples", [worn() * 64, worn() * 2048, worn() * 100 + 512, movement() / 2, movement() * 5 * G, movement() * G]
)
def test_what_shows_no_gravity_is_left_with_a_warning(samples, caplog):
    found, incidents = converted(recording(worn()), recording(samples))
    np.testing.assert_array_equal(found, samples.astype(np.float32))
    assert not incidents
    assert "do not show gravity" in caplog.text


@pytest.mark.parametrize(("trained", "own"), [(1, G), (G, 1), (1, 1), (1, 1000)])
def test_jumping_is_not_taken_for_another_unit(trained, own):
    jumping = worn()[10 * RATE_HZ :] * 3.5 + movement()[10 * RATE_HZ :] * 7
    samples, _ = converted(recording(worn() * trained), recording(jumping * own))
    np.testing.assert_allclose(samples, jumping * trained, atol=1e-4)


def test_a_gyroscopes_bias_is_not_gravity():
    biased = movement(14) * 200 + [0.6, 0.0, 0.8]
    assert TrainedUnits.fit([recording(biased, ("x", "y", "z"))], ("x", "y", "z")) == TrainedUnits(("", "", ""))


def test_acceleration_without_gravity_is_converted_by_its_header():
    samples, _ = converted(recording(movement(), unit="g"), recording(movement() * G, unit="m/s2"))
    np.testing.assert_allclose(samples, movement(), atol=1e-6)


@pytest.mark.parametrize(
    ("factor", "unit", "is_given", "result"), [(G, "g", False, 1), (1, "m/s2", False, 1), (G, "g", True, G)]
)
def test_gravity_overrules_a_header_but_not_the_user(factor, unit, is_given, result, caplog):
    samples, _ = converted(recording(worn()), recording(worn() * factor, ACC, unit, is_given))
    np.testing.assert_allclose(samples, worn() * result, atol=1e-5)
    assert f"are said to be in {unit}, but gravity shows" in caplog.text


@pytest.mark.parametrize(
    ("trained", "own", "factor", "said"),
    [
        ("deg/s", "rad/s", DEGREES, "converted gx, gy, gz from rad/s to deg/s"),
        ("deg/s", "", 1, "taken to be in deg/s, as in training"),
        ("", "rad/s", 1, "the training data stated no unit"),
        ("deg/s", "g", 1, "are in g, but were in deg/s"),
    ],
)
def test_a_gyroscope_is_converted_only_if_both_units_are_stated(trained, own, factor, said, caplog):
    samples, _ = converted(recording(movement(), GYRO, trained), recording(movement(), GYRO, own))
    np.testing.assert_allclose(samples, movement() * factor, rtol=1e-6)
    assert said in caplog.text


def test_a_gyroscope_without_a_unit_is_doubted_once_its_accelerometer_is_converted(caplog):
    both = np.hstack([worn(), movement()])
    converted(recording(both, ACC + GYRO), recording(both * [G, G, G, 1, 1, 1], ACC + GYRO))
    assert "gx, gy, gz are left as they are" in caplog.text


@given(st.lists(st.integers(0, 200 * RATE_HZ), max_size=30), st.sampled_from([0.0, np.nan]), st.integers(0, 3000))
def test_any_cuts_give_the_same_bits_also_if_a_sensor_starts_late(cuts, absent, first_row):
    names, samples = ACC + tuple(f"hip_{name}" for name in ACC), np.hstack([worn(200), worn(200)])
    trained_on, own = recording(samples, names), samples * np.repeat([G, 1000], 3)
    own[:first_row, 3:] = absent
    whole, incidents = converted(trained_on, recording(own, names))
    np.testing.assert_allclose(whole[first_row:], samples[first_row:], atol=1e-6)
    cut, cut_incidents = converted(trained_on, recording(own, names), cuts)
    assert (cut.tobytes(), cut_incidents) == (whole.tobytes(), incidents)


@pytest.mark.parametrize(("samples", "most_held_s"), [(worn() * G, 2), (worn() * 64, 60), (worn() * np.nan, 0)])
def test_a_stream_waits_only_until_its_unit_is_settled(samples, most_held_s):
    frontend = RawFrontend.of(SETTINGS, [recording(worn())], Framing.of(SETTINGS, RATE_HZ))
    stages, given_rows = frontend._input_stages(recording(samples), None), 0
    for start in range(0, len(samples), 5):
        output = push(stages, [Block(start, samples[start : start + 5].astype(np.float32))])
        given_rows += sum(len(block.samples) for block in output)
        assert start + 5 - given_rows <= (most_held_s * RATE_HZ if start < most_held_s * RATE_HZ else 0)
