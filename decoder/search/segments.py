"""The search on a stream: scored frames in, and each candidate out, once it is decided."""

import math
from datetime import timedelta, tzinfo
from functools import singledispatch

from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.decision import confidence_of, decided, weighed
from actdec.decoder.search.events import Event, EventBuilder
from actdec.decoder.search.grammar import fewest_frames
from actdec.decoder.search.paths import PathStream
from actdec.decoder.search.repetitions import counted
from actdec.frontend.features.frames import Frames

_LEAST_PART_S = 1.0  # however short its stretch, a shorter event shows too little to be named


class EventSearch:
    def __init__(self, model: Model, first_frame: int) -> None:
        self._model, self._paths = model, PathStream(model, first_frame)
        self._events = EventBuilder(self._paths.graph, first_frame)
        self._held: list[Event] = []

    def push(self, frames: Frames, scores: Scores) -> list[Event]:
        """In a short stretch, an event that fills half of it is long enough."""
        model, events, self._held = self._model, self._held + self._candidates(frames, scores), []
        enough = max((frames.first_frame + len(frames.values)) // 2, model.frontend.framing.count_frames(_LEAST_PART_S))
        if frames.end_sample is not None:
            return self._decided(events, enough)
        if any(enough <= event.stop - event.start < fewest_frames(model, event.label) for event in events):
            self._held = events  # until it is known whether a dropout comes soon
            return []
        return self._decided(events, math.inf)

    def undecided(self) -> object:
        """Two searches for which this is equal after the same frame find the same from then on."""
        return self._paths.undecided(), self._events.undecided(), repr(self._held)

    def _candidates(self, frames: Frames, scores: Scores) -> list[Event]:
        events = [event for path, rows in self._paths.push(frames, scores) for event in self._events.push(path, rows)]
        if frames.end_sample is not None:
            events += self._events.finish()
            self._events = EventBuilder(self._paths.graph)
        return events

    def _decided(self, events: list[Event], enough_frames: float) -> list[Event]:
        return [decided(self._model, weighed(self._model, event), enough_frames) for event in events]


@singledispatch
def event_search(model: Model, first_frame: int) -> EventSearch:
    return EventSearch(model, first_frame)


class SegmentSearch:
    def __init__(self, model: Model, first_frame: int = 0, zone: tzinfo | None = None) -> None:
        self._model, self._zone, self._events = model, zone, event_search(model, first_frame)

    def push(self, frames: Frames, scores: Scores) -> list[Segment]:
        return [segment_of(self._model, event, frames, self._zone) for event in self._events.push(frames, scores)]

    def undecided(self) -> object:
        return self._events.undecided()


@singledispatch
def segment_of(model: Model, event: Event, latest: Frames, zone: tzinfo | None) -> Segment:
    """Place an event in time. `latest` are the newest frames of its stretch."""
    stretch, framing, event = latest.stretch, model.frontend.framing, counted(model, event)
    onset_s, end_s = framing.onset_s(stretch, event.start), framing.onset_s(stretch, event.stop)
    if latest.end_sample is not None and event.stop == latest.first_frame + len(latest.values):
        end_s = latest.end_sample / framing.rate_hz
    clock = stretch.clock and stretch.clock + timedelta(seconds=onset_s - framing.onset_s(stretch, 0))

    def time_s(frame: int) -> float:
        return end_s if event.start + frame == event.stop else framing.onset_s(stretch, event.start + frame)

    spans_s = tuple((time_s(start), time_s(stop)) for start, stop in event.spans)
    return Segment(
        *(onset_s, end_s - onset_s, event.label, event.repetitions, confidence_of(model, event)),
        clock.astimezone(zone) if clock and zone else clock,
        tuple(start_s for start_s, _ in spans_s[1:]),
        spans_s,
        reason=event.reason,
    )
