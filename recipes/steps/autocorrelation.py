"""The baseline: a set is a stretch in which the signal moves, and its autocorrelation has a high peak."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.ndimage import find_objects, label, median_filter

from actdec.toolkit.corpus import Entry, Segment, conform

RATE_HZ, HOP_S = 16, 0.5
LEAST_DEVIATION_G, LEAST_PERIOD_S = 0.04, 0.5


class Setting(NamedTuple):
    window_s: float
    least_peak: float
    least_repetitions: int
    margin_s: float  # taken off each end, since a window sees a set before its middle is in it


class Peaks(NamedTuple):
    """For each window."""

    heights: np.ndarray
    periods_s: np.ndarray


WINDOWS_S = (6.0, 8.0, 12.0)
SETTINGS = [Setting(*each) for each in product(WINDOWS_S, (0.15, 0.22, 0.3, 0.4, 0.55), (3, 5, 7, 9), (0, 0.75, 1.5))]


def accelerations_g(entry: Entry) -> np.ndarray:
    names = [name for name in entry.recording.channels if "acc" in name or name in ("ax", "ay", "az")]
    samples = conform(entry.recording, names, RATE_HZ).read_samples()
    return samples / np.median(np.linalg.norm(samples[:, :3], axis=1))


def peaks_of(samples_g: np.ndarray, window_s: float) -> Peaks:
    """The highest peak after the first dip, up to half of the window. The axes' autocorrelations are summed."""
    rows = round(window_s * RATE_HZ)
    padded = np.pad(samples_g, ((rows // 2, rows // 2), (0, 0)), "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, rows, axis=0)[:: round(HOP_S * RATE_HZ)]
    spectra = np.fft.rfft(windows - windows.mean(axis=2, keepdims=True), 2 * rows)
    sums = np.fft.irfft((np.abs(spectra) ** 2).sum(axis=1))[:, : rows // 2 + 1]
    lags = np.arange(sums.shape[1])
    shares = (
        sums / (sums[:, :1] + 1e-9) * ((np.minimum.accumulate(sums, axis=1) < 0) & (lags >= LEAST_PERIOD_S * RATE_HZ))
    )
    best = shares.argmax(axis=1)  # the taper favours a period over its multiples, and is then undone
    heights = shares.max(axis=1) * rows / (rows - best) * (sums[:, 0] / rows > LEAST_DEVIATION_G**2)
    return Peaks(median_filter(heights, 7), best / RATE_HZ)


def sets_in(peaks: Peaks, setting: Setting, duration_s: float) -> list[Segment]:
    sets = []
    for (own,) in find_objects(label(peaks.heights > setting.least_peak)[0]):
        onset_s, period_s = (
            own.start * HOP_S + setting.margin_s,
            max(float(np.median(peaks.periods_s[own])), LEAST_PERIOD_S),
        )
        length_s = min(own.stop * HOP_S - setting.margin_s, duration_s) - onset_s
        if (count := round(length_s / period_s)) >= setting.least_repetitions:
            sets.append(Segment(onset_s, length_s, "set", count))
    return sets
