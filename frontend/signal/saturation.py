"""An accelerometer's range. A model of a device that saturated takes larger values for another movement."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.units import UNITS

_LEAST_RANGE_G = 1.4  # below it, what piles up is gravity
_AT_THE_TOP, _JUST_BELOW = 0.98, 0.9  # shares of the largest value
_FEWEST_SATURATED, _LEAST_PILE = 20, 2.0  # samples at the top, and how many times those just below it
_TOLERANCE = 1.05  # devices of one make differ by less, and are left alone


def saturated_range_g(acceleration_g: np.ndarray) -> float:
    """The largest size of a value, if the values pile up there, and otherwise 0."""
    sizes = np.abs(acceleration_g[np.isfinite(acceleration_g)])
    top = float(sizes.max(initial=0))
    at_the_top = np.count_nonzero(sizes >= _AT_THE_TOP * top)
    just_below = np.count_nonzero(sizes >= _JUST_BELOW * top) - at_the_top
    is_saturated = top >= _LEAST_RANGE_G and at_the_top >= max(_FEWEST_SATURATED, _LEAST_PILE * just_below)
    return top if is_saturated else 0.0


class Clipper:
    """Cuts one accelerometer's values off where the training device's ended."""

    def __init__(
        self,
        source: Recording,
        inputs: Sequence[str],
        columns: Sequence[int],
        range_g: float,
        unit: str,
        on_clipped: Callable[[str, float, float], None] | None,
    ) -> None:
        """`on_clipped` hears what is changed, from the start up to the second at which that was last needed."""
        self._source, self.columns, self._on_clipped = source, tuple(columns), on_clipped
        self._limit = np.float32(_TOLERANCE * range_g / UNITS[unit].size)
        names = ", ".join(inputs[column] for column in columns)
        self._change = f"{names} to the training device's range of {range_g:.3g} g"

    def push(self, block: Block) -> list[Block]:
        is_beyond = np.abs(block.samples)[:, self.columns] > self._limit
        if not is_beyond.any():
            return [block]
        self._source.say_once(f"converted {self._change}.")
        if self._on_clipped:
            last = block.start_sample + int(np.flatnonzero(is_beyond.any(axis=1))[-1])
            self._on_clipped(self._change, 0.0, (last + 1) / self._source.rate_hz)
        samples = block.samples.copy()
        samples[:, self.columns] = samples[:, self.columns].clip(-self._limit, self._limit)
        return [replace(block, samples=samples)]
