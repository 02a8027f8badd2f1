import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.features.frames import Framing, Stretch
from actdec.frontend.intake import Intake
from actdec.frontend.recording import Block
from actdec.frontend.settings import MEASURES, FrontendSettings


def run(blocks, window, hop, measures=MEASURES):
    return list(
        Intake(Framing(100.0, window, hop), measures, ("x",) * blocks[0].samples.shape[1], None, None).run(blocks)
    )


@given(st.integers(2, 12), st.integers(1, 12), st.lists(st.integers(0, 90), max_size=12))
def test_measures_match_numpy_however_the_stream_is_cut(window, hop, cuts):
    hop = min(hop, window)
    samples = np.random.default_rng(0).normal(32768, 3, (90, 19)).astype(np.float32)
    starts = [0, *sorted(cuts)]
    blocks = [Block(start, part) for start, part in zip(starts, np.split(samples, starts[1:]), strict=True)]
    values = np.concatenate([frames.values for frames in run(blocks, window, hop)])

    windows = np.lib.stride_tricks.sliding_window_view(samples.astype(float), window, axis=0)[::hop]
    expected = [windows.mean(2), np.sqrt((windows**2).mean(2)), windows.std(2), np.abs(np.diff(windows)).mean(2)]
    np.testing.assert_allclose(values, np.hstack(expected), rtol=1e-6, atol=1e-3)
    np.testing.assert_array_equal(values, np.concatenate([f.values for f in run([Block(0, samples)], window, hop)]))


def test_missing_values_are_left_out_of_a_window():
    samples = np.array([[1, np.nan], [np.nan, np.nan], [3, np.nan], [8, 2]], np.float32)
    samples = np.column_stack([samples, np.ones(4, np.float32)])
    values = run([Block(0, samples)], 3, 1, ("mean",))[0].values
    np.testing.assert_array_equal(values, [[2, np.nan, 1], [5.5, 2, 1]])


def test_a_short_gap_is_bridged_and_a_long_one_starts_a_stretch():
    ones = np.ones((50, 1), np.float32)
    frames = run([Block(0, ones), Block(60, ones), Block(1000, ones)], 10, 10)
    ends = [(f.stretch.start_sample, f.first_frame, f.end_sample) for f in frames if f.end_sample]
    assert ends == [(0, 11, 110), (1000, 5, 1050)]


def test_the_papers_window_is_exact_at_1000_hz_and_widened_at_50(caplog):
    assert Framing.of(FrontendSettings(), 1000.0) == Framing(1000.0, 10, 8)
    assert not caplog.text
    assert Framing.of(FrontendSettings(), 50.0) == Framing(50.0, 1, 1)
    assert "widened to 20 ms" in caplog.text
    assert Framing.of(FrontendSettings(features=("logstd",)), 50.0).window_samples == 2


@pytest.mark.parametrize("frame", [1, 7, 10_800_000])
def test_a_frames_onset_leads_back_to_the_frame(frame):
    framing, stretch = Framing(148.148, 12, 5), Stretch(31)
    assert framing.frame_at(stretch, framing.onset_s(stretch, frame)) == frame
