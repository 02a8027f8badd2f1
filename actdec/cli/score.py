"""Compare decoded segments with the reference labels, and print the scores as Markdown tables.

With logs or a prescription, a table also shows what was asked and what was done, by exercise and day. With a
prescription, others show the adherence by day and by week.
"""

import argparse
import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.cli.diary_flags import add_diary_flags, given_diary
from actdec.cli.flags import add_options
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry, Segment
    from actdec.report.diary.days import Diary

EXAMPLE = "actdec score data decoded --timeline"
TIMELINE_RECORDINGS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="the data directory with the reference labels")
    parser.add_argument("decoded", type=Path, metavar="DIR", help="the --out of `actdec decode` or `actdec crossval`")
    parser.add_argument("--trials", action="store_true", help="show accuracy, the measure for pre-cut trials")
    add_diary_flags(parser)
    add_options(parser, ReadOptions, "reading dates", only=("date_order",))
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print every figure as JSON")
    form.add_argument("--timeline", action="store_true", help="also draw the first recordings as text")


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.scoring.evaluation import evaluate, plain_scores, read_decoding
    from actdec.decoder.scoring.timeline import text_timeline
    from actdec.report.diary.tables import plain_comparisons

    entries, decoding = read_decoding(
        read_data_dir(arguments.data), arguments.decoded, by_name_alone=not arguments.prescription
    )
    has_asked, decoded = arguments.prescription or any(entry.log for entry in entries), decoding.segments
    if arguments.corrections and not has_asked:
        raise ActdecError("--corrections: they count only against a prescription or logs. Give --prescription too.")
    diary = given_diary(arguments, entries, decoding) if has_asked else None
    if arguments.json:
        print(
            json.dumps(plain_scores(evaluate(entries, decoded)) | (plain_comparisons(diary) if diary else {}), indent=2)
        )
        return
    print_scores(entries, decoded, diary, trials=arguments.trials)
    if arguments.timeline:
        shown, width = entries[:TIMELINE_RECORDINGS], shutil.get_terminal_size((100, 24)).columns
        print(f"\n### Timeline ({len(shown)} of {len(entries)} recordings)\n")
        print(f"```\n{text_timeline(shown, decoded, width)}\n```")


def print_scores(
    entries: Sequence["Entry"],
    decoded: Mapping[str, Sequence["Segment"]],
    diary: "Diary | None" = None,
    *,
    trials: bool = False,
) -> None:
    """Without a diary, one is made of any logs."""
    from actdec.decoder.corpus.results import Decoding
    from actdec.decoder.scoring.evaluation import evaluate
    from actdec.decoder.scoring.markdown import score_tables
    from actdec.report.diary.making import make_diary
    from actdec.report.diary.markdown import comparison_sections

    if not diary and (logged := [entry for entry in entries if entry.log]):
        diary = make_diary(logged, Decoding(decoded))
    sections = comparison_sections(diary) if diary else []
    if not sections or any(entry.segments or entry.holds_no_exercise for entry in entries):
        sections.append(score_tables(evaluate(entries, decoded), trials=trials))
    print("\n\n".join(sections))
