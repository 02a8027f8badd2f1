"""Find and count the sets of any exercise in an accelerometer's signal, with no labels and no training.

It writes the tables of `actdec decode`, with the labels group1, group2 and so on for sets that are alike, and the page
DIR/report.html, on which the groups get their names. Doubtful sets are listed in DIR/rejected.tsv. Run the same command
again to resume, or with more files, and then give the saved names as --corrections. With `-` as the input, rows of
samples are read from standard input, and each set is printed as a line of JSON once it is final.
"""

import argparse
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.options import declared, flag_of
from actdec.cli import report
from actdec.cli.diary_flags import add_corrections
from actdec.cli.flags import add_inputs
from actdec.cli.runs import add_run_flags, is_live, run_files, run_live
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Segment
    from actdec.decoder.finder.model import Finder
    from actdec.frontend.intake import Listener
    from actdec.frontend.recording import Recording

log = logging.getLogger(__name__)

EXAMPLE = "actdec discover monday.csv tuesday.csv --subject 10 --out week"
_MOST_DRAWN_S = 3 * 86400  # drawing reads every file again, and more days than this would be too coarse to show a set


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_flags(parser, "one diary")
    add_corrections(parser, "the groups on the page and in the diary")
    parser.add_argument("--no-page", action="store_true", help="write neither the page nor the diary")
    parser.add_argument("--finder", type=Path, metavar="FILE", help="one that the recipe finder has made again")
    add_inputs(parser)


def run(arguments: argparse.Namespace) -> int:
    is_stream = is_live(arguments)
    from actdec.cohort.run import discover_cohort
    from actdec.decoder.corpus.report_files import DIARY_FILE, is_corrected, warn_of_lost_corrections
    from actdec.decoder.finder.model import load_finder

    finder = load_finder(arguments.finder)
    if is_stream:
        _discover_live(finder, arguments)
        return 0
    forgets_names = not arguments.corrections and is_corrected(arguments.out / DIARY_FILE)  # which may be moved away
    cohort = run_files(arguments, lambda entries, workers: discover_cohort(finder, entries, arguments.out, workers))
    if cohort.segments and not arguments.no_page:
        if forgets_names:
            warn_of_lost_corrections(arguments.out)
        _write_page(arguments, sum(cohort.facts.durations_s.values()) if cohort.facts else 0.0)
    return 1 if cohort.failures else 0


def _discover_live(finder: "Finder", arguments: argparse.Namespace) -> None:
    from actdec.base.stages import pull
    from actdec.decoder.corpus.results import DecodingFacts
    from actdec.decoder.finder.groups import LiveGroups
    from actdec.decoder.finder.stream import finding_stages

    def search(
        recording: "Recording", listener: "Listener", on_rejected: Callable[["Segment"], None] | None
    ) -> Iterator["Segment"]:
        for segment, is_kept in pull(finding_stages(finder, recording, listener, is_live=True), recording.blocks()):
            if is_kept:
                yield groups.labelled(segment)
            elif on_rejected:
                on_rejected(segment)

    groups = LiveGroups()
    run_live(arguments, search, lambda: DecodingFacts(list(groups.mean_repetitions), {}, groups.mean_repetitions), None)


def _write_page(arguments: argparse.Namespace, duration_s: float) -> None:
    """By the very command that the page then gives, to be run again with the names."""
    words = [*map(str, arguments.inputs), str(arguments.out), *["--fuse"] * arguments.fuse]
    for name in ("subject", "corrections", *declared(ReadOptions)):
        values = getattr(arguments, name)
        words += [f"{flag_of(name)}={each}" for each in (values if isinstance(values, list) else [values]) if each]
    parser = argparse.ArgumentParser()
    report.add_arguments(parser)
    own = parser.parse_intermixed_args(words, argparse.Namespace(command_words=["report", *words]))
    report.run(own, may_draw=duration_s <= _MOST_DRAWN_S)
