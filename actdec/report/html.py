"""The report: one page with its data, script and style inside."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from actdec import __version__
from actdec.base import progress
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.summary import counted
from actdec.decoder.corpus.table import FORMULA
from actdec.decoder.scoring import markdown as tables
from actdec.decoder.scoring.adherence import Adherence
from actdec.decoder.scoring.evaluation import evaluate, pooled
from actdec.decoder.scoring.folds import natural_order
from actdec.frontend.intake import GAP
from actdec.frontend.quality.incidents import NOT_WORN
from actdec.report.diary import diary
from actdec.report.palette import PALETTE
from actdec.report.people import people_by_days
from actdec.report.timeline import storage_key, timeline_data
from actdec.report.wear import Recorded, noting_time, worn_s_by_day

_SIGNAL_BYTES = 6_000_000  # of all recordings together, before packing; as text they take at most a third more
_MOST_DOUBTFUL = 25
_MOST_DIARY_ROWS = 3000


def report_page(
    title: str,
    entries: Sequence[Entry],
    decoded: Mapping[str, Sequence[Segment]] | None,
    incidents: Mapping[str, Sequence[tuple[float, float, str]]],
    shown: Sequence[str] = (),
    rejected: Mapping[str, Sequence[Segment]] | None = None,
    *,
    knows_wear: bool = True,
    asked: Sequence[Adherence] = (),
    span_s: tuple[float, float] | None = None,
) -> str:
    """`shown` are patterns of the channels to draw; by default a few, spread over all.

    Without `knows_wear`, nobody has looked for time not worn, so the diary speaks of recorded time.
    Without `decoded`, the page is for labelling. With `span_s`, only that part of the signal is drawn.
    """
    is_decoded = decoded is not None
    decoded = {entry.name: () for entry in entries} if decoded is None else decoded
    left_out = {entry.name: (rejected or {}).get(entry.name, ()) for entry in entries}
    found = {each.label for e in entries for each in (*e.segments, *decoded[e.name], *left_out[e.name])}
    labels = sorted(found - {BACKGROUND}, key=natural_order)
    number = {label: index for index, label in enumerate(labels)}
    recorded: dict[str, list[Recorded]] = {entry.name: [] for entry in entries}  # filled as the signals are drawn

    def draw(entry: Entry) -> dict[str, Any]:
        name, most_bytes = entry.name, _SIGNAL_BYTES // len(entries)
        noted, own = replace(entry, recording=noting_time(entry.recording, recorded[name])), incidents.get(name, ())
        drawn = timeline_data(noted, decoded[name], left_out[name], own, number, shown, most_bytes, span_s)
        return drawn | {"key": storage_key(entry, decoded[name])}

    def worn_s(entry: Entry) -> dict[str, float]:
        off_s = [(start_s, end_s) for start_s, end_s, what in incidents.get(entry.name, ()) if what in (GAP, NOT_WORN)]
        return worn_s_by_day(entry.recording, recorded[entry.name], off_s)

    data: dict[str, Any] = {
        "labels": labels,
        "palette": PALETTE,
        "isDecoded": is_decoded,
        "formulaPattern": f"^(?:{FORMULA.pattern})",
        "recordings": progress.collect(map(draw, entries), "Drawing", len(entries)),
    }
    everything = [(index, each) for index, entry in enumerate(entries) for each in decoded[entry.name]]
    from_s, to_s = span_s or (0, math.inf)
    doubtful = sorted(
        ((i, s) for i, s in everything if s.confidence is not None and from_s < s.end_s and s.onset_s < to_s),
        key=lambda pair: pair[1].confidence or 0,
    )
    by_subject = evaluate(
        [entry for entry in entries if is_decoded and (entry.segments or entry.holds_no_exercise)], decoded
    )
    subjects, total = sorted(by_subject.items(), key=lambda pair: natural_order(pair[0])), pooled(by_subject)
    wear_s = {entry.name: worn_s(entry) for entry in entries}
    total_s, rows = sum(own[-1].end_s for own in recorded.values() if own), diary(entries, decoded, wear_s)
    has_subjects = len({entry.subject for entry in entries}) > 1

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"decimal": tables.decimal, "percent": tables.percent, "span": _span, "elapsed": _elapsed}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_source("report.html")).render(
        title=title,
        summary=f"{counted(len(entries), 'recording')}, {_span(total_s)}"
        + (f", {counted(len(everything), 'segment')}" if is_decoded else ""),
        is_decoded=is_decoded,
        people=people_by_days(entries, rows, wear_s) if is_decoded and has_subjects else None,
        version=__version__,
        style=Markup(_source("report.css")),
        script=Markup("\n".join(map(_source, ("timeline.js", "labels.js", "editor.js")))),
        data=data,
        number=number,
        names=[entry.name for entry in entries],
        has_subjects=has_subjects,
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


def _span(time_s: float) -> str:
    return f"{time_s:.1f} s" if time_s < 90 else f"{time_s / 60:.1f} min" if time_s < 5400 else f"{time_s / 3600:.1f} h"


def _elapsed(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _source(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text("utf-8")
