"""Placements, the features that they permute, and the Viterbi search, against geometry and brute force."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from actdec.base.affine import Affine
from actdec.base.errors import ActdecError
from actdec.frontend.features.frames import Framing
from actdec.frontend.features.windows import Windower
from actdec.frontend.placement import viterbi
from actdec.frontend.placement.classifier import Evidence
from actdec.frontend.placement.features import WINDOW_STEPS, WindowFeatures
from actdec.frontend.placement.search import SensorSearch, sensor_searches
from actdec.frontend.placement.sensor import inertial_sensors
from actdec.frontend.placements import PLACEMENTS, Placement, split_placement
from actdec.frontend.recording import Block
from actdec.frontend.signal.sensors import find_triads

CHANNELS = ("emg", "gyro_z", "gyro_x", "gyro_y", "acc_x", "acc_y", "acc_z")
(IMU,) = inertial_sensors(find_triads(CHANNELS), len(CHANNELS))
any_placement = st.sampled_from(PLACEMENTS)


def matrix_of(placement):
    return np.diag(placement.signs) @ np.eye(3)[list(placement.order)]


def frames_of(samples):
    (frames,) = Windower(Framing(50.0, 4, 2), ("mean", "logstd"), samples.shape[1]).push(Block(0, np.float32(samples)))
    return frames.values


def wandering(seed):
    return np.random.default_rng(seed).normal(0, 0.2, (2 * WINDOW_STEPS + 2, len(CHANNELS))).cumsum(axis=0)


def test_each_sensor_has_the_placements_that_differ_for_it():
    names = [f"{sensor}_{axis}" for sensor in ("hip_acc", "arm_acc", "arm_gyro", "heel_marker") for axis in "xyz"]
    sensors = inertial_sensors(find_triads(names), len(names))
    assert [(each.name, len(each.placements), each.placements[0]) for each in sensors] == [
        ("hip", 48, Placement()),
        ("arm", 96, Placement()),
    ]


@given(any_placement.filter(lambda placement: not placement.reverses_gyroscope))
def test_a_gyroscope_turns_as_the_rate_of_a_mirrored_body_does(placement):
    matrix, rate = matrix_of(placement), np.array([0.1, -0.2, 0.3])
    mirrored = Rotation.from_matrix(matrix @ Rotation.from_rotvec(rate).as_matrix() @ matrix.T).as_rotvec()
    np.testing.assert_allclose(rate[list(placement.order)] * placement.gyroscope_signs, mirrored)
    assert placement.mirrors_the_body == (np.linalg.det(matrix) < 0)


@given(any_placement, st.integers(0, 99))
def test_turning_frames_is_turning_the_samples(placement, seed):
    samples = wandering(seed)
    turned = samples.copy()
    turned[:, 4:] = samples[:, 4:] @ matrix_of(placement).T
    turned[:, [2, 3, 1]] = samples[:, [2, 3, 1]][:, placement.order] * placement.gyroscope_signs
    np.testing.assert_array_equal(IMU.turned(frames_of(samples), placement), frames_of(turned))


@given(any_placement, st.integers(0, 99))
def test_turning_features_is_turning_the_frames(placement, seed):
    features, raw = WindowFeatures(IMU, 2, np.array([1.0, 2.0])), frames_of(wandering(seed))
    plain, turned = (features.of(features.steps(own, 1), np.array([0]))[1] for own in (raw, IMU.turned(raw, placement)))
    assert len(plain) == 1
    np.testing.assert_allclose(features.turned(plain)[:, IMU.number_of(placement)], turned, atol=1e-4)


@given(st.integers(0, 99))
def test_the_first_layer_under_each_placement_is_that_of_the_turned_features(seed):
    random, features = np.random.default_rng(seed), WindowFeatures(IMU, 2, np.ones(2))
    layer = Affine(random.normal(size=(features.count, 21)), random.normal(size=21))
    plain = random.standard_normal((3, features.count), np.float32)
    expected = np.maximum(features.turned(plain) @ layer.matrix + layer.offset, 0)
    np.testing.assert_allclose(features.rectified_under_each(layer, plain), expected, atol=1e-4)


def test_a_window_that_is_still_or_lacks_a_value_tells_nothing():
    features, moving = WindowFeatures(IMU, 2, np.ones(2)), frames_of(wandering(0))
    broken = moving.copy()
    broken[-1, 5] = np.nan
    steps = features.steps(np.vstack([moving, 1 + moving / 1000, broken, moving]), 1)
    is_telling, values = features.of(steps, WINDOW_STEPS * np.arange(4))
    assert is_telling.tolist() == [True, False, False, True]
    assert np.isfinite(values).all()


@given(any_placement)
def test_the_flag_takes_what_a_message_says(placement):
    assert split_placement(f"left shank={placement.axes}") == ("left shank", (placement,))


@pytest.mark.parametrize("spec", ["x,x,z", "x,y", "upside", "-x,y,w"])
def test_a_placement_that_is_none_is_refused(spec):
    with pytest.raises(ValueError, match="such as y,-x,z"):
        split_placement(spec)


@pytest.mark.parametrize(
    ("sensors", "spec", "message"),
    [
        ([IMU], "other-limb", "cannot tell -x,y,z from x,-y,z"),
        ([IMU], "thigh=upside-down", "no sensor 'thigh'"),
        ([], "upside-down", "no sensor that can be turned"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_refused(sensors, spec, message):
    with pytest.raises(ActdecError, match=message):
        sensor_searches(sensors, [], [spec])


@given(st.integers(0, 999))
def test_the_search_finds_the_best_path(seed):
    random, costs = np.random.default_rng(seed), np.array([0.0, 2.0, 3.0])
    search = viterbi.PlacementViterbi(costs, 2, hop_s=1000.0)  # each window is a session of its own
    evidence = [Evidence(random.normal(8, 6, 3), random.integers(2, size=3)) for _ in range(6)]
    votes = np.array([search.add(100 * t, 100 * t + 80, each) for t, each in enumerate(evidence)])

    def score(path):
        changes = [now for before, now in pairwise(path) if now != before]
        return votes[range(6), path].sum() - costs[[path[0], *changes]].sum() - viterbi._CHANGE_COST * len(changes)

    found, span, stop = np.empty(6, int), search.best_path(), 6
    while span:
        start = -(-span.first_frame // 100)
        found[start:stop], span, stop = span.placement, span.before, start
    assert score(found.tolist()) == pytest.approx(max(map(score, product(range(3), repeat=6))))


@pytest.mark.parametrize(("gain", "expected"), [(0.9, 0), (9.0, 1)])
def test_a_slight_preference_never_adds_up(gain, expected):
    search = viterbi.PlacementViterbi(np.array([0.0, 6.0]), 1, 0.1)
    for start in range(0, 400_000, 40):
        search.add(start, start + 80, Evidence(np.array([10.0, 10.0 + gain]), np.zeros(2, int)))
    assert search.best_path().placement == expected


@pytest.mark.parametrize(("rest_s", "expected"), [(60, 0), (7200, 1)])
def test_one_unusual_set_changes_the_placement_only_after_a_long_rest(rest_s, expected):
    search = viterbi.PlacementViterbi(np.array([0.0, 6.0]), 2, hop_s=1.0)
    for start in range(0, 40, 4):
        search.add(start, start + 8, Evidence(np.array([10.0, -10.0]), np.zeros(2, int)))
    for start in range(40 + rest_s, 52 + rest_s, 4):
        search.add(start, start + 8, Evidence(np.array([-10.0, 10.0]), np.ones(2, int)))
    assert search.best_path().placement == expected


def test_one_long_activity_in_the_midst_of_others_does_not_change_the_placement():
    search = viterbi.PlacementViterbi(np.array([0.0, 6.0]), 3, hop_s=1.0)
    for exercise, (first, end), sign in ((0, (0, 200), 1), (1, (200, 1400), -1), (2, (1400, 1600), 1)):
        for start in range(first, end, 4):
            search.add(start, start + 8, Evidence(sign * np.array([10.0, -10.0]), np.full(2, exercise)))
    assert search.best_path() == viterbi.Span(0, 0, None)


@pytest.mark.parametrize(
    ("order", "exercises", "expected"), [((0, 1, 2), [1], 1), ((1, 0, 2), [1], 0), ((1, 0, 2), [1, 2, 3], 1)]
)
def test_one_movement_can_turn_the_sensor_over_but_not_swap_its_axes(order, exercises, expected):
    search = viterbi.PlacementViterbi(np.array([0.0, 6.0]), 6, 1.0, np.array([(0, 1, 2), order]))
    for number, exercise in enumerate([0, 4, 5, *exercises]):
        log_odds = np.array([10.0, -10.0]) * (1 if number < 3 else -1)
        for start in range(100 * number, 100 * number + 80, 4):
            search.add(start, start + 8, Evidence(log_odds, np.full(2, exercise)))
    assert search.best_path().placement == expected


def test_a_habit_leads_where_a_recording_says_nothing():
    search = SensorSearch(IMU, None, np.array([0.0, 6.0, 6.0]))
    assert search.habit_costs(np.array([[-30.0, 0, -30], [0, 0, 0]])).argsort().tolist() == [1, 0, 2]
    assert search.habit_costs(np.array([[-3.0, 0, -3], [0, 0, 0]])).tolist() == [0, 6, 6]
