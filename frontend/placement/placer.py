"""The stage that turns raw frames to the placement of training. They wait, so that later exercise can settle it."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.placement.classifier import Evidence
from actdec.frontend.placement.detection import FramesWithDetections
from actdec.frontend.placement.search import SensorSearch
from actdec.frontend.placement.tracker import Tracker
from actdec.frontend.placement.viterbi import Span
from actdec.frontend.quality.incidents import PLACEMENT, UNLIKE, Incident, Listener

Votes = list[np.ndarray]  # for each sensor that is searched, a whole stream's votes on its placements
OnVotes = Callable[[Votes], None]
_MOST_WAITING_VALUES = 1 << 22  # in a file: about 18 hours of a wristband's frames


class Placer:
    """Its frames are the same however the stream is cut."""

    def __init__(
        self,
        searches: Sequence[SensorSearch],
        framing: Framing,
        listener: Listener | None = None,
        on_votes: OnVotes | None = None,
        *,
        is_live: bool = False,
    ) -> None:
        self._sensors = [_SensorPlacer(search, framing, listener) for search in searches]
        self._on_votes, self._is_live = on_votes, is_live
        self._waiting: deque[Frames] = deque()
        self._received = self._released = self._width = 0  # frames are counted through the whole stream

    def push(self, part: FramesWithDetections) -> list[Frames]:
        frames, searched = part.frames, [(each, each.tracker) for each in self._sensors if each.tracker]
        self._waiting.append(frames)
        self._received, self._width = self._received + len(frames.values), frames.values.shape[1]
        windows = [
            (stop, tracker, Evidence(log_odds, exercises), sensor)
            for (sensor, tracker), detections in zip(searched, part.detections, strict=True)
            for stop, log_odds, exercises in zip(*detections, strict=True)
        ]
        placed: list[Frames] = []
        for stop, tracker, evidence, sensor in sorted(windows, key=lambda window: window[0]):
            placed += self._release(self._limit(stop - 1))
            tracker.add(stop, evidence, sensor.in_use)
        return placed + list(self._release(self._limit(self._received)))

    def finish(self) -> Iterator[Frames]:
        yield from self._release(self._received)
        if self._on_votes:
            self._on_votes([each.tracker.votes if each.tracker else np.zeros(1) for each in self._sensors])

    def _limit(self, now: int) -> int:
        trackers = [each.tracker for each in self._sensors if each.tracker]
        if self._is_live or not trackers:
            return min((each.live_limit(now) for each in trackers), default=now)
        most_frames = _MOST_WAITING_VALUES // self._width
        return now - most_frames - now % (most_frames // 8)  # in few, large parts

    def _release(self, limit: int) -> Iterator[Frames]:
        """The waiting frames before `limit`, and any empty part there that marks a stretch's end."""
        while self._waiting and self._released + min(len(self._waiting[0].values), 1) <= limit:
            frames, count = self._waiting.popleft(), limit - self._released
            if len(frames.values) > count:
                self._waiting.appendleft(
                    replace(frames, first_frame=frames.first_frame + count, values=frames.values[count:])
                )
                frames = Frames(frames.stretch, frames.first_frame, frames.values[:count])
            for sensor in self._sensors if len(frames.values) else ():
                frames = sensor.turned(frames, self._released)
            self._released += len(frames.values)
            yield frames


class _SensorPlacer:
    def __init__(self, search: SensorSearch, framing: Framing, listener: Listener | None) -> None:
        self._search, self._framing, self._listener = search, framing, listener
        self.tracker = search.classifier and Tracker(search.classifier, search.costs, framing)
        self.in_use = int(search.costs.argmin())
        self._since_s: float | None = None

    def turned(self, frames: Frames, first: int) -> Frames:
        """By the best path so far. `first` is the number of the first frame."""
        span: Span | None = self.tracker.best_path() if self.tracker else Span(0, self.in_use, None)
        placement_from, end = dict[int, int](), len(frames.values)
        while span and 0 not in placement_from:
            if span.first_frame - first < end:
                placement_from.setdefault(max(span.first_frame - first, 0), span.placement)
            span = span.before
        edges = [*sorted(placement_from), end]
        parts = [self._turned_part(frames, start, stop, placement_from[start]) for start, stop in pairwise(edges)]
        return replace(frames, values=parts[0] if len(parts) == 1 else np.concatenate(parts))

    def _turned_part(self, frames: Frames, start: int, stop: int, number: int) -> np.ndarray:
        sensor, raw = self._search.sensor, frames.values[start:stop]
        onset_s, end_s = (self._framing.onset_s(frames.stretch, frames.first_frame + row) for row in (start, stop))
        if number != self.in_use or self._since_s is None:
            self.in_use, self._since_s = number, onset_s
        placement = sensor.placements[number]
        is_barred = self._search.bars(placement)
        if self._listener and number:
            kind, detail = (UNLIKE, self._barred()) if is_barred else (PLACEMENT, sensor.describe(placement))
            self._listener(Incident(kind, self._since_s, end_s, detail))
        return raw if is_barred else sensor.turned(raw, placement)

    def _barred(self) -> str:
        sensor, (one, other) = self._search.sensor, self._search.mirror_pair
        placement = sensor.placements[self.in_use]
        spec = f"{sensor.name}={placement.axes}".removeprefix("=")
        return (
            f"{sensor.describe(placement)}, it seems. That is left as recorded, since a mirror would turn {one!r} into "
            f"{other!r}; to mirror it all the same, give --placement={spec}"
        )
