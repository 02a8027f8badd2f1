"""Filters that take a stream in pieces of any size, and give the same samples however it is cut."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

_BUTTERWORTH_ORDER = 4  # the usual one for EMG
_NOTCH_QUALITY = 30.0  # a notch of under 2 Hz, which covers the drift of the mains
_FIR_PERIODS = 4  # the FIR filter is this many periods of its cutoff long


class Filter(Protocol):
    def push(self, samples: np.ndarray, *, ends: bool) -> np.ndarray:
        """(n, channels) -> the rows that are ready. With `ends`, all that are left."""


def make_filter(kind: str, value: float, columns: list[int], rate_hz: float) -> Filter:
    from scipy import ndimage, signal

    if kind == "median":
        return _Centred(columns, int(value) // 2, lambda x: ndimage.median_filter(x, (int(value), 1)))
    if kind == "lowpass":
        reach = round(_FIR_PERIODS * rate_hz / value / 2)
        taps = signal.firwin(2 * reach + 1, value, window="hamming", fs=rate_hz)
        return _Centred(columns, reach, lambda x: ndimage.correlate1d(x, taps, axis=0))
    if kind == "highpass":
        return _Recursive(columns, signal.butter(_BUTTERWORTH_ORDER, value, "highpass", fs=rate_hz, output="sos"))
    return _Recursive(columns, signal.tf2sos(*signal.iirnotch(value, _NOTCH_QUALITY, fs=rate_hz)))


class _Centred:
    """Waits for the samples after each one, so that it shifts nothing in time. The first and last are repeated."""

    def __init__(self, columns: list[int], reach: int, smooth: Callable[[np.ndarray], np.ndarray]) -> None:
        self._columns, self._reach, self._smooth = columns, reach, smooth
        self._held: np.ndarray | None = None

    def push(self, samples: np.ndarray, *, ends: bool) -> np.ndarray:
        reach = self._reach
        padded = np.concatenate([samples[:1].repeat(reach, axis=0) if self._held is None else self._held, samples])
        if ends:
            padded = np.concatenate([padded, padded[-1:].repeat(reach, axis=0)])
        count = max(0, len(padded) - 2 * reach)
        self._held = padded[count:].copy() if len(padded) else None
        output, own = padded[reach : reach + count].copy(), padded[:, self._columns]
        if count:
            smoothed = self._smooth(np.nan_to_num(own))
            if (is_missing := np.isnan(own)).any():
                from scipy.ndimage import maximum_filter1d

                smoothed[maximum_filter1d(is_missing, 2 * reach + 1, axis=0)] = np.nan
            output[:, self._columns] = smoothed[reach : reach + count]
        return output


class _Recursive:
    """Causal, as a live stream needs. It starts as if the first value had always been there."""

    def __init__(self, columns: list[int], sections: np.ndarray) -> None:
        self._columns, self._sections = columns, sections
        self._state: np.ndarray | None = None
        self._last = np.zeros((1, len(columns)))

    def push(self, samples: np.ndarray, *, ends: bool) -> np.ndarray:
        from scipy.signal import sosfilt, sosfilt_zi

        if not len(samples):
            return samples
        own, output = samples[:, self._columns].astype(float), samples.copy()
        if (is_missing := np.isnan(own)).any():  # a NaN would stay in the state for ever
            latest = np.maximum.accumulate(np.where(is_missing, 0, np.arange(1, len(own) + 1)[:, None]))
            own = np.take_along_axis(np.vstack([self._last, own]), latest, axis=0)
        state = sosfilt_zi(self._sections)[:, :, None] * own[0] if self._state is None else self._state
        filtered, self._state = sosfilt(self._sections, own, axis=0, zi=state)
        self._last, output[:, self._columns] = own[-1:], np.where(is_missing, np.nan, filtered)
        return output
