from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.timing.fuse import fuse

START = datetime(2024, 1, 1)


def sensor(start_s, duration_s, rate_hz, channel):
    """Every sensor sees the same wave."""
    times_s = start_s + np.arange(duration_s * rate_hz) / rate_hz
    recording = array_recording(np.sin(5 * times_s), rate_hz, [channel])
    return replace(recording, start_time=START + timedelta(seconds=start_s))


def test_sensors_meet_on_one_clock_at_the_highest_rate():
    fused = fuse([sensor(2, 10, 25, "acc"), sensor(0, 10, 200, "emg")], "both")
    samples = np.vstack([block.samples for block in fused.blocks()])
    assert (fused.channels, fused.rate_hz, fused.start_time, fused.sample_count) == (("acc", "emg"), 200, START, 2400)
    np.testing.assert_allclose(samples[600:2000, 0], samples[600:2000, 1], atol=1e-3)
    np.testing.assert_array_equal(np.isnan(samples).T, [np.arange(2400) < 400, np.arange(2400) >= 2000])


def test_time_without_any_sensor_is_a_gap(caplog):
    blocks = fuse([sensor(0, 2, 10, "a"), sensor(3600, 2, 10, "b")], "apart").blocks()
    assert [(block.start_sample, len(block.samples)) for block in blocks] == [(0, 20), (36_000, 20)]
    assert "belong together" in caplog.text


def test_names_do_not_depend_on_the_files():
    def fused_names(*names):
        return fuse([array_recording(np.zeros((5, 2)), 10, each) for each in names], "r").channels

    assert fused_names(None, None) == ("ch1", "ch2", "ch3", "ch4")
    assert fused_names(["x", "emg"], ["X", "y"]) == ("s1.x", "emg", "s2.X", "y")
