"""The one decoder: scored frames in, final segments out. A whole file is a stream that ends."""

import math
from collections import deque
from collections.abc import Iterator
from datetime import timedelta, tzinfo

from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.events import Event, EventBuilder
from actdec.decoder.search.grammar import fewest_frames, model_graph
from actdec.decoder.search.viterbi import Path, Viterbi
from actdec.frontend import progress
from actdec.frontend.frames import Frames
from actdec.frontend.intake import Listener
from actdec.frontend.moments import Moments
from actdec.frontend.parallel import ahead, ordered_map
from actdec.frontend.pipeline import FeatureStream
from actdec.frontend.recording import Recording

_VALUES_AT_ONCE = 1 << 20
_LEAST_PART_S = 1.0


class PathStream:
    """Gives the path as it becomes final, in pieces, each with its rows of scores. A gap restarts the search."""

    def __init__(self, model: Model) -> None:
        self.graph, self._scale = model_graph(model), model.settings.score_scale or 1.0
        self._max_delay_frames = model.frontend.framing.count_frames(model.settings.max_delay_s)
        self._viterbi = Viterbi(self.graph, self._scale, self._max_delay_frames)
        self._undecided: deque[Scores] = deque()

    def push(self, frames: Frames, scores: Scores) -> Iterator[tuple[Path, Scores]]:
        self._undecided.append(scores)
        path = self._viterbi.push(scores.states)
        if frames.end_sample is not None:
            path = Path.joined([path, self._viterbi.finish()])
            self._viterbi = Viterbi(self.graph, self._scale, self._max_delay_frames)
        while len(path.nodes):
            rows = self._undecided.popleft()
            if len(rows) > len(path.nodes):
                self._undecided.appendleft(rows[len(path.nodes) :])
                rows = rows[: len(path.nodes)]
            yield Path(path.nodes[: len(rows)], path.entered[: len(rows)]), rows
            path = Path(path.nodes[len(rows) :], path.entered[len(rows) :])


class SegmentSearch:
    def __init__(self, model: Model, zone: tzinfo | None = None) -> None:
        self._model, self._zone, self._paths = model, zone, PathStream(model)
        self._events = EventBuilder(self._paths.graph)
        self._held: list[Event] = []

    def push(self, frames: Frames, scores: Scores) -> list[Segment]:
        model = self._model
        events = [event for path, rows in self._paths.push(frames, scores) for event in self._events.push(path, rows)]
        if frames.end_sample is not None:
            events += self._events.finish()
            self._events = EventBuilder(self._paths.graph)
        kept = self._plausible(events, frames)
        segments = (segment_of(model, event, frames, self._zone) for event in kept)
        return [
            each for each in segments if each.confidence is None or each.confidence >= model.settings.min_confidence
        ]

    def _plausible(self, events: list[Event], frames: Frames) -> list[Event]:
        """Between two dropouts there is room for only part of a set, so half of that time is long enough."""
        model, events, self._held = self._model, self._held + events, []
        enough = max((frames.first_frame + len(frames.values)) // 2, model.frontend.framing.count_frames(_LEAST_PART_S))
        if frames.end_sample is not None:
            return of_plausible_length(model, events, enough)
        if any(enough <= event.stop - event.start < fewest_frames(model, event.label) for event in events):
            self._held = events  # until it is known whether a dropout comes soon
            return []
        return of_plausible_length(model, events)


def of_plausible_length(model: Model, events: list[Event], enough_frames: float = math.inf) -> list[Event]:
    """The graph holds only left-right activities to their least duration, and those only roughly."""
    longest_s, hop_s = model.settings.max_duration_s, model.frontend.framing.hop_s
    return [
        event
        for event in events
        if min(enough_frames, fewest_frames(model, event.label))
        <= event.stop - event.start
        <= (longest_s.of(event.label) or math.inf) / hop_s
    ]


def confidence_of(model: Model, event: Event) -> float | None:
    activity = [hmm.label for hmm in model.hmms].index(event.label)
    return model.calibration.confidence(activity, event.evidence) if model.calibration and event.evidence else None


def segment_of(model: Model, event: Event, latest: Frames, zone: tzinfo | None) -> Segment:
    """Place an event in time. `latest` are the newest frames of its stretch."""
    stretch, framing = latest.stretch, model.frontend.framing
    onset_s, end_s = framing.onset_s(stretch, event.start), framing.onset_s(stretch, event.stop)
    if latest.end_sample is not None and event.stop == latest.first_frame + len(latest.values):
        end_s = latest.end_sample / framing.rate_hz
    clock = stretch.clock and stretch.clock + timedelta(seconds=onset_s - framing.onset_s(stretch, 0))
    return Segment(
        *(onset_s, end_s - onset_s, event.label, event.repetitions, confidence_of(model, event)),
        clock.astimezone(zone) if clock and zone else clock,
        tuple(framing.onset_s(stretch, frame) for frame in event.turns),
    )


def scored_frames(
    model: Model, recording: Recording, moments: Moments | None, jobs: int = 1, listener: Listener | None = None
) -> Iterator[tuple[Frames, Scores]]:
    raw_frames, most = model.frontend.raw_frames(recording, listener, jobs), frames_at_once(model)
    raw = (part for frames in raw_frames for part in frames.split(most))
    features = ahead(map(FeatureStream(model.frontend, moments).push, raw), jobs)
    return ordered_map(lambda frames: (frames, model.score(frames.values)), features, jobs)


def frames_at_once(model: Model) -> int:
    width = model.frontend.stacking.width(len(model.anchors.within)) + len(model.anchors.means)
    return max(256, _VALUES_AT_ONCE // width)


def decode_recording(
    model: Model, recording: Recording, moments: Moments | None, jobs: int = 1, listener: Listener | None = None
) -> Iterator[Segment]:
    """Without `moments`, a model that normalises by subject does so by what the stream has shown so far."""
    search, done_s = SegmentSearch(model, recording.zone), 0.0
    total_s = recording.sample_count and recording.sample_count / recording.rate_hz
    with progress.task(f"Decoding {recording.name}", total_s) as advance:
        for frames, scores in scored_frames(model, recording, moments, jobs, listener):
            yield from search.push(frames, scores)
            now_s = model.frontend.framing.onset_s(frames.stretch, frames.first_frame)
            advance(now_s - done_s)
            done_s = now_s
