"""The samples that no angle may rest on."""

import numpy as np

from actdec.base.runs import runs_of

_LONGEST_BRIDGED_S = 0.06
_AT_THE_TOP, _JUST_BELOW, _LEAST_PILE, _FEWEST_CLIPPED = 0.998, 0.95, 2.0, 3
_LEAST_FROZEN_S, _FLANK_S = 0.25, 0.03


def bridged(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    """With a straight line over each gap that is too short to hide a movement."""
    samples, is_missing = samples.astype(float), ~np.isfinite(samples).all(axis=1)
    samples[is_missing] = np.nan
    for start, stop in runs_of(is_missing):
        if stop - start <= max(1, _LONGEST_BRIDGED_S * rate_hz) and stop - start < len(samples):
            before, after = samples[start - 1 if start else stop], samples[stop if stop < len(samples) else start - 1]
            samples[start:stop] = np.linspace(before, after, stop - start + 2)[1:-1]
    return samples


def is_frozen(samples: np.ndarray, rate_hz: float, least_jump: float) -> np.ndarray:
    """Where a device repeated its last values while the limb moved on, so that they end in a jump."""
    frozen, changes = np.zeros(len(samples), bool), np.abs(np.diff(samples, axis=0)).max(axis=1)
    for start, stop in runs_of(changes == 0):
        if stop - start >= _LEAST_FROZEN_S * rate_hz and stop < len(changes) and changes[stop] > least_jump:
            frozen[start + 1 : stop + 1] = True
    return frozen


def clipped_areas(samples: np.ndarray, least_range: float, rate_hz: float) -> np.ndarray:
    """For each sample of a clipped peak, about how much was cut off that peak, in its unit times seconds. Else 0.

    A clipped axis stays at its furthest value, and piles up there as no peak of a movement does. What is missing is
    taken for a parabola that is as steep as the peak's flanks.
    """
    areas, flank = np.zeros(len(samples)), max(2, round(_FLANK_S * rate_hz))
    changes = np.flatnonzero(np.diff(samples, axis=0).any(axis=1))
    repeats = np.median(np.diff(changes)) if len(changes) > 1 else 1  # a slower sensor's values may be held
    for values in np.nan_to_num(np.concatenate([samples.T, -samples.T])):
        if (top := values.max()) >= least_range:
            is_at_top = values >= _AT_THE_TOP * top
            just_below = np.count_nonzero(values >= _JUST_BELOW * top) - is_at_top.sum()
            if is_at_top.sum() >= max(_FEWEST_CLIPPED * repeats, _LEAST_PILE * just_below):
                for start, stop in runs_of(is_at_top):
                    slope = (top - values[max(0, start - flank) : stop + flank].min()) / (flank - 1)
                    areas[start:stop] += slope * (stop - start) ** 2 / 6 / rate_hz
    return areas
