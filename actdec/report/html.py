"""The report: one page with its data, script and style inside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from actdec import __version__
from actdec.base import progress
from actdec.base.names import matching
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.summary import counted
from actdec.decoder.scoring import markdown as tables
from actdec.decoder.scoring.adherence import Adherence
from actdec.decoder.scoring.evaluation import evaluate, pooled
from actdec.decoder.scoring.folds import natural_order
from actdec.decoder.scoring.measures import match_events
from actdec.frontend.intake import GAP
from actdec.frontend.quality.incidents import NOT_WORN
from actdec.report.diary import diary
from actdec.report.envelope import signal_envelope
from actdec.report.palette import styles
from actdec.report.wear import Recorded, noting_time, worn_s_by_day

_SIGNAL_BYTES = 6_000_000  # of all recordings together, before packing; as text they take at most a third more
_USUAL_CHANNELS = 4
_MOST_DOUBTFUL = 25
_MOST_DIARY_ROWS = 3000


def report_page(
    title: str,
    entries: Sequence[Entry],
    decoded: Mapping[str, Sequence[Segment]],
    incidents: Mapping[str, Sequence[tuple[float, float, str]]],
    shown: Sequence[str] = (),
    rejected: Mapping[str, Sequence[Segment]] | None = None,
    *,
    knows_wear: bool = True,
    asked: Sequence[Adherence] = (),
) -> str:
    """`shown` are patterns of the channels to draw; by default a few, spread over all.

    Without `knows_wear`, nobody has looked for time not worn, so the diary speaks of recorded time.
    """
    left_out = {entry.name: (rejected or {}).get(entry.name, ()) for entry in entries}
    found = {each.label for e in entries for each in (*e.segments, *decoded[e.name], *left_out[e.name])}
    labels = sorted(found - {BACKGROUND}, key=natural_order)
    number = {label: index for index, label in enumerate(labels)}
    wear_s: dict[str, dict[str, float]] = {}

    def draw(entry: Entry) -> dict[str, Any]:
        name, own = entry.name, incidents.get(entry.name, ())
        recorded: list[Recorded] = []
        entry = replace(entry, recording=noting_time(entry.recording, recorded))
        drawn = _recording(entry, decoded[name], left_out[name], own, number, shown, _SIGNAL_BYTES // len(entries))
        off_s = [(start_s, end_s) for start_s, end_s, what in own if what in (GAP, NOT_WORN)]
        wear_s[name] = worn_s_by_day(entry.recording, recorded, off_s)
        return drawn

    data: dict[str, Any] = {
        "labels": [[label, *style] for label, style in styles(labels).items()],
        "recordings": progress.collect(map(draw, entries), "Drawing", len(entries)),
    }
    everything = [(index, each) for index, entry in enumerate(entries) for each in decoded[entry.name]]
    doubtful = sorted(
        ((i, s) for i, s in everything if s.confidence is not None), key=lambda pair: pair[1].confidence or 0
    )
    by_subject = evaluate([entry for entry in entries if entry.segments or entry.holds_no_exercise], decoded)
    subjects, total = sorted(by_subject.items(), key=lambda pair: natural_order(pair[0])), pooled(by_subject)
    total_s, rows = sum(recording["duration"] for recording in data["recordings"]), diary(entries, decoded, wear_s)

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"decimal": tables.decimal, "percent": tables.percent, "span": _span}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_source("report.html")).render(
        title=title,
        summary=f"{counted(len(entries), 'recording')}, {_span(total_s)}, {counted(len(everything), 'segment')}",
        version=__version__,
        style=Markup(_source("report.css")),
        script=Markup(_source("report.js")),
        data=data,
        number=number,
        names=[entry.name for entry in entries],
        has_subjects=len({entry.subject for entry in entries}) > 1,
        diary=rows[:_MOST_DIARY_ROWS],
        diary_left_out=max(0, len(rows) - _MOST_DIARY_ROWS),
        asked=asked[:_MOST_DIARY_ROWS],
        doubtful=doubtful[:_MOST_DOUBTFUL],
        knows_wear=knows_wear,
        rejected_count=sum(map(len, left_out.values())),
        total=total if by_subject else None,
        subjects=[{"Subject": name, **tables.summary_cells(scores)} for name, scores in subjects],
        counts=tables.count_rows(tables.counts_by_activity(total), "Exercise"),
        false_sets=tables.false_set_rows([*subjects, (tables.ALL, total)], "Subject"),
        false_set_note=tables.false_set_note(total),
        background=BACKGROUND,
    )


def _recording(
    entry: Entry,
    found: Sequence[Segment],
    rejected: Sequence[Segment],
    incidents: Sequence[tuple[float, float, str]],
    number: Mapping[str, int],
    shown: Sequence[str],
    most_bytes: int,
) -> dict[str, Any]:
    recording, true = entry.recording, [segment for segment in entry.segments if segment.label != BACKGROUND]
    names = (
        matching(shown, recording.channels, "--show")
        if shown
        else recording.channels[:: -(-len(recording.channels) // _USUAL_CHANNELS)]
    )
    hits, start = match_events(true, found), recording.start_time
    start = start.astimezone(recording.zone) if start and recording.zone else start
    is_scored = bool(true) or entry.holds_no_exercise

    def listed(segments: Sequence[Segment], right: set[int]) -> list[list[object]]:
        return [
            _segment(each, number[each.label], is_error=is_scored and i not in right) for i, each in enumerate(segments)
        ]

    return signal_envelope(recording, [recording.channels.index(name) for name in names], most_bytes) | {
        "name": entry.name,
        "start": start and start.replace(tzinfo=None).isoformat(timespec="milliseconds"),
        "decoded": listed(found, {index for _, index in hits}),
        "reference": listed(true, {index for index, _ in hits}),
        "rejected": [_segment(each, number[each.label], is_error=False) for each in rejected],
        "incidents": [each for each in incidents if each[2] != NOT_WORN],
        "notWorn": [each for each in incidents if each[2] == NOT_WORN],
    }


def _segment(segment: Segment, label_number: int, *, is_error: bool) -> list[object]:
    """In the order in which report.js unpacks it."""
    return [
        *(round(segment.onset_s, 3), round(segment.end_s, 3), label_number, int(is_error), segment.repetitions),
        segment.confidence and round(segment.confidence, 2),
        segment.clock and f"{segment.clock:%Y-%m-%d %H:%M:%S}",
        [round(time_s, 2) for time_s in segment.repetition_onsets_s],
    ]


def _span(time_s: float) -> str:
    return f"{time_s:.1f} s" if time_s < 90 else f"{time_s / 60:.1f} min" if time_s < 5400 else f"{time_s / 3600:.1f} h"


def _source(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text("utf-8")
