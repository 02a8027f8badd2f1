from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.recording import Block
from actdec.frontend.timing.resample import Resampler, resample

RATE_PAIRS = [(1000, 100), (100, 51.2), (50, 1000), (148.148, 200)]


def tone(frequency_hz, rate_hz, count):
    return np.sin(2 * np.pi * frequency_hz * np.arange(count) / rate_hz)


def resampled(values, from_hz, to_hz):
    recording = resample(array_recording(values, from_hz), to_hz)
    samples = np.concatenate([block.samples[:, 0] for block in recording.blocks()])
    assert len(samples) == recording.sample_count
    return samples


def pushed(blocks, from_hz, to_hz):
    resampler = Resampler(from_hz, to_hz)
    return [output for block in blocks for output in resampler.push(block)] + resampler.finish()


@pytest.mark.parametrize(("from_hz", "to_hz"), RATE_PAIRS)
def test_a_tone_keeps_its_size_and_its_time(from_hz, to_hz):
    samples = resampled(tone(11, from_hz, round(4 * from_hz)), from_hz, to_hz)
    inner = slice(len(samples) // 4, -len(samples) // 4)
    np.testing.assert_allclose(samples[inner], tone(11, to_hz, len(samples))[inner], atol=1e-3)


@pytest.mark.parametrize("frequency_hz", [52, 97, 330])
def test_a_tone_above_the_new_nyquist_frequency_is_removed(frequency_hz):
    assert np.abs(resampled(tone(frequency_hz, 1000, 4000), 1000, 100)[50:-50]).max() < 1e-3


def test_an_offset_stays_level_up_to_the_edges():
    np.testing.assert_array_equal(resampled(np.full(500, 32768.0), 100, 51.2), np.full(256, 32768.0))


@given(st.sampled_from(RATE_PAIRS), st.lists(st.integers(0, 600), max_size=12))
def test_the_cuts_change_no_bit(rates_hz, cuts):
    whole = Block(0, np.random.default_rng(0).normal(size=(600, 2)).astype(np.float32))
    edges = sorted(cuts)
    pieces = [whole.cut(start, stop, rates_hz[0]) for start, stop in zip([0, *edges], [*edges, 600], strict=True)]
    found, expected = (np.vstack([b.samples for b in pushed(blocks, *rates_hz)]) for blocks in (pieces, [whole]))
    np.testing.assert_array_equal(found, expected)


def test_nothing_crosses_a_gap_and_the_clock_is_kept():
    start, ones = datetime(2024, 1, 1), np.ones((200, 1), np.float32)
    blocks = pushed([Block(0, ones, start), Block(1000, 5 * ones, start + timedelta(seconds=10))], 100, 50)
    found = {b.start_sample + row: value for b in blocks for row, value in enumerate(b.samples[:, 0])}
    assert found == dict.fromkeys(range(100), 1) | dict.fromkeys(range(500, 600), 5)
    assert all(block.clock == start + timedelta(seconds=block.start_sample / 50) for block in blocks)
