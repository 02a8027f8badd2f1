"""Both passes on a stream: scored frames in, final segments out."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta, tzinfo

import numpy as np

from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.model.confidence import probability
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.model.vectors import LOWEST_ODDS
from actdec.decoder.search.events import Event, EventBuilder
from actdec.decoder.search.grammar import fewest_frames
from actdec.decoder.search.paths import PathStream
from actdec.decoder.search.repetitions import PAUSED, checked_by_rhythm
from actdec.decoder.search.second_pass import SecondPass, is_other, is_rejected
from actdec.frontend.features.frames import Frames

OnRejected = Callable[[Segment], None]  # hears of each candidate that is left out, and of other exercise
_LEAST_PART_S = 1.0  # however short its stretch, a shorter event shows too little to be named


class EventSearch:
    """Gives the candidates of a plausible length, with the second pass's evidence."""

    def __init__(self, model: Model, first_frame: int = 0, *, keeps_scores: bool = False) -> None:
        self._keeps_scores = keeps_scores or bool(model.rescorer)
        self._model, self._paths, self._second_pass = model, PathStream(model, first_frame), SecondPass(model)
        self._events = EventBuilder(self._paths.graph, first_frame, keeps_scores=self._keeps_scores)
        self._held: list[Event] = []

    def push(self, frames: Frames, scores: Scores) -> list[Event]:
        events = [event for path, rows in self._paths.push(frames, scores) for event in self._events.push(path, rows)]
        if frames.end_sample is not None:
            events += self._events.finish()
            self._events = EventBuilder(self._paths.graph, keeps_scores=self._keeps_scores)
        return self._plausible(self._second_pass.push(events), frames)

    def undecided(self) -> object:
        """Two searches for which this is equal after the same frame find the same from then on."""
        return self._paths.undecided(), self._events.undecided(), self._second_pass.undecided(), repr(self._held)

    def _plausible(self, events: list[Event], frames: Frames) -> list[Event]:
        """Drops events that are too short or too long. In a short stretch, one that fills half of it is long enough."""
        model, events, self._held = self._model, self._held + events, []
        enough = max((frames.first_frame + len(frames.values)) // 2, model.frontend.framing.count_frames(_LEAST_PART_S))
        if frames.end_sample is not None:
            return of_plausible_length(model, events, enough)
        if any(enough <= event.stop - event.start < fewest_frames(model, event.label) for event in events):
            self._held = events  # until it is known whether a dropout comes soon
            return []
        return of_plausible_length(model, events)


class SegmentSearch:
    def __init__(
        self, model: Model, zone: tzinfo | None = None, on_rejected: OnRejected | None = None, first_frame: int = 0
    ) -> None:
        self._model, self._zone, self._events = model, zone, EventSearch(model, first_frame)
        self._on_rejected = on_rejected or (lambda segment: None)

    def push(self, frames: Frames, scores: Scores) -> list[Segment]:
        model, kept = self._model, []
        for event in self._events.push(frames, scores):
            segment = (_other_segment if is_other(event) else segment_of)(model, event, frames, self._zone)
            is_unsure = segment.confidence is not None and segment.confidence < model.settings.min_confidence
            is_doubtful = is_unsure or is_rejected(model, event)
            if not is_doubtful and not is_other(event):
                kept.append(segment)
            elif not (is_doubtful and is_other(event)):  # a doubtful candidate is of use only with a name
                self._on_rejected(segment)
        return kept

    def undecided(self) -> object:
        return self._events.undecided()


def of_plausible_length(model: Model, events: list[Event], enough_frames: float = math.inf) -> list[Event]:
    longest_s, hop_s = model.settings.max_duration_s, model.frontend.framing.hop_s
    return [
        event
        for event in events
        if min(enough_frames, fewest_frames(model, event.label))
        <= event.stop - event.start
        <= (longest_s.of(event.label) or math.inf) / hop_s
    ]


def confidence_of(model: Model, event: Event) -> float | None:
    if not model.calibration or not event.evidence:
        return None
    return model.calibration.confidence(model.index_of[event.label], event.evidence)


def segment_of(model: Model, event: Event, latest: Frames, zone: tzinfo | None) -> Segment:
    """Place an event in time. `latest` are the newest frames of its stretch."""
    stretch, framing, event = latest.stretch, model.frontend.framing, recounted(model, event)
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
    )


def recounted(model: Model, event: Event) -> Event:
    """With the count of a set checked against its rhythm. Most of a day's candidates are rejected, and spared that."""
    index, scores = model.index_of[event.label], event.scores
    hmm, first_state = model.hmms[index], model.first_states[index]
    if not event.spans or hmm.former_format or is_rejected(model, event):
        return event
    if not scores or event.states is None or len(scores) < event.stop - event.start:  # it was too long to keep
        return event
    states = np.where(event.states == PAUSED, PAUSED, event.states - first_state)
    spans = checked_by_rhythm(event.spans, hmm, first_state, scores, states, len(model.frontend.channels))
    return replace(event, repetitions=len(spans), spans=spans)


def _other_segment(model: Model, event: Event, latest: Frames, zone: tzinfo | None) -> Segment:
    """Its confidence is that it is an exercise at all."""
    assert event.evidence
    least_odds = max(model.settings.min_odds or 0.0, LOWEST_ODDS)
    confidence = probability(event.evidence.odds - least_odds) if model.calibration else None
    segment = segment_of(model, event, latest, zone)
    return replace(segment, label=OTHER_EXERCISE, confidence=confidence, group=0, vector=event.vector)
