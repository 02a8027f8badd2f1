import numpy as np
import pytest
from scipy import signal, stats

from actdec.assessment.assessor_options import FEATURE_NAMES, FEATURE_SETS
from actdec.assessment.detection import active_segments, flexion_segments
from actdec.assessment.features import Trial, feature_names, feature_values
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.signal.conditioning import Plan

X = np.array([1.0, 2, 8, 4, -2, 0.5, 3, 2])
FREQUENCIES, DENSITY = signal.periodogram(X, 4)
MAGNITUDES = np.abs([sum(X * np.exp(-2j * np.pi * k * np.arange(8) / 8)) for k in range(1, 5)])
EXPECTED = {
    "mean": 18.5 / 8,
    "std": stats.tstd(X),
    "max": 8,
    "min": -2,
    "kurtosis": stats.kurtosis(X, fisher=False),
    "skewness": stats.skew(X),
    "iqr": stats.iqr(X),
    "power": 102.25 / 8,
    "mean-frequency": np.average(FREQUENCIES, weights=DENSITY),
    "median-frequency": next(f for n, f in enumerate(FREQUENCIES) if sum(DENSITY[: n + 1]) >= sum(DENSITY) / 2),
    "mav": 22.5 / 8,
    "rms": (102.25 / 8) ** 0.5,
    "variance": 102.25 / 8 - (18.5 / 8) ** 2,
    "symmetry": (11 / 3) / (19.5 / 6),
    "completion": 10 / 40,
    "entropy": -(3 * 4 * 2 + 64 * 6 + 16 * 4 + 0.25 * -2 + 9 * np.log2(9)),
    "harmonic-mean": 8 / (1 + 1 / 2 + 1 / 8 + 1 / 4 - 1 / 2 + 2 + 1 / 3 + 1 / 2),
    "magnitude-frequency": np.average([0.5, 1, 1.5, 2], weights=MAGNITUDES),
    "time-above": 4 / 4,
    "energy": 102.25,
    "peak-power": DENSITY.max(),
    "peak-frequency": FREQUENCIES[DENSITY.argmax()],
    "mean-density": DENSITY.mean(),
    "length": 2,
    "excursion": (4 + 0.3 * 4) - (-2 + 0.7 * 2.5),
    "fifth-1": (1 + 0.6 * 2) / 1.6,
    "fifth-2": (0.4 * 2 + 8 + 0.2 * 4) / 1.6,
    "fifth-3": (0.8 * 4 + 0.8 * -2) / 1.6,
    "fifth-4": (0.2 * -2 + 0.5 + 0.4 * 3) / 1.6,
    "fifth-5": (0.6 * 3 + 2) / 1.6,
}


@pytest.mark.parametrize("name", [name for name in FEATURE_NAMES if name not in FEATURE_SETS["motion"]])
def test_each_feature(name):
    values = feature_values(Trial(np.column_stack([X, np.zeros(8)]), 4.0, 40.0), [name])
    assert values[0] == pytest.approx(EXPECTED[name])
    assert np.isfinite(values).all()


def test_the_papers_numbers_of_features():
    assert len(feature_names("abcdef", FEATURE_SETS["fescom"])) == 60
    assert len(feature_names(list(map(str, range(22))), FEATURE_SETS["thermal"])) == 154


def test_a_dead_channel_spoils_only_its_own_features():
    values = feature_values(Trial(np.column_stack([X, np.full(8, np.nan)]), 4.0, 1.0), ["max"])
    np.testing.assert_array_equal(values, [8, np.nan])


def detect(find, samples, setting):
    segments = find(array_recording(samples, 500), Plan(("ch1",), ("ch1",), 500), setting)
    return [s.label for s in segments], [time_s for s in segments for time_s in (s.onset_s, s.end_s)]


def test_bursts_are_found_and_a_blip_is_not():
    gains = np.full(5000, 0.05)
    gains[1000:2000] = gains[2050:2500] = gains[3500:4000] = 1
    gains[300:310] = 2
    _, times_s = detect(active_segments, gains * np.random.default_rng(0).normal(size=5000), 0.3)
    np.testing.assert_allclose(times_s, [2, 5, 7, 8], atol=0.12)


def test_a_rising_angle_is_an_extension():
    angle = np.interp(np.arange(5000) / 500, [0, 1, 3, 5, 6, 7, 8], [90, 90, 170, 170, 80, 80, 85])
    labels, times_s = detect(flexion_segments, angle + np.random.default_rng(0).normal(0, 0.2, 5000), 15)
    assert labels == ["extension", "flexion"]
    np.testing.assert_allclose(times_s, [1, 3, 5, 6], atol=0.15)
