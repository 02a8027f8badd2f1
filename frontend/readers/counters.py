"""Which columns are counters or clocks, as their first values show, whatever they are called."""

from collections.abc import Sequence

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.readers.times.units import is_unix_time

CLOCK, COUNTER = "it holds Unix times", "it only counts up, as a clock or a counter does"
_JUDGED_ROWS, _FEWEST_ROWS, _LONG_RISE_ROWS = 20_000, 50, 2000
_LARGEST_COUNT = 2**16


def find_counting(sheet: Sheet, columns: Sequence[int]) -> dict[int, str]:
    """Those of `columns` that count and do not measure, each with CLOCK or COUNTER. None, unless another varies."""
    try:
        samples = next(sheet.read(columns, None)).samples[:_JUDGED_ROWS]
        # Float32 is enough to see which columns hardly ever fall.
        rising = {
            c: own for c, own in zip(columns, samples.T, strict=True) if (np.diff(own) < 0).sum() < 0.15 * len(own)
        }
        exact = {column: own if _is_exact(own) else exact_values(sheet, column) for column, own in rising.items()}
        found = {column: why for column, values in exact.items() if (why := _clock_or_counter(values))}
    except (ActdecError, StopIteration):  # reading the samples will say what is wrong
        return {}
    varies = [column for column, own in zip(columns, samples.T, strict=True) if (own != own[0]).any()]
    return found if set(varies) - set(found) else {c: why for c, why in found.items() if why == CLOCK}


def _is_exact(samples: np.ndarray) -> bool:
    """A converter's counts lose nothing as float32, and need not be read again."""
    are_counts = (samples == samples.round()) & (np.abs(samples) <= _LARGEST_COUNT)
    return len(samples) >= _FEWEST_ROWS and bool(are_counts.all())


def exact_values(sheet: Sheet, column: int) -> np.ndarray:
    stamps = next(sheet.read((), column)).stamps
    assert stamps is not None
    return stamps[:_JUDGED_ROWS]


def _clock_or_counter(values: np.ndarray) -> str | None:
    steps = np.diff(values).astype(float)
    if len(steps) < 2 or not np.isfinite(steps).all() or not (steps > 0).any():
        return None
    if is_unix_time(float(values.min())) and np.ptp(values) < 0.01 * values.min() and np.mean(steps >= 0) > 0.9:
        return CLOCK
    rises, is_whole = steps[steps > 0], (values == np.round(values)).all()
    is_even = np.mean(np.abs(rises / np.median(rises) - 1) < 0.02) > 0.9
    always_rises = len(rises) == len(steps) and (is_even or is_whole or len(steps) >= _LONG_RISE_ROWS)
    # A counter that wraps or skips; or that of packets, which each hold the same number of rows
    spacings = np.diff(np.flatnonzero(steps > 0))
    is_regular = len(spacings) >= 20 and np.mean(spacings == np.median(spacings)) > 0.85
    is_counter = is_whole and is_even and is_regular and np.mean(steps < 0) < 0.1 * np.mean(steps > 0) + 1e-9
    return COUNTER if len(steps) >= _FEWEST_ROWS and (always_rises or is_counter) else None
