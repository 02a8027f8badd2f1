"""Which of the seconds that an ActiGraph left out it spent in idle sleep. The others are lost."""

import numpy as np

FALLS_ASLEEP, WAKES = 0x08, 0x09  # what an event's one byte says
_LATE_S = 2  # how far an event, or the plugging in of a cable, may lie from the samples beside it
_LONGEST_SILENCE_S = 6 * 3600  # a sleeping device notes its battery every minute, until that is empty
LONGEST_SLEEP_S = 30 * 86400


class SleepEvents:
    """Takes the log's records piece by piece. All times are whole seconds by the device's clock."""

    def __init__(self, stop_s: float) -> None:
        self._stop_s = stop_s  # when the device was set to stop, if ever
        self._onsets_s = self._wakes_s = np.empty(0, np.int64)
        self._last_record_s = 0

    def push(self, times_s: np.ndarray, events: np.ndarray) -> None:
        """`events` is 0 for a record that is no event."""
        self._onsets_s = np.append(self._onsets_s[-1:], times_s[events == FALLS_ASLEEP])
        self._wakes_s = np.append(self._wakes_s[-1:], times_s[events == WAKES])
        self._last_record_s = int(times_s[-1]) if len(times_s) else self._last_record_s

    def sleep_in(self, hole: range, *, ends_at_cable: bool = False) -> range:
        """A few seconds before a cable is plugged in are never written, and count too."""
        onsets_s = self._onsets_s[(hole.start - _LATE_S <= self._onsets_s) & (self._onsets_s < hole.stop)]
        wakes_s = self._wakes_s[(hole.start < self._wakes_s) & (self._wakes_s <= hole.stop + _LATE_S)]
        if not len(onsets_s) and not len(wakes_s):
            return hole if ends_at_cable and len(hole) <= _LATE_S else range(0)
        first_s, end_s = hole.start, hole.stop
        if len(onsets_s) and onsets_s[0] > first_s + _LATE_S:
            first_s = int(onsets_s[0])
        if len(wakes_s) and onsets_s.max(initial=0) <= wakes_s[-1] < end_s - _LATE_S:
            end_s = int(wakes_s[-1])
        if first_s - _LATE_S <= self._stop_s < end_s:
            end_s = int(self._stop_s)
        return range(first_s, end_s)[:LONGEST_SLEEP_S]

    def last_sleep(self, first_s: int, stated_end_s: int) -> range:
        """From the end of the last sample to that of the recording, if the device never woke again."""
        notes_its_battery = self._last_record_s > self._onsets_s.max(initial=0) + _LATE_S
        has_run_down = notes_its_battery and stated_end_s > self._last_record_s + _LONGEST_SILENCE_S
        return self.sleep_in(range(first_s, max(self._last_record_s, 0 if has_run_down else stated_end_s)))
