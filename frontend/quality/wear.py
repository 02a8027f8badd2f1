"""Finds the time in which the device was not worn: nobody keeps as still as a table does, for as long."""

import math
from typing import NamedTuple

from actdec.frontend.quality.movement import Cells

# Van Hees et al. ask for 30 min (2011) or 60 min (2013), and Choi et al. (2011) for 90, of a much laxer stillness.
LEAST_NOT_WORN_S = 45 * 60.0
_SETTLING_S = 10.0  # the first of the stillness counts as worn, so that a set that ends in it need not wait
_LONGEST_GAP_S = 60.0  # a longer one may hide any movement


class Wear(NamedTuple):
    """What is known so far."""

    not_worn_s: tuple[tuple[float, float], ...] = ()  # onset and end; the last may still grow
    settled_s: float = 0.0  # the time before this will not be judged otherwise


class NonWearDetector:
    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self._still_since_s = self._judged_s = self._end_s = 0.0
        self.wear = Wear()

    def push(self, start: float, stop: float, cells: Cells) -> list[tuple[float, float]]:
        """Takes a block's place and its cells, in samples at `rate_hz`, and gives the periods that have grown."""
        grown = []
        if start / self.rate_hz - self._end_s > _LONGEST_GAP_S:
            grown += self._still_until(self._end_s)
            self._still_since_s = self._judged_s = start / self.rate_hz
        self._end_s = stop / self.rate_hz
        for stop_s, is_still in zip((cells.stops / self.rate_hz).tolist(), cells.is_still.tolist(), strict=True):
            if not is_still:
                grown += self._still_until(self._judged_s)
                self._still_since_s = stop_s
            self._judged_s = stop_s
        return grown + self._still_until(self._judged_s)

    def finish(self) -> list[tuple[float, float]]:
        grown = self._still_until(self._end_s)
        self.wear = self.wear._replace(settled_s=math.inf)
        return grown

    def _still_until(self, end_s: float) -> list[tuple[float, float]]:
        onset_s, known = self._still_since_s + _SETTLING_S, self.wear.not_worn_s
        if end_s - self._still_since_s < LEAST_NOT_WORN_S:
            self.wear = Wear(known, onset_s)
            return []
        self.wear = Wear((*(period for period in known if period[0] != onset_s), (onset_s, end_s)), end_s)
        return [(onset_s, end_s)]
