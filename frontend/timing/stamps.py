"""From a device's time stamps to the time that really passed: through repeats, glitches, wraps and clock changes."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from actdec.frontend.timing.clock import longest_step_s

_LONGEST_GAP_S = 90 * 86400  # a longer step is a clock being set
_LONGEST_STALL_S = 120.0  # the coarsest clocks tick once a minute
# The longest gap across a wrap, as a share of the counter's range. One that ends at zero is more likely a restart.
_WRAP_GAP, _WRAP_GAP_TO_ZERO = 0.4, 0.02


class StalledClock(Exception):
    """Too many rows have the same stamp to be a burst."""


class Timed(NamedTuple):
    elapsed_s: np.ndarray
    samples: np.ndarray
    clock_ahead_s: float  # what the device's clock shows beyond the elapsed time, after it was set


@dataclass(frozen=True)
class ClockKind:
    step_s: float  # between two samples
    tick_s: float = 0.0  # between two different stamps, where many samples share one
    wraps_s: tuple[float, ...] = ()  # where the clock may start again from zero
    first_s: float = 0.0  # what it shows at the start
    local_start: datetime | None = None  # with its zone, if the stamps are wall-clock times in a known zone


class StampRepair:
    """The result does not depend on how the rows are cut. Output lags by one row, or by one run of equal stamps."""

    def __init__(self, kind: ClockKind) -> None:
        self._kind = kind
        self._longest_s = max(longest_step_s(kind.step_s), 1.5 * kind.tick_s)
        self._unjudged: tuple[np.ndarray, np.ndarray] | None = None
        self._run: tuple[np.ndarray, np.ndarray] | None = None  # the last rows with one stamp
        self._last_shown_s = self._shift_s = self._ahead_s = self._next_s = 0.0

    def push(self, shown_s: np.ndarray, samples: np.ndarray, *, ends: bool = False) -> list[Timed]:
        """`shown_s` (n,) counts from the first stamp."""
        shown_s, samples = _joined(self._unjudged, shown_s, samples)
        count = len(shown_s) if ends else max(0, len(shown_s) - 1)  # a stamp is judged by the next one
        self._unjudged = shown_s[count:].copy(), samples[count:].copy()
        shown_s = np.concatenate([[self._last_shown_s], shown_s])
        steps_s = np.diff(shown_s[: count + 1])
        timed, done = [], 0
        for row in np.flatnonzero(np.abs(steps_s) > self._longest_s).tolist():
            before, own = shown_s[row : row + 2]
            after = shown_s[row + 2] if row + 2 < len(shown_s) else np.nan
            if abs(own - before) <= self._longest_s:  # the step back from a glitch, which is mended
                continue
            # A last stamp that is out of line is more likely cut off than the start of anything.
            if abs(after - before) <= self._longest_s or np.isnan(after):
                shown_s[row + 1] = before  # spread out below, like any repeat
                continue
            shift_s, is_set = self._explain(before, own)
            if shift_s:
                timed += self._spread(shown_s[done + 1 : row + 1], samples[done:row], ends=is_set)
                if is_set:
                    shift_s = self._next_s - (own + self._shift_s)
                    self._ahead_s -= shift_s
                self._shift_s, done = self._shift_s + shift_s, row
        self._last_shown_s = shown_s[count]
        return timed + self._spread(shown_s[done + 1 : count + 1], samples[done:count], ends=ends)

    def _explain(self, before_s: float, after_s: float) -> tuple[float, bool]:
        """What to add to a step to get the time that passed, and whether only a set clock explains it."""
        kind, step_s = self._kind, after_s - before_s
        margin = _WRAP_GAP if kind.first_s + after_s > self._longest_s else _WRAP_GAP_TO_ZERO
        for wrap_s in kind.wraps_s:
            if max(kind.first_s + before_s, -step_s) <= wrap_s and step_s + wrap_s <= margin * wrap_s:
                return wrap_s, False
        if kind.local_start and abs(step_s) < _LONGEST_GAP_S:
            before = after_seconds(kind.local_start, before_s + self._shift_s + self._ahead_s, kind.local_start.tzinfo)
            after = (kind.local_start + timedelta(seconds=after_s)).replace(fold=int(step_s < 0))
            change_s = ((after.utcoffset() or timedelta()) - (before.utcoffset() or timedelta())).total_seconds()
            if change_s and step_s - change_s > -self._longest_s:
                return -change_s, False
        return (0.0, False) if 0 < step_s < _LONGEST_GAP_S else (-step_s, True)

    def _spread(self, shown_s: np.ndarray, samples: np.ndarray, *, ends: bool) -> list[Timed]:
        """Rows with one stamp came in a burst, and share the time up to the next stamp."""
        times_s, samples = _joined(self._run, shown_s + self._shift_s, samples)
        if not len(times_s):
            return []
        times_s = np.maximum.accumulate(times_s)  # a small step back is jitter
        starts = np.flatnonzero(np.diff(times_s, prepend=-np.inf))
        count = len(times_s) if ends else starts[-1]
        self._run = times_s[count:].copy(), samples[count:].copy()
        if len(starts) < len(times_s):
            lengths = np.diff(starts, append=len(times_s))
            if lengths.max() * self._kind.step_s > _LONGEST_STALL_S:
                raise StalledClock
            spans_s = np.diff(times_s[starts], append=np.inf)
            is_gap = spans_s > lengths * self._kind.step_s + self._longest_s
            steps_s = np.where(is_gap, self._kind.step_s, spans_s / lengths)
            times_s = times_s + (np.arange(len(times_s)) - np.repeat(starts, lengths)) * np.repeat(steps_s, lengths)
        self._next_s = times_s[-1] + self._kind.step_s
        return [Timed(times_s[:count], samples[:count], self._ahead_s)] if count else []


def after_seconds(start: datetime, elapsed_s: float, zone: tzinfo | None) -> datetime:
    """Python adds to the wall clock of a named zone, which is wrong across a daylight-saving change."""
    return datetime.fromtimestamp(start.timestamp() + elapsed_s, zone)


def _joined(
    held: tuple[np.ndarray, np.ndarray] | None, times_s: np.ndarray, samples: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    if held is None or not len(held[0]):
        return times_s, samples
    return np.concatenate([held[0], times_s]), np.concatenate([held[1], samples])
