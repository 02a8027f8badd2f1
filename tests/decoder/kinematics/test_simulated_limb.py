"""Against the simulated limb, whose angles and holds are known."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import actdec
from actdec.decoder.simulation.exercises import any_exercise, perform
from actdec.decoder.simulation.inertial import worn_sensors
from actdec.decoder.simulation.motion import Motion, acceleration_g, direction, glide, wander

RATE_HZ = 50
AXES = [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
LEG = [f"{sensor}_{axis}" for sensor in ("thigh", "shank") for axis in AXES]
X = np.array([1.0, 0.0, 0.0])


class Held(NamedTuple):
    motion: Motion
    times_s: np.ndarray  # (repetitions, 4) out, held, back and at rest
    segment: actdec.Segment


def held(random, key, moves_s=(0.8, 3), holds_s=(1, 15), count=3, sink_m=0.0):
    """A set of repetitions to about the pose `key`, with a tremor."""
    times_s = np.column_stack([random.uniform(*each, count) for each in (moves_s, holds_s, moves_s, (0.5, 3))])
    reaches = np.outer(random.uniform(0.85, 1, count), [1, 1, 0, 0]).ravel()
    course = glide([2, *times_s.ravel()], list(np.append([0, 0], reaches)[:, None]), random.random())
    poses = course * key + 0.002 * wander(random, len(course), 0.3, 6)
    motion = Motion.of(poses, acceleration_g(course * [0, 0, -sink_m]))
    return Held(motion, times_s, actdec.Segment(1.0, motion.duration_s - 1.1, "lift", count))


def lower(turn_deg):
    return np.radians(np.append(np.zeros(3), turn_deg))


def measured(samples, segments, channels=AXES, rate_hz=RATE_HZ, **options):
    return actdec.measure(samples, segments, rate_hz=rate_hz, channels=channels, **options).to_dict()


def true_range_deg(turns, onset_s, duration_s, rate_hz=RATE_HZ):
    own = turns[round(onset_s * rate_hz) : round((onset_s + duration_s) * rate_hz)].as_quat()
    return np.degrees(2 * np.arccos(np.abs(own @ own.T).min()))


def true_ranges_deg(turns, times_s, rate_hz=RATE_HZ):
    lengths_s = times_s.sum(axis=1)
    onsets_s = 2 + lengths_s.cumsum() - lengths_s
    return np.array([true_range_deg(turns, *each, rate_hz) for each in zip(onsets_s, lengths_s, strict=True)])


def test_range_and_holds_with_a_biased_gyroscope_in_any_unit():
    random, range_errors_deg, time_errors_s = np.random.default_rng(0), [], []
    for bias_deg_s in np.linspace(0, 20, 12):
        rate_hz, unit = random.choice([25, 50, 100]), random.choice([1, np.pi / 180, 1000])
        own = held(random, lower(random.uniform(25, 140) * direction(random)))
        _, worn = worn_sensors(own.motion, random, rate_hz, bias_deg_s)
        found = measured(worn.samples * np.repeat([9.81, unit], 3), [own.segment], rate_hz=rate_hz)
        assert set(found["method"]) == {"gyroscope"}
        range_errors_deg += list(found["range_deg"] - true_ranges_deg(worn.segment, own.times_s, rate_hz))
        time_errors_s += list(np.array([found["out_s"], found["hold_s"], found["back_s"]]).T - own.times_s[:, :3])
    print(f"range: {np.abs(range_errors_deg).mean():.2f} deg; out, hold, back: {np.abs(time_errors_s).mean(axis=0)} s")
    assert np.abs(range_errors_deg).mean() <= 2
    assert np.abs(time_errors_s).mean(axis=0).max() <= 0.3


def test_range_of_any_exercise_with_a_biased_gyroscope():
    random, errors_deg = np.random.default_rng(1), []
    for bias_deg_s in np.linspace(0, 20, 20):
        motion = perform(any_exercise(random), random, 4)
        _, worn = worn_sensors(motion, random, RATE_HZ, bias_deg_s)
        found = measured(worn.samples, [(a, min(b, motion.duration_s), "any") for a, b in motion.sets[0]])
        for range_deg, *span_s in zip(found["range_deg"], found["onset"], found["duration"], strict=True):
            errors_deg.append((range_deg or 0) - true_range_deg(worn.segment, *span_s))
    print(f"range: {np.abs(errors_deg).mean():.2f} deg")
    assert np.abs(errors_deg).mean() <= 2


def test_tilt_of_slow_movements_in_an_upright_plane():
    random, errors_deg = np.random.default_rng(2), []
    for _ in range(10):
        own = held(random, lower(random.uniform(25, 140) * direction(random, (1, 1, 0))), (1.5, 4), (0, 4))
        _, worn = worn_sensors(own.motion, random, RATE_HZ)
        found = measured(worn.samples[:, :3], [own.segment], AXES[:3])
        assert set(found["method"]) == {"tilt"} and "tilt only" in found["note"][0]
        errors_deg += list(found["range_deg"] - true_ranges_deg(worn.segment, own.times_s))
    print(f"range: {np.abs(errors_deg).mean():.2f} deg")
    assert np.abs(errors_deg).mean() <= 5


def test_a_tilt_that_goes_round_in_a_loop_comes_back():
    turns_rad = 2 * np.pi * glide([1, 6, 1], list(np.array([[0.0], [0], [1], [1]])))[:, 0]
    ups = Rotation.from_rotvec(np.outer(turns_rad, X)).apply([np.cos(np.pi / 3), np.sin(np.pi / 3), 0])
    found = measured(ups, [(0, 8, "circle")], AXES[:3], 32)
    assert found["range_deg"] == pytest.approx([120], abs=2) and found["back_s"] == pytest.approx(found["out_s"], 0.05)


@pytest.mark.parametrize("axis", [X, np.array([0, 0, 1.0]), np.array([0.6, 0, 0.8])])
@pytest.mark.parametrize(("bias_deg_s", "unit"), [(0, np.pi / 180), (20, 1)])
def test_a_movement_that_does_not_end_as_it_began(axis, bias_deg_s, unit):
    motion = Motion.of(glide([1.5, 2, 1.5], [np.zeros(6)] * 2 + [lower(80 * axis)] * 2))
    _, worn = worn_sensors(motion, np.random.default_rng(3), RATE_HZ, bias_deg_s)
    found = measured(worn.samples * np.repeat([1, unit], 3), [(0, 5, "rise")])
    assert found["range_deg"] == pytest.approx([80], abs=2) and found["out_s"] == pytest.approx([2], abs=0.2)
    assert (found["hold_s"], found["back_s"], found["note"]) == ([None], [None], ["does not come back"])


@pytest.mark.parametrize(("thigh_deg", "knee_deg", "sink_m"), [(70, -100, 0.3), (50, 25, 0), (5, 70, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_a_joint_whose_segments_turn_together_or_against_each_other(thigh_deg, knee_deg, sink_m, seed):
    random = np.random.default_rng(seed)
    own = held(random, np.radians(np.append(thigh_deg * X, knee_deg * X)), (0.8, 1.5), (0, 1), sink_m=sink_m)
    thigh, shank = worn_sensors(own.motion, random, RATE_HZ, 10)
    samples = np.hstack([thigh.samples, shank.samples])
    found = actdec.measure(samples, [own.segment], rate_hz=RATE_HZ, channels=LEG, joints="knee=thigh+shank")
    assert found.to_dict()["sensor"] == ["thigh", "shank", "knee"] * 3
    assert found.to_dict("set")["main"] == ["no", "no", "yes"]
    true_deg = true_ranges_deg(thigh.segment.inv() * shank.segment, own.times_s)
    assert found.to_dict()["range_deg"][2::3] == pytest.approx(true_deg, abs=4)


@pytest.fixture
def lifts():
    """Three repetitions of 3 s from 2, 6 and 10 s on, of 90 degrees, and their samples."""
    course = glide([2, *[1, 1, 1, 1] * 3], [lower(angle * X) for angle in [0, 0, *[90, 90, 0, 0] * 3]])
    return worn_sensors(Motion.of(course), np.random.default_rng(4), RATE_HZ, 5)[1].samples


EACH_LIFT = [(start, start + 4, "lift") for start in (1.5, 5.5, 9.5)]


def test_the_peak_speed_is_that_of_the_least_jerk(lifts):
    assert measured(lifts, EACH_LIFT)["peak_speed_deg_s"] == pytest.approx([1.875 * 90] * 3, rel=0.03)


@pytest.mark.parametrize("lost", [np.nan, 0.0, "frozen"])
@pytest.mark.parametrize("width", [3, 6])
def test_a_dropout_costs_only_its_repetition(lifts, lost, width):
    lifts[310:340] = lifts[309] if lost == "frozen" else lost
    found = measured(lifts[:, :width], EACH_LIFT, AXES[:width])
    assert found["range_deg"][1] is None and found["note"][1] == "dropout"
    assert found["range_deg"][::2] == pytest.approx([90, 90], abs=2 if width == 6 else 10)


def test_a_lost_sample_is_bridged(lifts):
    lifts[320] = np.nan
    assert measured(lifts, EACH_LIFT)["range_deg"] == pytest.approx([90] * 3, abs=2)


def test_a_clipped_gyroscope_gives_no_range():
    course = glide([2, *[0.5] * 4], [lower(angle * X) for angle in [0, 0, 150, 0, 30, 0]])
    samples = worn_sensors(Motion.of(course), np.random.default_rng(5), 100)[1].samples.clip(-250, 250)
    found = measured(samples, [(1.5, 3, "quick"), (3, 4, "gentle")], rate_hz=100)
    assert found["note"][0] == "clipped" and found["range_deg"] == [None, pytest.approx(30, abs=2)]


def test_a_peak_that_is_barely_clipped_costs_only_the_speed(lifts):
    limit_deg_s = 0.93 * np.abs(lifts[:, 3:]).max()
    faster = np.hstack([lifts[:, :3], 2 * lifts[:, 3:].clip(-limit_deg_s, limit_deg_s)])
    found = measured(faster, [(a / 2, b / 2, label) for a, b, label in EACH_LIFT], rate_hz=2 * RATE_HZ)
    assert found["range_deg"] == pytest.approx([90] * 3, abs=3) and found["peak_speed_deg_s"] == [None] * 3


@pytest.mark.parametrize("unit", [1, np.pi / 180])
def test_a_sensor_that_hardly_turns_gives_no_range(unit):
    random = np.random.default_rng(6)
    own = held(random, lower(2 * X), holds_s=(0, 1), sink_m=0.3)
    found = measured(worn_sensors(own.motion, random, RATE_HZ, 15)[1].samples * np.repeat([1, unit], 3), [own.segment])
    assert found["range_deg"] == [None] * 3 and all(note.startswith("hardly turns") for note in found["note"])


def test_a_gyroscope_in_counts_gets_its_scale_from_gravity(lifts):
    found = measured(lifts * np.repeat([4096, 16.4], 3), EACH_LIFT)
    assert found["range_deg"] == pytest.approx([90] * 3, abs=5) and "scale is estimated" in found["note"][0]


def test_a_gyroscope_with_other_axes_gives_way_to_the_tilt(lifts):
    axis = lifts[100:150, 3:].mean(axis=0)
    across = np.cross(axis, X) / np.linalg.norm(np.cross(axis, X))
    lifts[:, 3:] = Rotation.from_rotvec(np.pi / 2 * across).apply(lifts[:, 3:])
    found = measured(lifts, EACH_LIFT)
    assert set(found["method"]) == {"tilt"} and "disagrees" in found["note"][0]


def test_acceleration_without_gravity_gives_no_tilt():
    found = measured(np.random.default_rng(7).normal(size=(700, 3)), EACH_LIFT, AXES[:3])
    assert set(found["note"]) == {"the accelerometer shows no steady gravity"}


def test_repetitions_that_were_cut_on_the_way_are_moved_to_the_resting_pose(lifts):
    late = actdec.Segment(2.45, 11.5, "lift", 3, repetition_spans_s=((2.45, 6.45), (6.45, 10.45), (10.45, 13.95)))
    found = measured(lifts, [late])
    assert found["out_s"] + found["hold_s"] + found["back_s"] == pytest.approx([1] * 9, abs=0.15)


def test_a_miscounted_set_has_the_repetitions_that_were_done(lifts):
    found = measured(lifts, [actdec.Segment(1, 13, "lift", 4)])
    assert found["range_deg"] == pytest.approx([90] * 3, abs=2) and found["note"][0] == "the set's count is 4"


def test_a_set_with_no_count_has_a_range_but_no_hold(lifts):
    found = measured(lifts, [(1, 14, "lift")])
    assert (found["hold_s"], found["note"]) == ([None], ["goes out more than once"])


def test_smoothness_ignores_the_hold_and_falls_with_a_halt():
    def smoothness(durations_s, angles_deg):
        course = glide([1, *durations_s, 1], list(np.array([0, 0, *angles_deg, 0.0])[:, None]))
        return measured(course, [(0, len(course) / 32, "lift")], ["knee_angle"], 32)["smoothness"][0]

    plain = smoothness([2, 2], [80, 0])
    assert plain == pytest.approx(-1.41, abs=0.05)
    assert smoothness([2, 9, 2], [80, 80, 0]) == pytest.approx(plain, abs=0.05)
    assert smoothness([1, 1, 1, 1], [40, 80, 40, 0]) < plain - 0.3
