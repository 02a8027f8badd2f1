"""The report: one page with its data, script and style inside."""

from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from actdec import __version__
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.summary import counted
from actdec.decoder.report.diary import diary
from actdec.decoder.report.envelope import signal_envelope
from actdec.decoder.report.palette import styles
from actdec.decoder.scoring.evaluation import evaluate, pooled
from actdec.decoder.scoring.folds import natural_order
from actdec.decoder.scoring.measures import match_events
from actdec.decoder.scoring.tables import decimal, percent, summary_cells
from actdec.frontend import progress
from actdec.frontend.names import matching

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
) -> str:
    """`shown` are patterns of the channels to draw; by default a few, spread over all."""
    found = {each.label for entry in entries for each in (*entry.segments, *decoded[entry.name])}
    labels = sorted(found - {BACKGROUND}, key=natural_order)
    number = {label: index for index, label in enumerate(labels)}
    drawn = (
        _recording(e, decoded[e.name], incidents.get(e.name, ()), number, shown, _SIGNAL_BYTES // len(entries))
        for e in entries
    )
    data: dict[str, Any] = {
        "labels": [[label, *style] for label, style in styles(labels).items()],
        "recordings": progress.collect(drawn, "Drawing", len(entries)),
    }
    everything = [(index, each) for index, entry in enumerate(entries) for each in decoded[entry.name]]
    doubtful = sorted(
        ((i, s) for i, s in everything if s.confidence is not None), key=lambda pair: pair[1].confidence or 0
    )
    by_subject = evaluate([entry for entry in entries if entry.segments], decoded)
    total_s, rows = sum(recording["duration"] for recording in data["recordings"]), diary(entries, decoded)

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"decimal": decimal, "percent": percent, "span": _span}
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
        doubtful=doubtful[:_MOST_DOUBTFUL],
        total=pooled(by_subject) if by_subject else None,
        subjects={name: summary_cells(by_subject[name]) for name in sorted(by_subject, key=natural_order)},
        background=BACKGROUND,
    )


def _recording(
    entry: Entry,
    found: Sequence[Segment],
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

    def listed(segments: Sequence[Segment], right: set[int]) -> list[list[object]]:
        return [
            _segment(each, number[each.label], is_error=bool(true) and i not in right)
            for i, each in enumerate(segments)
        ]

    return signal_envelope(recording, [recording.channels.index(name) for name in names], most_bytes) | {
        "name": entry.name,
        "start": start and start.replace(tzinfo=None).isoformat(timespec="milliseconds"),
        "decoded": listed(found, {index for _, index in hits}),
        "reference": listed(true, {index for index, _ in hits}),
        "incidents": list(incidents),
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
    return resources.files("actdec.decoder.report").joinpath("page", name).read_text("utf-8")
