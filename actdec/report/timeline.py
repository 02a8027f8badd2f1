"""One recording's signals and segments, in the form that the page's scripts take."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

from actdec.base.names import matching
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.scoring.measures import match_events
from actdec.frontend.quality.incidents import NOT_WORN
from actdec.report.envelope import signal_envelope
from actdec.report.span import shown_start

_USUAL_CHANNELS = 4  # more lanes would push the diary off the screen


def timeline_data(
    entry: Entry,
    found: Sequence[Segment],
    rejected: Sequence[Segment],
    incidents: Sequence[tuple[float, float, str]],
    number: Mapping[str, int],
    shown: Sequence[str],
    most_bytes: int,
    span_s: tuple[float, float] | None,
) -> dict[str, Any]:
    recording, true = entry.recording, [segment for segment in entry.segments if segment.label != BACKGROUND]
    names = (
        matching(shown, recording.channels, "--show")
        if shown
        else recording.channels[:: -(-len(recording.channels) // _USUAL_CHANNELS)]
    )
    hits, start = match_events(true, found), shown_start(recording)
    is_scored = bool(true) or entry.holds_no_exercise

    def listed(segments: Sequence[Segment], right: set[int]) -> list[list[object]]:
        return [
            _segment(each, number[each.label], is_error=is_scored and i not in right) for i, each in enumerate(segments)
        ]

    return signal_envelope(recording, [recording.channels.index(name) for name in names], most_bytes, span_s) | {
        "name": entry.name,
        "start": start and start.isoformat(timespec="milliseconds"),
        "decoded": listed(found, {index for _, index in hits}),
        "reference": listed(true, {index for index, _ in hits}),
        "rejected": [_segment(each, number[each.label], is_error=False) for each in rejected],
        "incidents": [each for each in incidents if each[2] != NOT_WORN],
        "notWorn": [each for each in incidents if each[2] == NOT_WORN],
    }


def _segment(segment: Segment, label_number: int, *, is_error: bool) -> list[object]:
    """In the order in which timeline.js unpacks it."""
    return [
        *(_floored_s(segment.onset_s), _floored_s(segment.end_s), label_number, int(is_error), segment.repetitions),
        segment.confidence and round(segment.confidence, 2),
        segment.clock and f"{segment.clock:%Y-%m-%d %H:%M:%S}",
        [round(time_s, 2) for time_s in segment.repetition_onsets_s],
    ]


def _floored_s(time_s: float) -> float:
    """To the millisecond below, so that a label that is saved from the page never passes the recording's end."""
    return math.floor(time_s * 1000 + 1e-6) / 1000


def storage_key(entry: Entry, found: Sequence[Segment]) -> str:
    """The browser keeps unsaved labels under this. It is the same for every span, but not for another decoding."""
    block = next(entry.recording.blocks(), None)
    first_labels = [(each.onset_s, each.end_s, each.label, each.repetitions) for each in (*entry.segments, *found)]
    first_samples = block.samples.tobytes() if block else b""
    return hashlib.sha256(ascii([entry.name, first_labels]).encode() + first_samples).hexdigest()[:24]
