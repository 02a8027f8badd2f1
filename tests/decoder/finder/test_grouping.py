import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.ndimage import gaussian_filter1d
from scipy.stats import ortho_group

import actdec
from actdec.decoder.corpus.records import Segment
from actdec.decoder.finder.groups import LiveGroups, group_sets
from actdec.decoder.finder.likeness import SAME_EXERCISE, Movements, distances
from actdec.decoder.finder.repetitions import PHASES
from actdec.decoder.simulation.workouts import CURL, SQUAT


def exercises(random, count, sensors=1):
    swings = gaussian_filter1d(random.normal(size=(count, PHASES, 3 * sensors)), 1.5, axis=1, mode="wrap")
    return swings + 0.6 * random.normal(size=(count, 1, 3 * sensors))


def sets_of(means, random, start_s=0.0):
    """Each begins at any phase, and is a little unlike its exercise."""
    done = (np.roll(mean, random.integers(PHASES), axis=0) + random.normal(0, 0.03, mean.shape) for mean in means)
    return [
        Segment(start_s + 60 * number, 2.0, "", 1, repetition_spans_s=((0, 2),), vector=tuple(mean.ravel()))
        for number, mean in enumerate(done)
    ]


def numbers(segments):
    return [int(each.label.removeprefix("group")) for each in segments]


def test_distances_are_symmetric_and_ignore_where_a_repetition_begins():
    means = exercises(np.random.default_rng(0), 8)
    some, later = Movements(means, np.ones(8)), Movements(np.roll(means, 5, axis=1), np.ones(8))
    apart = distances(some, later)
    assert apart == pytest.approx(apart.T, abs=1e-6)
    assert np.diag(apart) == pytest.approx(0, abs=1e-4)
    assert apart[np.triu_indices(8, 1)].min() > SAME_EXERCISE


@pytest.mark.parametrize("sensors", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_groups_hold_over_days_however_each_sensor_is_put_on(seed, sensors):
    random = np.random.default_rng(seed)
    means, days = exercises(random, 5, sensors), {"a": [0, 1, 0, 2, 3], "b": [3, 2, 4], "c": [1], "d": [4, 0]}
    turns = {day: block_diag(*(ortho_group.rvs(3, random_state=random) for _ in range(sensors))) for day in days}
    groups = group_sets({day: sets_of(means[own] @ turns[day], random) for day, own in days.items()}, [list(days)])
    assert {day: numbers(own) for day, own in groups.segments.items()} == {
        day: [1 + each for each in own] for day, own in days.items()
    }
    assert np.shape(list(groups.mean_repetitions.values())) == (5, PHASES, 3)


def test_the_sensor_may_be_put_on_another_way_within_one_long_recording():
    random = np.random.default_rng(0)
    means = exercises(random, 3)
    week = sets_of(means, random) + sets_of(means[::-1] * [-1, -1, 1], random, start_s=86_400)
    assert numbers(group_sets({"week": week}, [["week"]]).segments["week"]) == [1, 2, 3, 3, 2, 1]


def test_two_like_exercises_are_parted_once_each_has_been_done_evenly_several_times():
    random = np.random.default_rng(0)
    (mean,) = exercises(random, 1)
    pair = np.array([mean, mean + np.array([0.85, 0, 0])])
    for times, expected in ((1, [1, 1]), (4, [1, 2] * 4)):
        found = {"day": sets_of(np.tile(pair, (times, 1, 1)), random)}
        assert numbers(group_sets(found, [["day"]]).segments["day"]) == expected


def test_people_and_kinds_of_device_share_no_group():
    random = np.random.default_rng(0)
    means = exercises(random, 2)
    found = {"a": sets_of(means, random), "b": sets_of(means, random), "c": sets_of(np.tile(means, 2), random), "d": []}
    groups = group_sets(found, [["a"], ["b", "c", "d"]])
    assert list(map(numbers, groups.segments.values())) == [[1, 2], [3, 4], [5, 6], []]


def test_a_live_stream_labels_each_set_by_the_earlier_ones():
    random, order, groups = np.random.default_rng(0), [0, 1, 0, 2, *[1] * 30, 0], LiveGroups()
    assert numbers(map(groups.labelled, sets_of(exercises(random, 3)[order], random))) == [1 + each for each in order]
    assert list(groups.mean_repetitions) == ["group1", "group2", "group3"]


def test_a_persons_signals_share_their_groups_with_the_watch_upside_down(session):
    monday, tuesday = session(0)[1], session(1, [(SQUAT, 9), (CURL, 9)])[1]
    found = actdec.discover([monday, tuesday * [-9.81, -9.81, 9.81]], rate_hz=32)
    assert list(map(numbers, found)) == [[1, 2, 3], [2, 1]]
