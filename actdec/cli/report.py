"""Write one HTML page that works offline, on which to see a diary, or to mark and correct labels.

    actdec report INPUT... DIR    with the --out of `actdec decode` or `actdec crossval`: a diary, to be corrected
    actdec report INPUT...        with no decoding: the signals, to be labelled

The labels of a data directory or a manifest are drawn too, and a decoding is scored against them.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.options import listed
from actdec.cli.flags import add_inputs, add_prescription, checked, read_inputs

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry, Segment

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
    add_prescription(parser)


def read_decoded_inputs(
    arguments: argparse.Namespace, output: Path
) -> tuple[list["Entry"], dict[str, list["Segment"]]]:
    from actdec.decoder.corpus.results import SEGMENTS_FILE, read_failed
    from actdec.decoder.scoring.evaluation import read_decoded

    if not (arguments.decoded / SEGMENTS_FILE).is_file():
        raise ActdecError(
            f"{arguments.decoded}: has no {SEGMENTS_FILE}. Give the inputs first, "
            "and then the --out of `actdec decode`."
        )
    entries, decoded = read_decoded(read_inputs(arguments, output, read_failed(arguments.decoded)), arguments.decoded)
    return _without_paths(entries), {entry.name: decoded.get(entry.name, []) for entry in entries}


def _without_paths(entries: list["Entry"]) -> list["Entry"]:
    """A signal file has no subject but its path, which does not belong on a page that is passed on."""
    return [replace(each, subject="") if each.subject == str(each.recording.paths[0]) else each for each in entries]


def _names_a_decoding(paths: list[Path]) -> bool:
    """A last path that is neither a file nor a data directory was meant as one, and gets that message."""
    from actdec.decoder.corpus.results import SEGMENTS_FILE

    return (paths[-1] / SEGMENTS_FILE).is_file() or (
        len(paths) > 1 and not paths[-1].is_file() and not (paths[-1] / "wav.scp").is_file()
    )


def _chosen(entries: list["Entry"], arguments: argparse.Namespace) -> list["Entry"]:
    names = [entry.name for entry in entries]
    if arguments.recording and arguments.recording not in names:
        raise ActdecError(
            f"--recording: there is no {arguments.recording!r}. {did_you_mean(arguments.recording, names)}"
        )
    if arguments.span and not arguments.recording and len(entries) > 1:
        raise ActdecError(
            f"--span: there are {len(entries)} recordings. Name one with --recording, such as {names[0]!r}."
        )
    return [entry for entry in entries if arguments.recording in (None, entry.name)]


def run(arguments: argparse.Namespace) -> None:
    from actdec.base.atomic import atomic_write
    from actdec.decoder.corpus.results import INCIDENTS_FILE, read_incidents, read_rejected
    from actdec.decoder.scoring.adherence import adherence, read_prescription
    from actdec.report.html import report_page
    from actdec.report.span import span_s

    folder = arguments.decoded = arguments.inputs.pop() if _names_a_decoding(arguments.inputs) else None
    if not arguments.inputs:
        raise ActdecError(f"{folder}: holds a decoding. Give the inputs that were decoded before it.")
    usual = folder / "report.html" if folder else Path(f"{arguments.inputs[0].resolve().stem}.html")
    out = arguments.out or (usual.with_suffix(".span.html") if arguments.span else usual)
    if out.is_file() and out.suffix.lower() not in (".html", ".htm"):
        raise ActdecError(f"{out}: is no page, and would be lost. Name a .html file.")
    entries, decoded = (
        read_decoded_inputs(arguments, out) if folder else (_without_paths(read_inputs(arguments, out)), None)
    )
    entries = _chosen(entries, arguments)
    title = arguments.title or (
        entries[0].name if len(entries) == 1 else "Decoded exercises" if folder else "Recordings"
    )
    prescription = arguments.prescription and read_prescription(arguments.prescription)
    page = report_page(
        title,
        entries,
        decoded,
        read_incidents(folder) if folder else {},
        arguments.show,
        read_rejected(folder) if folder else {},
        knows_wear=bool(folder and (folder / INCIDENTS_FILE).is_file()),
        asked=() if decoded is None else adherence(entries, decoded, prescription),
        span_s=span_s(entries[0].recording, arguments.span) if arguments.span else None,
    )
    with atomic_write(out) as file:
        file.write(page)
    print(out)
