"""Write one HTML page that works offline: a timeline to zoom, a diary, the least certain segments, and any scores.

Give the inputs that were decoded. The labels of a data directory or a manifest are drawn and scored too.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.base.options import listed
from actdec.cli.flags import add_inputs, add_prescription, checked, read_inputs

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry, Segment

EXAMPLE = "actdec report monday.csv decoded --out monday.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    parser.add_argument("decoded", type=Path, metavar="DIR", help="the --out of `actdec decode` or `actdec crossval`")
    parser.add_argument(
        "--show", type=checked(listed()), default=(), metavar="A,B*", help="channels to draw (default: a few)"
    )
    parser.add_argument("--out", type=Path, metavar="PAGE", help="the page to write (default: DIR/report.html)")
    parser.add_argument("--title", metavar="TEXT", help="the page's heading")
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
    # A signal file has no subject but its path, which does not belong on a page that is passed on.
    entries = [
        replace(entry, subject="") if entry.subject == str(entry.recording.paths[0]) else entry for entry in entries
    ]
    return entries, {entry.name: decoded.get(entry.name, []) for entry in entries}


def run(arguments: argparse.Namespace) -> None:
    from actdec.base.atomic import atomic_write
    from actdec.decoder.corpus.results import INCIDENTS_FILE, read_incidents, read_rejected
    from actdec.decoder.scoring.adherence import adherence, read_prescription
    from actdec.report.html import report_page

    out = arguments.out or arguments.decoded / "report.html"
    if out.is_file() and out.suffix.lower() not in (".html", ".htm"):
        raise ActdecError(f"{out}: is no page, and would be lost. Name a .html file.")
    entries, decoded = read_decoded_inputs(arguments, out)
    title = arguments.title or (entries[0].name if len(entries) == 1 else "Decoded exercises")
    incidents, rejected = read_incidents(arguments.decoded), read_rejected(arguments.decoded)
    knows_wear = (arguments.decoded / INCIDENTS_FILE).is_file()
    asked = adherence(entries, decoded, arguments.prescription and read_prescription(arguments.prescription))
    page = report_page(title, entries, decoded, incidents, arguments.show, rejected, knows_wear=knows_wear, asked=asked)
    with atomic_write(out) as file:
        file.write(page)
    print(out)
