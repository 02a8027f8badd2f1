"""The spectral arc length, SPARC (Balasubramanian, Melendez-Calderon, Roby-Brami and Burdet 2015)."""

import numpy as np

_HIGHEST_HZ, _LEAST_AMPLITUDE, _PADDING = 10.0, 0.05, 16


def spectral_arc_length(speeds: np.ndarray, rate_hz: float) -> float:
    """About -1.4 for one smooth move, whatever its size and tempo, and lower for a halting one."""
    size = _PADDING << (len(speeds) - 1).bit_length()
    spectrum = np.abs(np.fft.rfft(speeds, size))[: int(_HIGHEST_HZ * size / rate_hz) + 1]
    spectrum = spectrum / spectrum.max()
    spectrum = spectrum[: max(2, np.flatnonzero(spectrum >= _LEAST_AMPLITUDE)[-1] + 1)]
    return -float(np.hypot(1 / (len(spectrum) - 1), np.diff(spectrum)).sum())
