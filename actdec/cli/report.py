"""Write one HTML page that works offline, on which to see a diary, or to mark and correct labels.

    actdec report INPUT... DIR    with the --out of `actdec decode` or `actdec crossval`: a diary, to be corrected
    actdec report INPUT...        with no decoding: the signals, to be labelled

The diary is also written beside the page, as diary.tsv, weeks.tsv and progress.tsv; beside NAME.html, as
NAME.diary.tsv and so on. If `actdec measure` has written into DIR, the diary has the ranges and holds too.
The labels of a data directory or a manifest are drawn too, and a decoding is scored against them.
"""

import argparse
import logging
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.options import listed
from actdec.cli.diary_flags import add_diary_flags, add_visit, given_diary
from actdec.cli.flags import add_inputs, checked, read_inputs

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry
    from actdec.decoder.corpus.results import Decoding

log = logging.getLogger(__name__)

EXAMPLE = "actdec report monday.csv decoded --out monday.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    parser.add_argument(
        "--show", type=checked(listed()), default=(), metavar="A,B*", help="channels to draw (default: a few)"
    )
    parser.add_argument(
        "--out", type=Path, metavar="PAGE", help="the page to write (default: DIR/report.html or NAME.html)"
    )
    parser.add_argument("--title", metavar="TEXT", help="the page's heading")
    parser.add_argument("--recording", metavar="NAME", help="only this one of the inputs' recordings")
    parser.add_argument(
        "--span", metavar="FROM,TO", help="only this part, in full detail: seconds, or the page's times"
    )
    parser.add_argument("--subject", metavar="NAME", help="whose the signal files are (default: each file's name)")
    add_visit(parser)
    add_diary_flags(parser)


def read_decoded_inputs(
    arguments: argparse.Namespace, output: Path, subject: str | None = None
) -> tuple[list["Entry"], "Decoding"]:
    from actdec.decoder.corpus.results import read_failed
    from actdec.decoder.scoring.evaluation import read_decoding
    from actdec.report.subjects import with_subjects

    entries = with_subjects(read_inputs(arguments, output, read_failed(arguments.decoded)), subject)
    return read_decoding(entries, arguments.decoded)


def _names_a_decoding(paths: list[Path]) -> bool:
    """A last path that is neither a file nor a data directory was meant as one, and gets that message."""
    from actdec.decoder.corpus.results import SEGMENTS_FILE

    return (paths[-1] / SEGMENTS_FILE).is_file() or (
        len(paths) > 1 and not paths[-1].is_file() and not (paths[-1] / "wav.scp").is_file()
    )


def chosen_recordings(entries: list["Entry"], name: str | None) -> list["Entry"]:
    """The one that --recording names, or else all."""
    names = [entry.name for entry in entries]
    if name is not None and name not in names:
        raise ActdecError(f"--recording: there is no {name!r}. {did_you_mean(name, names)}")
    return [entry for entry in entries if name in (None, entry.name)]


def run(arguments: argparse.Namespace, *, may_draw: bool = True) -> None:
    from actdec.base.atomic import write_together
    from actdec.decoder.corpus.clock import local_clock
    from actdec.report.diary.tables import table_texts
    from actdec.report.html import report_page
    from actdec.report.span import span_s
    from actdec.report.subjects import subjects_of_failed, with_subjects

    folder = arguments.decoded = arguments.inputs.pop() if _names_a_decoding(arguments.inputs) else None
    if not arguments.inputs:
        raise ActdecError(f"{folder}: holds a decoding. Give the inputs that were decoded before it.")
    usual = folder / "report.html" if folder else Path(f"{arguments.inputs[0].resolve().stem}.html")
    out = arguments.out or (usual.with_suffix(".span.html") if arguments.span else usual)
    if out.is_file() and out.suffix.lower() not in (".html", ".htm"):
        raise ActdecError(f"{out}: is no page, and would be lost. Name a .html file.")
    if arguments.corrections and not folder:
        raise ActdecError("--corrections: there is no decoding to correct. Give its folder after the inputs.")
    if folder:
        every, decoding = read_decoded_inputs(arguments, out, arguments.subject)
    else:
        every, decoding = with_subjects(read_inputs(arguments, out), arguments.subject), None
    entries = chosen_recordings(every, arguments.recording)
    if arguments.span and len(entries) > 1:
        raise ActdecError(
            f"--span: there are {len(entries)} recordings. Name one with --recording, such as {entries[0].name!r}."
        )
    diary = None
    if decoding:
        unopened = subjects_of_failed(arguments.inputs, decoding.failures, arguments.subject)
        diary = given_diary(arguments, every, decoding, unopened)
    first = entries[0]
    clock = diary.coverage[first.name].clock if diary else local_clock(first.recording)
    title = arguments.title or (first.name if len(entries) == 1 else "Decoded exercises" if folder else "Recordings")
    span = span_s(clock, arguments.span) if arguments.span else None
    is_whole = not span and len(entries) == len(every)  # a look at one part must not replace the study's tables
    command = arguments.command_words if is_whole else ()
    page = report_page(
        title,
        entries,
        decoding,
        diary,
        shown=arguments.show,
        span_s=span,
        command=command,
        may_draw=may_draw,
        visits=arguments.visit,
    )
    tables = table_texts(diary, decoding, out) if diary and decoding and is_whole else {}
    write_together({out: page} | tables)
    print(out)
    if tables:
        log.info("The diary as tables: %s", ", ".join(map(str, tables)))
    if diary and diary.corrections:
        log.info("segments.tsv, sets.tsv and repetitions.tsv stay as they were decoded, without the corrections.")
