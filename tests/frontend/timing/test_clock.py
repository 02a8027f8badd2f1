import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.timing.clock import Grid, Regridder


def regrid(times_s, values, grid, cuts=()):
    """The sample numbers and the values on the grid."""
    regridder, samples = Regridder(grid), np.asarray(values, np.float32)[:, None]
    pieces = zip(np.split(times_s, sorted(cuts)), np.split(samples, sorted(cuts)), strict=True)
    blocks = [block for piece in pieces for block in regridder.push(*piece)]
    numbers = np.concatenate([block.start_sample + np.arange(len(block.samples)) for block in blocks])
    return numbers, np.concatenate([block.samples[:, 0] for block in blocks])


@pytest.mark.parametrize("rate_hz", [12.5, 51.2, 100, 128, 400])
def test_stamps_rounded_to_milliseconds_give_the_rate_and_the_samples_untouched(rate_hz):
    times_s, values = (np.arange(5000) / rate_hz).round(3), np.random.default_rng(0).normal(size=5000)
    grid = Grid.fit(times_s)
    assert grid == Grid(rate_hz, regular=True)
    np.testing.assert_array_equal(regrid(times_s, values, grid, [77])[1], values.astype(np.float32))


def test_lost_samples_do_not_lower_the_rate():
    kept = np.flatnonzero(np.random.default_rng(0).random(3000) > 0.1)
    assert Grid.fit((kept - kept[0]) / 100).rate_hz == 100


@given(st.integers(0, 1000), st.lists(st.integers(0, 300), max_size=6))
def test_an_uneven_clock_agrees_with_numpy_however_it_is_cut(seed, cuts):
    random = np.random.default_rng(seed)
    times_s, values = np.append(0, np.cumsum(random.uniform(0.002, 0.02, 299))), random.normal(size=300)
    numbers, found = regrid(times_s, values, Grid(100, regular=False), cuts)
    np.testing.assert_array_equal(numbers, np.arange(int(times_s[-1] * 100) + 1))
    np.testing.assert_allclose(found, np.interp(numbers / 100, times_s, values), atol=1e-5)


@pytest.mark.parametrize("cuts", [(), (50,)])
def test_a_long_step_is_a_gap(cuts):
    expected = np.r_[0:50, 360_000:360_050]
    numbers, values = regrid(expected / 100, expected, Grid.fit(expected / 100), cuts)
    np.testing.assert_array_equal(numbers, expected)
    np.testing.assert_array_equal(values, expected)
