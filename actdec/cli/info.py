"""Show what a signal, label or model file holds, and what was assumed in reading it."""

import argparse
import json
import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from actdec.base.errors import ActdecError
from actdec.cli.flags import add_options, given_options
from actdec.decoder.corpus.labelfiles.label_options import ALL_TIERS, LabelOptions
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.logsheets.rows import LogSheet

log = logging.getLogger(__name__)

EXAMPLE = "actdec info monday.csv --rate 100"
_HEAVIEST = 6
_SHOWN_ROWS = 30  # of a log
_SHOWN_COUNTS = 12  # of a label

Facts = tuple[dict[str, Any], list[tuple[str, str]]]  # for JSON, and as titled lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a signal, label or model file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    of_model = parser.add_mutually_exclusive_group()
    of_model.add_argument(
        "--methods", action="store_true", help="of a model: print a paragraph for a paper's methods, with references"
    )
    of_model.add_argument(
        "--states", action="store_true", help="of a model: print a table of each state's duration and mean readings"
    )
    add_options(parser, ReadOptions, "reading signals")
    add_options(parser, LabelOptions, "reading labels")


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.archive import archive_kind
    from actdec.decoder.corpus.labelfiles.reading import holds_only_labels
    from actdec.decoder.corpus.manifest import is_manifest
    from actdec.decoder.scoring.markdown import printable

    path, reading = arguments.file, ReadOptions(**given_options(arguments, ReadOptions))
    labelling = LabelOptions(**given_options(arguments, LabelOptions))
    if path.is_dir():
        raise ActdecError(f"{path}: is a folder. Name a file; `actdec validate` describes a data directory.")
    if is_manifest(path):
        raise ActdecError(f"{path}: is a manifest. `actdec import {path} DATA` reads and checks its files.")
    is_model = path.suffix == ".actdec" or (path.is_file() and archive_kind(path))
    if arguments.methods or arguments.states:
        flag, show = ("--methods", _print_methods) if arguments.methods else ("--states", _print_states)
        if not is_model:
            raise ActdecError(f"{flag}: {path} is no model. Give a file that `actdec train` or `adapt` wrote.")
        show(path, as_json=arguments.json)
        return
    if is_model:
        facts, lines = _model_facts(path)
    elif holds_only_labels(path, labelling, reading):
        facts, lines = _label_facts(path, reading, labelling)
    else:
        facts, lines = _signal_facts(path, reading)
    print(json.dumps(facts) if arguments.json else "\n".join(f"{title:10}{printable(text)}" for title, text in lines))


def _print_methods(path: Path, *, as_json: bool) -> None:
    from actdec import __version__
    from actdec.decoder.model.file import load_model
    from actdec.decoder.model.methods import methods_of
    from actdec.decoder.scoring.markdown import printable

    methods = methods_of(load_model(path), __version__)
    lines = [printable(methods.paragraph), "", "References", *methods.references]
    print(json.dumps(methods._asdict()) if as_json else "\n".join(lines))


def _print_states(path: Path, *, as_json: bool) -> None:
    from actdec.decoder.model.courses import course_columns, course_table
    from actdec.decoder.model.file import load_model

    model = load_model(path)
    print(json.dumps(course_columns(model)) if as_json else course_table(model).removesuffix("\n"))


def _signal_facts(path: Path, options: ReadOptions) -> Facts:
    from actdec.frontend.readers.signals import open_signal
    from actdec.frontend.signal.sensors import stated_units

    recording = open_signal(path, options)
    duration_s, start_time = recording.measure_duration_s(), recording.start_time and recording.start_time.isoformat()
    units = [unit.name for unit in stated_units(recording)]
    facts = {
        "kind": "signal",
        "rate_hz": recording.rate_hz,
        "channels": recording.channels,
        "units": units,
        "duration_s": duration_s,
        "start_time": start_time,
        "assumptions": recording.assumptions,
    }
    return facts, [
        ("rate", f"{recording.rate_hz:.10g} Hz"),
        ("channels", f"{len(recording.channels)}: {', '.join(recording.channels)}"),
        *_unit_lines(recording.channels, units),
        ("duration", f"{duration_s:.3f} s"),
        ("start", start_time or "not given"),
        *(("assumed", assumption) for assumption in recording.assumptions),
    ]


def _unit_lines(channels: Sequence[str], units: Sequence[str]) -> Iterator[tuple[str, str]]:
    for unit in dict.fromkeys(filter(None, units)):
        yield "unit", f"{unit}: {', '.join(name for name, own in zip(channels, units, strict=True) if own == unit)}"


def _label_facts(path: Path, reading: ReadOptions, options: LabelOptions) -> Facts:
    from actdec.decoder.corpus.label_checks import between
    from actdec.decoder.corpus.labelfiles.marks import Timeline
    from actdec.decoder.corpus.labelfiles.reading import LabelFile, of_tiers

    file, timeline = LabelFile(path, options), Timeline(reading.rate, date_order=reading.date_order)
    if file.is_log:
        return _log_facts(file.log_sheet(timeline))
    marks = of_tiers(path, file.all_marks(timeline), options.tier or (ALL_TIERS,))
    spans = [mark for mark in marks if mark.end_s != mark.start_s]
    listed = [
        {
            "onset": m.start_s,
            "duration": between(m.start_s, m.end_s, "").duration_s,
            "label": m.label,
            "repetitions": m.repetitions,
        }
        | ({"tier": m.tier} if m.tier else {})
        for m in spans
    ]
    extent = f", from {min(m.start_s for m in spans):.3f} to {max(m.end_s for m in spans):.3f} s" if spans else ""
    tiers = Counter(mark.tier for mark in spans if mark.tier)
    return {"kind": "labels", "segments": listed, "tiers": list(tiers), "points": len(marks) - len(spans)}, [
        ("segments", f"{len(spans)}{extent}"),
        *[("points", f"{len(marks) - len(spans)}, which are not used")] * (len(marks) > len(spans)),
        *(("tier", f"{tier} ({count})") for tier, count in tiers.items()),
        *_label_lines((mark.label, mark.repetitions) for mark in spans),
    ]


def _label_lines(sets: Iterable[tuple[str, int | None]]) -> Iterator[tuple[str, str]]:
    """How often each label occurs, and the repetitions of its first sets."""
    by_label = defaultdict(list)
    for label, repetitions in sets:
        by_label[label].append(repetitions)
    for label, counts in sorted(by_label.items()):
        line = f"{label} ({len(counts)})"
        if known := [count for count in counts if count is not None]:
            shown = ", ".join("no count" if count is None else str(count) for count in counts[:_SHOWN_COUNTS])
            line += f": repetitions {shown}{', ...' * (len(counts) > _SHOWN_COUNTS)}; {sum(known)} in all"
        yield "label", line


def _log_facts(sheet: "LogSheet") -> Facts:
    sets, by_label = [], Counter[str]()
    lines: list[tuple[str, str]] = []
    for row in sheet.rows:
        context = {
            "subject": row.subject,
            "recording": row.recording,
            "days": row.schedule.is_dated and str(row.schedule),
        }
        context = {key: value for key, value in context.items() if value}
        for dose in row.sets:
            extras = {key: value for key, value in vars(dose).items() if value}
            sets.append({"label": row.label, "repetitions": None} | extras | context)
            by_label[row.label] += 1
        if len(lines) < _SHOWN_ROWS:
            lines.append(("row", "; ".join([row.summary, *map(str, context.values())])))
    notes = [note.removeprefix(str(sheet.path)).lstrip(",: ") for note in sheet.notes.assumptions]
    for doubt in sheet.notes.doubts:
        log.warning(doubt)
    facts = {"kind": "labels", "segments": [], "log": sets, "tiers": [], "points": 0}
    return facts | {"columns": sheet.columns, "assumptions": notes, "warnings": sheet.notes.doubts}, [
        ("log", f"{len(sets)} sets, with no times"),
        *(("column", f"{title}: {meaning}") for title, meaning in sheet.columns.items()),
        *lines,
        *[("", f"and {len(sheet.rows) - len(lines)} more rows; --json lists them")] * (len(sheet.rows) > len(lines)),
        *(("label", f"{label} ({count})") for label, count in sorted(by_label.items())),
        *(("assumed", note) for note in notes),
    ]


def _model_facts(path: Path) -> Facts:
    from actdec.decoder.model.file import load_model, stored_format
    from actdec.decoder.model.summary import activity_facts, channel_weights, frames_in_words
    from actdec.decoder.training.request import config_text

    model = load_model(path)
    activities, weights, frontend = activity_facts(model), channel_weights(model), model.frontend
    units = frontend.input_units or [""] * len(frontend.plan.inputs)
    facts = {
        "kind": "model",
        "rate_hz": frontend.framing.rate_hz,
        "channels": frontend.plan.inputs,
        "units": units,
        "activities": activities,
        "format_version": stored_format(path),
    }
    descriptions = (
        f"{each['label']}: {each['topology']}, {each['states']} states, {each['gaussians']} Gaussians"
        + (f", about {each['expected_duration_s']:g} s" if each["expected_duration_s"] else "")
        + (f" in cycles of {each['cycle_s']:g} s" if each["cycle_s"] else "")
        for each in activities
    )
    return facts | {"channel_weights": weights, "settings": model.settings.plain()}, [
        ("format", str(facts["format_version"])),
        ("rate", f"{frontend.framing.rate_hz:.10g} Hz"),
        ("frames", frames_in_words(frontend.framing)),
        ("channels", f"{len(frontend.plan.inputs)}: {', '.join(frontend.plan.inputs)}"),
        *_unit_lines(frontend.plan.inputs, units),
        ("heaviest", ", ".join(f"{name} {share:.0%}" for name, share in list(weights.items())[:_HEAVIEST])),
        *(("activity", description) for description in descriptions),
        *(("setting", line) for line in config_text(model.settings).splitlines()),
    ]
