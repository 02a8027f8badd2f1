"""Compare decoded segments with the reference labels, and print the scores as Markdown tables.

With logs or a prescription, a table also shows what was asked and what was done, by exercise and day.
"""

import argparse
import json
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.cli.flags import add_prescription

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry, Segment
    from actdec.decoder.scoring.adherence import Prescription

EXAMPLE = "actdec score data decoded --timeline"
TIMELINE_RECORDINGS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="the data directory with the reference labels")
    parser.add_argument("decoded", type=Path, metavar="DIR", help="the --out of `actdec decode` or `actdec crossval`")
    parser.add_argument("--trials", action="store_true", help="show accuracy, the measure for pre-cut trials")
    add_prescription(parser)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print every figure as JSON")
    form.add_argument("--timeline", action="store_true", help="also draw the first recordings as text")


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.scoring.adherence import adherence, read_prescription
    from actdec.decoder.scoring.evaluation import evaluate, plain_scores, read_decoded
    from actdec.decoder.scoring.timeline import text_timeline

    entries, decoded = read_decoded(read_data_dir(arguments.data), arguments.decoded)
    prescription = arguments.prescription and read_prescription(arguments.prescription)
    if arguments.json:
        asked = [asdict(row) for row in adherence(entries, decoded, prescription)]
        print(
            json.dumps(
                plain_scores(evaluate(entries, decoded)) | ({"asked_and_done": asked} if asked else {}), indent=2
            )
        )
        return
    print_scores(entries, decoded, prescription, trials=arguments.trials)
    if arguments.timeline:
        shown, width = entries[:TIMELINE_RECORDINGS], shutil.get_terminal_size((100, 24)).columns
        print(f"\n### Timeline ({len(shown)} of {len(entries)} recordings)\n")
        print(f"```\n{text_timeline(shown, decoded, width)}\n```")


def print_scores(
    entries: Sequence["Entry"],
    decoded: Mapping[str, Sequence["Segment"]],
    prescription: "Prescription | None" = None,
    *,
    trials: bool = False,
) -> None:
    from actdec.decoder.scoring.adherence import adherence
    from actdec.decoder.scoring.evaluation import evaluate
    from actdec.decoder.scoring.markdown import score_tables, table_of

    asked = table_of([row.cells() for row in adherence(entries, decoded, prescription)])
    sections = [f"### Asked and done\n\n{asked}"] if asked else []
    if not asked or any(entry.segments or entry.holds_no_exercise for entry in entries):
        sections.append(score_tables(evaluate(entries, decoded), trials=trials))
    print("\n\n".join(sections))
