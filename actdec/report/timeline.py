"""One recording's signals and segments, in the form that the page's scripts take."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from actdec.base.names import matching
from actdec.decoder.corpus.clock import local_clock
from actdec.decoder.corpus.identity import identity_of
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.corpus.unnamed import UNSURE, group_number
from actdec.decoder.scoring.measures import match_events
from actdec.frontend.quality.incidents import GAP, MENDED, MISSING, NOT_WORN, PLACEMENT, STUCK, Incident
from actdec.report.diary.days import Diary
from actdec.report.envelope import signal_envelope

_USUAL_CHANNELS = 4  # more lanes would push the diary off the screen


@dataclass(frozen=True)
class Drawing:
    """Which signals a page holds."""

    channels: Sequence[str]  # patterns; by default a few, spread over all
    most_bytes: int  # of each recording; with 0, no signal is read
    span_s: tuple[float, float] | None


def timeline_data(
    entry: Entry, decoding: Decoding, diary: Diary | None, number: Mapping[str, int], drawing: Drawing
) -> dict[str, Any]:
    name, true = entry.name, [segment for segment in entry.segments if segment.label != BACKGROUND]
    found, incidents = decoding.segments.get(name, ()), (decoding.incidents or {}).get(name, ())
    other = decoding.other.get(name, ()) if diary else [each for each in entry.other if each.label != UNSURE]
    rejected = decoding.read_rejected().get(name, ())
    unsure = [each for each in rejected if each.group == 0] if diary else [e for e in entry.other if e.label == UNSURE]
    identity = decoding.facts.identities.get(name) or _identity(entry, drawing)
    corrected = diary.corrections.get(name) if diary else None
    clock = diary.coverage[name].clock if diary else local_clock(entry.recording)
    hits = match_events(true, found)
    is_scored = (bool(true) or entry.holds_no_exercise) and not decoding.facts.mean_repetitions

    def listed(segments: Sequence[Segment], right: set[int] | None = None) -> list[list[object]]:
        return [
            _segment(
                _in_its_group(each, decoding),
                number,
                drawing,
                is_error=is_scored and right is not None and i not in right,
            )
            for i, each in enumerate(segments)
        ]

    def of_kinds(*kinds: str) -> list[tuple[float, float, str]]:
        return [(each.onset_s, each.end_s, incident_text(each)) for each in incidents if each.kind in kinds]

    if diary and not drawing.most_bytes:
        signals = {"first": 0, "last": diary.coverage[name].duration_s, "gaps": [], "channels": []}
    else:
        signals = _signals(entry, drawing)
    return signals | {
        "name": name,
        "subject": entry.subject,
        "identity": identity,
        # The browser keeps unsaved labels under both. They are the same for every span.
        "key": _digest([name, identity or entry.recording.start_time]),
        "firstKey": _digest([[_as_saved(each) for each in own] for own in (true, found, other, corrected or ())]),
        "clock": clock and [(onset_s, shown.isoformat(timespec="milliseconds")) for onset_s, shown in clock.readings],
        "decoded": listed(found, {index for _, index in hits}),
        "reference": listed(true, {index for index, _ in hits}),
        "other": listed(other),
        "rejected": listed(rejected if drawing.most_bytes else ()),  # nobody can judge one without the signals
        "unsure": [(_floored_s(each.onset_s), _floored_s(each.end_s)) for each in unsure],
        "corrected": None if corrected is None else listed(corrected),
        "incidents": of_kinds(GAP, MISSING, STUCK),
        "notWorn": of_kinds(NOT_WORN),
        "mended": of_kinds(*MENDED),
    }


def incident_text(incident: Incident) -> str:
    if incident.kind in MENDED:
        return f"{'Worn another way' if incident.kind == PLACEMENT else 'Units converted'}: {incident.detail}"
    return f"{incident.detail} {incident.kind}".strip()


def _signals(entry: Entry, drawing: Drawing) -> dict[str, Any]:
    channels = entry.recording.channels
    usual = channels[:: -(-len(channels) // _USUAL_CHANNELS)]
    names = matching(drawing.channels, channels, "--show") if drawing.channels else usual
    return signal_envelope(entry.recording, list(map(channels.index, names)), drawing.most_bytes, drawing.span_s)


def _in_its_group(segment: Segment, decoding: Decoding) -> Segment:
    """A label such as group3 is no name, if `discover` gave it or if it was saved as a group."""
    if segment.group is not None or segment.label in decoding.facts.mean_repetitions:
        return replace(segment, group=group_number(segment.label) or segment.group)
    return segment


def _segment(segment: Segment, number: Mapping[str, int], drawing: Drawing, *, is_error: bool) -> list[object]:
    """In the order in which timeline.js unpacks it."""
    label_number = number[segment.label] if segment.group is None else None
    return [
        *(_floored_s(segment.onset_s), _floored_s(segment.end_s), label_number, int(is_error), segment.repetitions),
        segment.confidence and round(segment.confidence, 2),
        [round(time_s, 2) for time_s in segment.repetition_onsets_s] if drawing.most_bytes else [],
        *([] if segment.group is None else [segment.group]),
    ]


def _floored_s(time_s: float) -> float:
    """To the millisecond below, so that a label that is saved from the page never passes the recording's end."""
    return math.floor(time_s * 1000 + 1e-6) / 1000


def _identity(entry: Entry, drawing: Drawing) -> str:
    """That of a recording with no file would take its samples."""
    return identity_of(entry.recording) if entry.recording.paths or drawing.most_bytes else ""


def _as_saved(segment: Segment) -> tuple[object, ...]:
    return segment.onset_s, segment.end_s, segment.label, segment.repetitions, segment.group


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]
