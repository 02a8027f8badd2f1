"""Keeps segments out of the time in which the device was not worn."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, timedelta

from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model
from actdec.decoder.search.grammar import fewest_frames
from actdec.frontend.quality.wear import NonWearDetector

_LEAST_PART_S = 5.0  # what is left of a segment must be longer than the doubt about when the device was picked up


class WornOnly:
    """A segment waits only if it reaches into a stillness that may yet prove to be time not worn."""

    def __init__(self, model: Model, detector: NonWearDetector) -> None:
        self._model, self._detector = model, detector
        self._waiting: deque[Segment] = deque()

    def push(self, segments: Iterable[Segment]) -> list[Segment]:
        if self._model.frontend.decodes_as_format_1:
            return list(segments)
        self._waiting.extend(segments)
        wear, kept = self._detector.wear, list[Segment]()
        while self._waiting and self._waiting[0].end_s <= wear.settled_s:
            kept += self._worn_parts(self._waiting.popleft(), wear.not_worn_s)
        return kept

    def _worn_parts(self, segment: Segment, not_worn_s: Iterable[tuple[float, float]]) -> Iterator[Segment]:
        inside = [
            (onset_s, end_s) for onset_s, end_s in not_worn_s if onset_s < segment.end_s and end_s > segment.onset_s
        ]
        if not inside:
            yield segment
            return
        shortest_s = fewest_frames(self._model, segment.label) * self._model.frontend.framing.hop_s
        edges_s = [segment.onset_s, *(edge_s for period in inside for edge_s in period), segment.end_s]
        for onset_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=True):
            # A brief repetition that the edge merely grazes stays.
            if end_s - onset_s >= min(max(shortest_s, _LEAST_PART_S), segment.duration_s / 2):
                yield _part_of(segment, onset_s, end_s)


def _part_of(segment: Segment, onset_s: float, end_s: float) -> Segment:
    spans_s = tuple(
        (max(a, onset_s), min(b, end_s)) for a, b in segment.repetition_spans_s if a < end_s and b > onset_s
    )
    clock, delay = segment.clock, timedelta(seconds=onset_s - segment.onset_s)
    if clock:  # by way of UTC, in case daylight saving begins or ends in between
        clock = (clock.astimezone(UTC) + delay).astimezone(clock.tzinfo) if clock.tzinfo else clock + delay
    return replace(
        segment,
        onset_s=onset_s,
        duration_s=end_s - onset_s,
        repetitions=segment.repetitions and max(1, len(spans_s)),
        clock=clock,
        repetition_onsets_s=tuple(start_s for start_s, _ in spans_s[1:]),
        repetition_spans_s=spans_s,
    )
