"""Which samples reach a model that was trained with gravity. All movement is made up."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from actdec.base.errors import ActdecError
from actdec.base.stages import push
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.frontend.features.frames import Framing
from actdec.frontend.intake import IncidentLog
from actdec.frontend.pipeline import RawFrontend
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.readers.read_options import ReadOptions, Source
from actdec.frontend.readers.signals import open_signal, open_sources
from actdec.frontend.recording import Block, StatedUnit
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.signal.gravity import UnitDetector
from actdec.frontend.signal.trained_units import TrainedUnits

RATE_HZ, G = 50, 9.80665
SETTINGS = FrontendSettings(window_ms=80, overlap_ms=0)
TIME_S = np.arange(80 * RATE_HZ) / RATE_HZ
_ANGLE = 0.6 + np.sin(2.1 * TIME_S)  # of an arm that is raised and lowered from the first sample on
GRAVITY = np.c_[np.sin(_ANGLE), -np.cos(_ANGLE), np.zeros_like(_ANGLE)]
TURNING = np.outer(2.1 * np.cos(2.1 * TIME_S), [0, 0.1, 1])


def wandering(seed, size_g=0.06):
    """Acceleration without gravity. In m/s2, it often stays about 1 long for a second or two."""
    slow = gaussian_filter1d(np.random.default_rng(seed).normal(size=GRAVITY.shape), RATE_HZ / 3, axis=0)
    slow -= gaussian_filter1d(slow, 2 * RATE_HZ, axis=0)
    return slow / slow.std() * size_g * (1.2 + np.sin(TIME_S / 5))[:, None]


LINEAR = wandering(0)
TOTAL = GRAVITY + LINEAR


def axes(*patterns):
    return tuple(each.replace("#", axis).replace("$", axis.upper()) for each in patterns for axis in "xyz")


def recording(triads):
    return array_recording(np.hstack(list(triads.values())), RATE_HZ, axes(*triads), "r")


def reaching(source, trained_on=None, cuts=()):
    """The samples as the rest of the frontend gets them, and the incidents."""
    trained_on = trained_on or recording({"a#": TOTAL * G})
    frontend, log = RawFrontend.of(SETTINGS, [trained_on], Framing.of(SETTINGS, RATE_HZ)), IncidentLog("r")
    starts, samples = [0, *sorted(cuts)], source.read_samples()
    blocks = [Block(start, part) for start, part in zip(starts, np.split(samples, starts[1:]), strict=True)]
    output = push(frontend._input_stages(source, log), blocks, ends=True)
    return np.concatenate([block.samples for block in output]), log.incidents


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("size_g", [0.04, 0.08, 0.3])
def test_acceleration_without_gravity_is_told_and_not_converted(seed, size_g, caplog):
    own = wandering(seed, size_g) * G
    for trained_on in (TOTAL * G, TOTAL.clip(-0.9, 0.9) * 1.6, TOTAL):
        caplog.clear()
        samples, incidents = reaching(recording({"#": own}), recording({"a#": trained_on}))
        np.testing.assert_array_equal(samples, own.astype(np.float32))
        assert not incidents
        assert "gravity is missing" in caplog.text


@pytest.mark.parametrize(("factor", "unit"), [(1, "g"), (G, "m/s2"), (1000, "mg")])
def test_gravity_is_found_within_seconds_of_unbroken_movement(factor, unit):
    detector = UnitDetector("g", RATE_HZ)
    detector.push(TOTAL[: 10 * RATE_HZ] * factor)
    assert detector.unit == unit


EXPORTS = {
    "a g-force beside it": {"gF#": TOTAL, "a#": LINEAR * G},
    "a g-force, with units": {"a# (m/s^2)": LINEAR * G, "gF#": TOTAL},
    "a watch": {"gravity$": GRAVITY, "acceleration$": LINEAR},
    "Core Motion": {"gravity.#": GRAVITY, "userAcceleration.#": LINEAR},
    "with a sensor's name": {"motionUserAcceleration$(G)": LINEAR, "motionGravity$(G)": GRAVITY},
    "in two units": {"Linear Acceleration # (m/s^2)": LINEAR * G, "Gravity # (g)": GRAVITY},
    "a browser": {"acceleration.#": LINEAR * G, "accelerationIncludingGravity.#": TOTAL * G},
    "in German": {"Lineare Beschleunigung #": LINEAR * G, "Schwerkraft #": GRAVITY * G},
    "ROS": {"field.linear_acceleration.#": TOTAL * G},
    "gravity that it holds already": {"acc_#": TOTAL * G, "gravity_#": GRAVITY * G, "linear_acc_#": LINEAR * G},
}


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize("wanted", ["a#", "acc_#"])
def test_the_acceleration_with_gravity_is_taken_or_put_together(export, wanted, caplog):
    samples, _ = reaching(recording(EXPORTS[export]), recording({wanted: TOTAL * G}))
    np.testing.assert_allclose(samples, TOTAL * G, atol=1e-4)
    assert "missing" not in caplog.text


def test_a_name_that_rightly_denies_gravity_is_refused():
    with pytest.raises(ActdecError, match="gravity is missing from userAcceleration"):
        reaching(recording({"userAcceleration.#": LINEAR}))


def test_another_limbs_gravity_is_not_borrowed(caplog):
    source = recording({"wrist_acc_#": LINEAR, "ankle_gravity_#": GRAVITY, "ankle_acc_#": TOTAL})
    np.testing.assert_allclose(reaching(source, recording({"wrist_acc_#": TOTAL}))[0], LINEAR, atol=1e-6)
    assert "gravity is missing" in caplog.text


def test_a_model_of_acceleration_without_gravity_gets_none_added():
    samples, _ = reaching(recording({"a#": LINEAR, "gravity_#": GRAVITY}), recording({"a#": LINEAR}))
    np.testing.assert_allclose(samples, LINEAR, atol=1e-6)


def phone_files(folder, **files):
    for name, samples in files.items():
        table = np.c_[TIME_S, samples[:, ::-1]]
        np.savetxt(folder / f"{name}.csv", table, "%.6f", ",", header="seconds_elapsed,z,y,x", comments="")
    return open_sources([Source(folder / f"{name}.csv") for name in files], "r")


@pytest.mark.parametrize(
    "more",
    [
        {"TotalAcceleration": TOTAL * G},
        {"Gravity": GRAVITY * G},
        {"AccelerometerUncalibrated": TOTAL, "GyroscopeUncalibrated": TURNING + 1, "Magnetometer": GRAVITY * 40},
    ],
    ids=lambda more: next(iter(more)),
)
def test_a_phones_files_give_the_acceleration_with_gravity(tmp_path, more):
    source = phone_files(tmp_path, Accelerometer=LINEAR * G, Gyroscope=TURNING, **more)
    samples, _ = reaching(source, recording({"a#": TOTAL, "w#": TURNING}))
    np.testing.assert_allclose(samples, np.hstack([TOTAL, TURNING]), atol=1e-4)


def test_a_model_that_knows_files_by_their_place_still_gets_them(tmp_path):
    source = phone_files(tmp_path, Accelerometer=LINEAR, TotalAcceleration=TOTAL)
    samples, _ = reaching(source, recording({"s1.#": LINEAR, "s2.#": TOTAL}))
    np.testing.assert_allclose(samples, np.hstack([LINEAR, TOTAL]), atol=1e-4)


@pytest.mark.parametrize(
    ("name", "clock"), [("b", "Phone timestamp [s]"), ("H10_MAGN", "time"), ("Magnetometer", "time")]
)
def test_a_magnetometers_g_is_gauss(tmp_path, name, clock):
    for stem, unit, samples in (("Magnus", "mg", TOTAL * 1000), (name, "G", GRAVITY / 2)):
        header = f"{clock};X [{unit}];Y [{unit}];Z [{unit}]"
        np.savetxt(tmp_path / f"{stem}.txt", np.c_[TIME_S, samples], "%.5f", ";", header=header, comments="")
    source = open_sources([Source(tmp_path / f"{stem}.txt") for stem in (name, "Magnus")], "r")
    assert [unit.name for unit in source.units] == ["gauss"] * 3 + ["mg"] * 3
    np.testing.assert_allclose(reaching(source)[0], TOTAL * G, atol=1e-4)


def write_activpal(path, counts):
    table = np.c_[45400.5 + TIME_S / 86400, np.arange(len(counts)), counts]
    np.savetxt(path, table, ["%.10f"] + ["%d"] * 4, ";", header="sep=;\nTime;Sample index;X;Y;Z", comments="")
    return path


@pytest.mark.parametrize(("zero", "per_g"), [(128, 64), (512, 128)])
def test_activpals_counts_become_g_except_for_a_model_of_counts(tmp_path, zero, per_g):
    path = write_activpal(tmp_path / "a.csv", counts := np.round(TOTAL * per_g + zero))
    np.testing.assert_allclose(reaching(open_signal(path))[0], TOTAL * G, atol=G / per_g)
    np.testing.assert_allclose(reaching(open_signal(path), recording({"$": counts}))[0], counts, atol=0.01)
    np.testing.assert_allclose(open_signal(path, ReadOptions(scale=(1,))).read_samples(), counts, atol=0.01)


def test_an_offset_is_added_after_the_scale_and_is_kept_by_a_data_directory(run):
    np.save("a.npy", TOTAL * 100 + [500, 500, 600])
    Path("m.csv").write_text("recording,subject,signal,value_offset\nr,s,a.npy,-5;-5;-6\n")
    run("import", "m.csv", "data", "--rate", RATE_HZ, "--scale", 0.01)
    np.testing.assert_allclose(read_data_dir("data")[0].recording.read_samples(), TOTAL, atol=1e-5)
    assert (
        "--value-offset gives 2 values" in run("info", "a.npy", "--rate", 50, "--value-offset", "-5,-5", status=1).err
    )


def joined(first, second):
    return np.where((TIME_S < 31)[:, None], TOTAL * first, TOTAL * second)


@pytest.mark.parametrize(("first", "second"), [(G, 1), (1, G), (1000, 1)])
def test_a_change_of_unit_is_followed_and_told(first, second, caplog):
    samples, incidents = reaching(recording({"a#": joined(first, second)}))
    is_settled = (TIME_S < 31) | (TIME_S > 37)
    np.testing.assert_allclose(samples[is_settled], TOTAL[is_settled] * G, atol=1e-4)
    assert 31 < incidents[-1].onset_s < 37
    assert (incidents[-1].end_s, "their unit changes" in incidents[-1].detail) == (80, True)
    assert "the unit of ax, ay, az changes" in caplog.text


def test_the_users_unit_holds_throughout_with_a_warning(caplog):
    source = replace(recording({"a#": joined(G, 1)}), units=(StatedUnit("m/s2", is_given=True),) * 3)
    np.testing.assert_allclose(reaching(source)[0], joined(G, 1), atol=1e-5)
    assert "--sensor-units holds throughout" in caplog.text


def test_jumps_with_long_flights_are_no_change_of_unit():
    in_flight = (TIME_S > 20) & (TIME_S % 1 < 0.7)
    jumping = np.where(in_flight[:, None], [0, 0, 1], np.outer(1 + 2 * (TIME_S > 20), [0, 0, G]))
    assert not reaching(recording({"a#": jumping}))[1]


@given(st.lists(st.integers(0, len(TIME_S)), max_size=20), st.integers(0, 700), st.booleans())
def test_any_cuts_give_the_same_bits(cuts, first_row, is_joined):
    triads = {"a#": joined(G, 1)} if is_joined else EXPORTS["a watch"]
    source = recording({name: own * (np.arange(len(own)) >= first_row)[:, None] for name, own in triads.items()})
    (whole, incidents), (cut, cut_incidents) = reaching(source), reaching(source, cuts=cuts)
    assert (cut.tobytes(), cut_incidents) == (whole.tobytes(), incidents)


@pytest.mark.parametrize(
    ("acceleration_g", "turning", "unit"),
    [(0.5, 1.2, "rad/s"), (0.5, 70, "deg/s"), (0.02, 1.2, ""), (0.5, 1100, ""), (0.5, 5, "")],
    ids=["rad/s", "deg/s", "swaying in deg/s", "counts", "in between"],
)
def test_a_gyroscopes_size_in_training_tells_its_unit_only_beyond_doubt(acceleration_g, turning, unit):
    trained = TrainedUnits(("g",) * 3 + ("",) * 3, ((0, 1, 2),), (0.0,))
    spreads = dict(enumerate([acceleration_g] * 3 + [turning] * 3))
    assert trained.likely(axes("a#", "w#"), spreads) == ("g",) * 3 + (unit,) * 3
