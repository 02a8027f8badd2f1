from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.timing.arrivals import come_in_bursts, even_rate_hz
from actdec.frontend.timing.stamps import ClockKind, StalledClock, StampRepair

TRUE_S = np.arange(600) / 100
CUTS = st.lists(st.integers(0, 600), max_size=8)
ROW = st.integers(2, 590)


def repair(shown_s, cuts=(), **kind):
    """The elapsed time of each row, and how far the clock is ahead of it."""
    repairer, rows = StampRepair(ClockKind(0.01, **kind)), np.arange(len(shown_s))[:, None]
    pieces = zip(np.split(shown_s, sorted(cuts)), np.split(rows, sorted(cuts)), strict=True)
    timed = [part for piece in pieces for part in repairer.push(*piece)]
    timed += repairer.push(shown_s[:0], rows[:0], ends=True)
    np.testing.assert_array_equal(np.concatenate([part.samples for part in timed]), rows)
    ahead_s = [np.full(len(part.samples), part.clock_ahead_s) for part in timed]
    return np.concatenate([part.elapsed_s for part in timed]), np.concatenate(ahead_s)


def stepped(row, by_s):
    return TRUE_S + by_s * (np.arange(600) >= row)


@given(ROW, st.sampled_from([-3600, -1.5, 1e9]), CUTS)
def test_a_clock_that_is_set_leaves_the_elapsed_time_alone(row, jump_s, cuts):
    elapsed_s, ahead_s = repair(stepped(row, jump_s), cuts)
    np.testing.assert_allclose(elapsed_s, TRUE_S, atol=1e-5)
    np.testing.assert_allclose(elapsed_s + ahead_s, stepped(row, jump_s), atol=1e-5, rtol=0)


@given(ROW, CUTS)
def test_a_dropout_stays(row, cuts):
    np.testing.assert_allclose(repair(stepped(row, 7200), cuts)[0], stepped(row, 7200))


@given(ROW, st.sampled_from([-1e9, -5.0, 900.0]), CUTS)
def test_one_wild_stamp_is_mended(row, error_s, cuts):
    np.testing.assert_allclose(repair(TRUE_S + error_s * (np.arange(600) == row), cuts)[0], TRUE_S)


@given(st.floats(0, 2.5), CUTS)
def test_a_counter_that_wraps_runs_on(first_s, cuts):
    elapsed_s, ahead_s = repair((TRUE_S + first_s) % 2.56 - first_s, cuts, wraps_s=(2.56,), first_s=first_s)
    np.testing.assert_allclose(elapsed_s, TRUE_S, atol=1e-9)
    assert not ahead_s.any()


@given(st.sampled_from([2, 4, 100]), CUTS)
def test_bursts_are_spread(burst, cuts):
    np.testing.assert_allclose(repair(np.repeat(TRUE_S[::burst], burst), cuts, tick_s=burst / 100)[0], TRUE_S)


@given(st.integers(0, 999), CUTS)
def test_any_clock_gives_the_same_times_however_it_is_cut(seed, cuts):
    steps_s = np.random.default_rng(seed).choice([0.01, 0, -0.02, 9, -9], 599, p=[0.8, 0.1, 0.04, 0.03, 0.03])
    shown_s = np.append(0, steps_s.cumsum())
    np.testing.assert_array_equal(repair(shown_s, cuts), repair(shown_s))
    assert (np.diff(repair(shown_s)[0]) > -1e-9).all()


@pytest.mark.parametrize(("start", "change_s"), [("2024-03-31T01:59:57", 3600), ("2024-10-27T02:59:57", -3600)])
def test_daylight_saving_takes_no_time(start, change_s):
    local_start = datetime.fromisoformat(start).replace(tzinfo=ZoneInfo("Europe/Berlin"))
    elapsed_s, ahead_s = repair(stepped(300, change_s), local_start=local_start)
    np.testing.assert_allclose(elapsed_s, TRUE_S, atol=1e-9)
    assert not ahead_s.any()


def test_a_clock_that_stands_still_is_refused():
    with pytest.raises(StalledClock):
        repair(np.append(TRUE_S, np.full(20_000, 6.0)))


@pytest.mark.parametrize("seed", range(5))
def test_stamps_that_waver_are_told_from_samples_that_are_lost(seed):
    random, taken_s = np.random.default_rng(seed), np.arange(3000) / 100
    arrived_s = taken_s + random.uniform(0, 0.025, len(taken_s)) * (random.random(len(taken_s)) < 0.5)
    arrived_s = np.maximum.accumulate(arrived_s - 0.005 * np.arange(3000)) + 0.005 * np.arange(3000)
    assert come_in_bursts(arrived_s)
    assert even_rate_hz(arrived_s) == pytest.approx(100, rel=1e-3)
    assert not come_in_bursts(taken_s[random.random(len(taken_s)) > 0.3])
    assert not come_in_bursts(taken_s[taken_s % 2 < 1])
    assert not come_in_bursts(taken_s[np.arange(3000) % 10 < 7])
