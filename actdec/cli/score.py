"""Compare decoded segments with the reference labels, and print the scores as Markdown tables.

With logs or a prescription, a table also shows what was asked and what was done, by exercise and day. With a
prescription, others show the adherence by day and by week. Where the labels have counts, the last table shows how well
the decoded counts agree with them. For a folder of `actdec discover`, the names of the exercises are ignored.
"""

import argparse
import json
import logging
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError, optional_module
from actdec.cli.diary_flags import add_diary_flags, given_diary
from actdec.cli.flags import add_options
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry, Segment
    from actdec.decoder.scoring.paired_sets import PairedSet
    from actdec.report.diary.days import Diary

log = logging.getLogger(__name__)

EXAMPLE = "actdec score data decoded --timeline"
TIMELINE_RECORDINGS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="the data directory with the reference labels")
    parser.add_argument("decoded", type=Path, metavar="DIR", help="the --out of `actdec decode` or `actdec crossval`")
    parser.add_argument("--trials", action="store_true", help="show accuracy, the measure for pre-cut trials")
    parser.add_argument(
        "--pairs", type=Path, metavar="FILE", help="write each labelled set's count and its decoded one to a .tsv file"
    )
    parser.add_argument(
        "--bland-altman", type=Path, metavar="FILE", help="plot the counts' agreement in a .png, .svg or .pdf file"
    )
    add_diary_flags(parser)
    add_options(parser, ReadOptions, "reading dates", only=("date_order",))
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print every figure as JSON")
    form.add_argument("--timeline", action="store_true", help="also draw the first recordings as text")


def run(arguments: argparse.Namespace) -> None:
    _check_outputs(arguments)
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.scoring.agreement_tables import agreement_section, plain_agreement
    from actdec.decoder.scoring.evaluation import evaluate, plain_scores, read_decoding, without_names
    from actdec.decoder.scoring.paired_sets import paired_sets
    from actdec.decoder.scoring.timeline import text_timeline
    from actdec.report.diary.tables import plain_comparisons

    entries, decoding = read_decoding(
        read_data_dir(arguments.data), arguments.decoded, by_name_alone=not arguments.prescription
    )
    has_asked, decoded = arguments.prescription or any(entry.log for entry in entries), decoding.segments
    if arguments.corrections and not has_asked:
        raise ActdecError("--corrections: they count only against a prescription or logs. Give --prescription too.")
    diary = given_diary(arguments, entries, decoding) if has_asked else None
    ignores_names = bool(decoding.facts.mean_repetitions)
    sets = paired_sets(entries, decoded, ignores_names=ignores_names)
    _write_outputs(arguments, sets)
    if ignores_names:
        log.info("%s: its sets were discovered, so the names of the exercises are ignored", arguments.decoded)
        entries, decoded = without_names(entries, decoded)
    if arguments.json:
        scores = plain_scores(evaluate(entries, decoded)) | (plain_comparisons(diary) if diary else {})
        print(json.dumps(scores | {"agreement": plain_agreement(sets)}, indent=2))
        return
    print_scores(entries, decoded, diary, trials=arguments.trials)
    if arguments.timeline:
        shown, width = entries[:TIMELINE_RECORDINGS], shutil.get_terminal_size((100, 24)).columns
        print(f"\n### Timeline ({len(shown)} of {len(entries)} recordings)\n")
        print(f"```\n{text_timeline(shown, decoded, width)}\n```")
    if not arguments.trials and any(each.is_counted for each in sets):
        print(f"\n{agreement_section(sets)}")


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.pairs and arguments.pairs.suffix.lower() != ".tsv":
        raise ActdecError(f"--pairs: got {arguments.pairs}; end it in .tsv.")
    if arguments.bland_altman:
        if arguments.bland_altman.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise ActdecError(f"--bland-altman: got {arguments.bland_altman}; end it in .png, .svg or .pdf.")
        optional_module("matplotlib", "plots")


def _write_outputs(arguments: argparse.Namespace, sets: Sequence["PairedSet"]) -> None:
    from actdec.decoder.scoring.paired_sets import write_pairs

    if arguments.bland_altman and sum(each.is_counted for each in sets) < 2:
        raise ActdecError(
            "--bland-altman: fewer than two sets have a count both in the labels and in the decoding. "
            "Give the label files a column `repetitions`, and import them again."
        )
    if arguments.pairs:
        write_pairs(arguments.pairs, sets)
    if arguments.bland_altman:
        from actdec.report.bland_altman import bland_altman
        from actdec.report.figures import save_figure

        save_figure(bland_altman(sets), arguments.bland_altman)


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
