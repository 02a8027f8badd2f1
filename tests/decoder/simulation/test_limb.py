import numpy as np
import pytest

from actdec.decoder.simulation import gait
from actdec.decoder.simulation.exercises import LONGEST_REPETITION_S, any_exercise, perform
from actdec.decoder.simulation.motion import RATE_HZ, Motion, bounces_g, glide, wander
from actdec.decoder.simulation.scenes import any_scene
from actdec.decoder.simulation.sensor import ideal_readings_g, readings_g
from actdec.decoder.simulation.workouts import CURL, workout


@pytest.mark.parametrize("seed", range(3))
def test_gravity_turns_in_the_sensor_as_far_as_the_limb_does(seed):
    poses = glide([1, 4, 1], [np.zeros(6), np.zeros(6), *[np.array([0.5, 0, 0, 0.7, 0, 0])] * 2])
    moving_g, gravity_g = ideal_readings_g(Motion.of(poses), np.random.default_rng(seed))
    assert np.linalg.norm(gravity_g, axis=1) == pytest.approx(1)
    assert np.arccos(gravity_g[0] @ gravity_g[-1]) == pytest.approx(1.2, abs=1e-3)
    assert np.abs(moving_g[[0, -1]]).max() < 1e-6


def test_a_limb_that_spins_feels_a_pull_that_grows_with_the_square_of_its_speed():
    def pull_g(speed_rad_s):
        poses = np.outer(np.arange(200) / RATE_HZ * speed_rad_s, [1, 0, 0, 0, 0, 0])
        return np.linalg.norm(ideal_readings_g(Motion.of(poses), np.random.default_rng(0))[0][100])

    assert pull_g(4.0) / pull_g(2.0) == pytest.approx(4, rel=0.01)
    assert 0.05 < pull_g(4.0) * 9.81 / 4.0**2 < 1.2  # the limb's length in metres


def test_a_body_that_hops_falls_freely_and_goes_nowhere():
    bounces = bounces_g(np.arange(5000) / 1000, 0.6)
    assert (bounces.min(), bounces.mean()) == pytest.approx((-1, 0), abs=1e-3)


def test_smooth_noise_has_a_deviation_of_one():
    assert wander(np.random.default_rng(0), 50_000, 0.3, 2).std() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("kind", "steps_hz"), [(gait.walking, (1, 2.8)), (gait.running, (2.2, 3.4))])
def test_the_trunk_bounces_at_the_pace_of_steps(kind, steps_hz):
    for seed in range(10):
        upwards = kind(np.random.default_rng(seed), 60 * RATE_HZ).trunk_g[:, 2]
        assert steps_hz[0] < np.abs(np.fft.rfft(upwards - upwards.mean())).argmax() / 60 < steps_hz[1]


def test_a_set_has_its_repetitions_in_order_from_quick_to_very_slow():
    random = np.random.default_rng(0)
    exercises = [any_exercise(random) for _ in range(300)]
    for exercise in exercises[:60]:
        (spans_s,) = (motion := perform(exercise, random, 7)).sets
        assert len(spans_s) == 7
        assert (np.diff(spans_s.ravel()) >= -1e-9).all()
        assert spans_s[-1, 1] <= motion.duration_s + 1 / RATE_HZ
    periods_s = [each.period_s for each in exercises]
    assert min(periods_s) < 0.6
    assert 0.8 * LONGEST_REPETITION_S < max(periods_s) < 1.2 * LONGEST_REPETITION_S


def test_the_limb_is_bent_in_the_middle_of_each_curl_of_a_workout():
    motion = workout([(CURL, 5), (CURL, 6)], np.random.default_rng(0))
    spans = (np.concatenate(motion.sets) * RATE_HZ).astype(int)
    assert len(spans) == 11
    assert all(motion.poses[a:b, 3].max() > motion.poses[a, 3] + 1 for a, b in spans)


@pytest.mark.parametrize("has_gravity", [True, False])
def test_every_scene_has_its_length_and_plausible_readings(has_gravity):
    random = np.random.default_rng(1)
    signals = np.array([readings_g(any_scene(random, 30), random, has_gravity=has_gravity) for _ in range(60)])
    assert signals.shape == (60, 30 * RATE_HZ, 3)
    assert np.abs(signals).max() <= 16
    assert np.median(np.linalg.norm(signals, axis=2)) == pytest.approx(1.0 if has_gravity else 0.15, abs=0.15)
