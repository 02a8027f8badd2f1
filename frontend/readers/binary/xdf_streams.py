"""What each stream of an XDF file is. Its nominal rate does not say: programs give markers one, and sensors none."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from actdec.frontend.timing.arrivals import come_in_bursts

SIGNAL, EVENTS, READINGS = "signal", "events", "readings"  # the last are such as a heart rate, or a battery's charge
_OF_MARKERS = re.compile(r"mark|trig|event|label|annot", re.IGNORECASE)
_OF_READINGS = re.compile(r"heart|pulse|batter|temperat|rssi|(?<![a-z])(hrv?|rri?|ibi|ppi|bpm)(?![a-z])", re.IGNORECASE)
_LEAST_SIGNAL_HZ, _FEWEST_TO_JUDGE = 4.0, 20
_MOST_CODES = 256
_LONGEST_PULSE_S = 0.5


@dataclass(frozen=True)
class Stream:
    title: str  # its name and its type
    nominal_hz: float  # or 0
    is_text: bool
    stamps_s: np.ndarray
    values: Any  # (samples, channels): an array, or lists of text
    channels: list[str]
    units: list[str]

    @property
    def pace_hz(self) -> float:
        """How fast its samples come, apart from the longest pauses."""
        steps_s = np.sort(np.diff(self.stamps_s))
        pause_count = max(len(steps_s) // 100, len(steps_s) >= _FEWEST_TO_JUDGE)
        usual_step_s = float(steps_s[pause_count : len(steps_s) - pause_count].mean())
        return 1 / usual_step_s if usual_step_s > 0 else np.inf

    @property
    def likely_rate_hz(self) -> float | None:
        step_s = float(np.median(np.diff(self.stamps_s)))
        return 1 / step_s if step_s > 0 and not come_in_bursts(self.stamps_s) else self.nominal_hz or None

    @property
    def is_steady(self) -> bool:
        """Whether it is sampled, and not sent when something happens."""
        if self.is_text or len(self.stamps_s) < 2 or not np.ptp(self.stamps_s) > 0:
            return False
        is_fast = len(self.stamps_s) >= _FEWEST_TO_JUDGE and self.pace_hz >= _LEAST_SIGNAL_HZ
        steps_s = (1 / self.pace_hz, np.median(np.diff(self.stamps_s)))
        return is_fast or any(0.5 < step_s * self.nominal_hz < 2 for step_s in steps_s)

    @property
    def holds_codes(self) -> bool:
        if self.is_text or len(self.channels) != 1:
            return False
        return bool((self.values == np.round(self.values)).all()) and len(np.unique(self.values)) <= _MOST_CODES

    @property
    def seems_measured(self) -> bool:
        """Readings keep coming, and change little from one to the next."""
        if _OF_READINGS.search(self.title) or len(self.stamps_s) < _FEWEST_TO_JUDGE:
            return bool(_OF_READINGS.search(self.title))
        steps_s, values = np.diff(self.stamps_s), self.values[:, 0].astype(float)
        keeps_coming = np.mean(np.abs(steps_s - np.median(steps_s)) < 0.5 * np.median(steps_s)) > 0.9
        return bool(keeps_coming and np.median(np.abs(np.diff(values))) < 0.1 * np.median(np.abs(values)))

    def events(self) -> list[tuple[float, str]]:
        """Of a line that is sampled, those are its changes, without the fall that ends a brief pulse."""
        rows = np.arange(len(self.stamps_s))
        if self.is_steady and self.pace_hz >= _LEAST_SIGNAL_HZ:
            rows = np.flatnonzero(np.diff(self.values[:, 0], prepend=0))
            follows_soon = np.diff(self.stamps_s[rows], prepend=-np.inf) < _LONGEST_PULSE_S
            rows = rows[~(follows_soon & (self.values[rows, 0] == 0))]
        return [(self.stamps_s[row], str(self.values[row][0])) for row in rows]


def kinds_of(streams: Mapping[str, Stream]) -> dict[str, str]:
    """Without the streams that are of no use. Numbers under any name are markers only where there are no others."""
    markers = [
        name
        for name, each in streams.items()
        if len(each.channels) == 1
        and len(each.stamps_s)
        and (each.is_text or (_OF_MARKERS.search(each.title) and (each.holds_codes or not each.is_steady)))
    ]
    markers = markers or [
        name
        for name, each in streams.items()
        if len(each.stamps_s) and not each.is_steady and each.holds_codes and not each.seems_measured
    ]
    return {
        name: EVENTS if name in markers else SIGNAL if each.is_steady else READINGS
        for name, each in streams.items()
        if name in markers or (not each.is_text and len(each.stamps_s) > 1)
    }
