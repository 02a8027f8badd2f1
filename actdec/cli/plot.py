"""Draw a figure as PNG, SVG or PDF, by the suffix of --out.

timeline INPUT DIR    a recording's signals under its decoded segments, other exercise and any labels
confusion DATA DIR    the confusion matrix of the segments
progress INPUT DIR    one person's dose and range of each exercise, by week
overlay INPUT DIR     the repetitions of one recording's sets over those of the visit, after `actdec measure`
sweep DIR             the scores of each value of a flag, from `actdec tune`
lda MODEL             each activity's states in the LDA space
states MODEL          each activity's course: how long its states last, and what the sensors read in them
"""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError, did_you_mean, optional_module
from actdec.base.options import integer, listed, number
from actdec.cli.diary_flags import add_diary_flags, add_visit, given_diary
from actdec.cli.flags import add_options, checked
from actdec.cli.report import chosen_recordings, read_decoded_inputs
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from actdec.decoder.corpus.records import Entry
    from actdec.decoder.corpus.results import Decoding

EXAMPLE = "actdec plot timeline data decoded --recording monday --span 60,120 --out timeline.svg"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=list(_FIGURES), metavar="FIGURE", help=", ".join(_FIGURES))
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="as listed above")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="a .png, .svg or .pdf file")
    parser.add_argument("--recording", metavar="NAME", help="timeline, overlay: which one (default: the first)")
    parser.add_argument("--subject", metavar="NAME", help="progress, overlay: whose (default: the first person's)")
    parser.add_argument(
        "--exercise",
        type=checked(listed()),
        metavar="A,B*",
        help="progress, overlay, states: which ones (default: all; for states, the first four)",
    )
    add_visit(parser)
    parser.add_argument(
        "--span", type=checked(listed(number(0))), metavar="FROM,TO", help="timeline: in seconds (default: all)"
    )
    parser.add_argument(
        "--show",
        type=checked(listed()),
        metavar="A,B*",
        help="timeline, states: channels (default: the first three; for states, the four that weigh most)",
    )
    parser.add_argument(
        "--fuse", action="store_true", help="timeline: the signal files are the sensors of one recording"
    )
    parser.add_argument("--flag", metavar="NAME", help="sweep: which one (default: the first that was varied)")
    parser.add_argument(
        "--dimensions", type=checked(listed(integer(1))), default=(1, 2), metavar="X,Y", help="lda (default: 1,2)"
    )
    add_diary_flags(parser)
    add_options(parser, ReadOptions, "reading signal files")


def run(arguments: argparse.Namespace) -> None:
    if arguments.out.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ActdecError(f"--out: got {arguments.out}; end it in .png, .svg or .pdf.")
    if (len(arguments.paths) > 1) != (arguments.kind in ("timeline", "confusion", "progress", "overlay")):
        raise ActdecError(
            f"{arguments.kind}: got {len(arguments.paths)} path(s). `actdec plot --help` lists what it takes."
        )
    if arguments.exercise and arguments.kind not in ("progress", "overlay", "states"):
        raise ActdecError("--exercise: is only for the figures progress and overlay, and for states. Leave it out.")
    if arguments.kind not in ("progress", "overlay"):
        for name in (name for name in ("corrections", "prescription", "visit") if getattr(arguments, name)):
            raise ActdecError(f"--{name}: is only for the figures progress and overlay. Leave it out.")
    optional_module("matplotlib", "plots")
    from actdec.report.figures import save_figure

    save_figure(_FIGURES[arguments.kind](arguments), arguments.out)
    print(arguments.out)


def _decoded_inputs(arguments: argparse.Namespace) -> tuple[list["Entry"], "Decoding"]:
    *arguments.inputs, arguments.decoded = arguments.paths
    return read_decoded_inputs(arguments, arguments.out, arguments.subject)


def _timeline(arguments: argparse.Namespace) -> "Figure":
    from actdec.base.names import matching
    from actdec.report import figures

    entries, decoding = _decoded_inputs(arguments)
    entry, *_ = chosen_recordings(entries, arguments.recording)
    span_s, names = arguments.span or (0.0, entry.recording.measure_duration_s()), entry.recording.channels
    if len(span_s) != 2 or span_s[0] >= span_s[1]:
        raise ActdecError("--span: give a start and a later end in seconds, as 60,120.")
    shown = matching(arguments.show, names, "--show") if arguments.show else names[:3]
    return figures.timeline(entry, decoding.with_other(entry.name), shown, span_s)


def _confusion(arguments: argparse.Namespace) -> "Figure":
    from actdec.decoder.scoring.evaluation import evaluate, pooled
    from actdec.report import figures

    entries, decoding = _decoded_inputs(arguments)
    if not any(entry.segments for entry in entries):
        raise ActdecError(f"{arguments.inputs[0]}: has no labels to compare with. Give a data directory.")
    return figures.confusion(pooled(evaluate(entries, decoding.segments)))


def _progress(arguments: argparse.Namespace) -> "Figure":
    from actdec.report.progress import figures
    from actdec.report.progress.weeks import histories

    people = histories(given_diary(arguments, *_decoded_inputs(arguments)))
    if (subject := arguments.subject or next(iter(people))) not in people:
        raise _no_such_subject(subject, people)
    if not people[subject]:
        raise ActdecError(
            f"{subject}: has no exercise on a day with a date. "
            "Give `start_time` in the manifest, or name another --subject."
        )
    return figures.progress({label: people[subject][label] for label in _chosen_labels(arguments, people[subject])})


def _overlay(arguments: argparse.Namespace) -> "Figure":
    from actdec.report.progress import figures
    from actdec.report.progress.visits import comparisons

    entries, decoding = _decoded_inputs(arguments)
    theirs = [entry for entry in entries if arguments.subject in (None, entry.subject)]
    if not theirs:
        raise _no_such_subject(arguments.subject, {entry.subject for entry in entries})
    entry, *_ = chosen_recordings(theirs, arguments.recording)
    own = comparisons(given_diary(arguments, entries, decoding), arguments.visit).get(entry.subject, {})
    own = {label: each.of_recordings([entry.name]) for label, each in own.items()}
    if not (measured := [label for label, each in own.items() if each.sets]):
        raise ActdecError(
            f"{entry.name}: has no measured repetition. "
            f"Run `actdec measure` with --segments {arguments.decoded}, or name another --recording."
        )
    return figures.overlay({label: own[label] for label in _chosen_labels(arguments, measured)})


def _no_such_subject(subject: str, subjects: Iterable[str]) -> ActdecError:
    return ActdecError(f"--subject: there is no {subject!r}. {did_you_mean(subject, sorted(subjects))}")


def _chosen_labels(arguments: argparse.Namespace, labels: Iterable[str]) -> list[str]:
    from actdec.base.names import matching

    return matching(arguments.exercise or ["*"], list(labels), "--exercise", "exercise")


def _sweep(arguments: argparse.Namespace) -> "Figure":
    from actdec.decoder.corpus.table import read_table
    from actdec.report import figures

    (folder,) = arguments.paths
    rows = [row for row in read_table(folder / "attempts.tsv", ["flag", "value"]) if row.text("value")]
    flags = list(dict.fromkeys(row.text("flag") for row in rows))
    if (flag := arguments.flag or next(iter(flags), "")) not in flags:
        raise ActdecError(f"--flag: {flag!r} was not varied. {did_you_mean(flag, flags)}")
    rows = [row for row in rows if row.text("flag") == flag]
    measures = {title: [row.number(title) for row in rows] for title in ("Event F1", "Frame F1")}
    return figures.sweep(flag.split()[0], [row.text("value") for row in rows], measures)


def _lda(arguments: argparse.Namespace) -> "Figure":
    from actdec.decoder.model.file import load_model
    from actdec.report import figures

    (path,) = arguments.paths
    model = load_model(path)
    count = len(model.lda.offset) if model.lda else 0
    if len(arguments.dimensions) != 2 or max(arguments.dimensions) > count:
        raise ActdecError(f"{path}: has {count} LDA dimensions. Give two of them with --dimensions.")
    return figures.lda_space(model, tuple(number - 1 for number in arguments.dimensions))


def _states(arguments: argparse.Namespace) -> "Figure":
    from actdec.decoder.model.file import load_model
    from actdec.report import figures

    return figures.state_courses(load_model(*arguments.paths), arguments.exercise, arguments.show)


_FIGURES = {
    "timeline": _timeline,
    "confusion": _confusion,
    "progress": _progress,
    "overlay": _overlay,
    "sweep": _sweep,
    "lda": _lda,
    "states": _states,
}
