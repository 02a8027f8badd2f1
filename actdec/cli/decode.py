"""Find the exercises in signal files or data directories, and write DIR/segments.tsv.

Sets of exercises that the model was not taught are listed in DIR/other.tsv, rejected candidates in DIR/rejected.tsv,
recordings that fail in DIR/failed.tsv, and gaps, dead channels, time not worn, placements and converted units in
DIR/incidents.tsv. Run the same command again to resume. With `-` as the input, rows of samples are read from standard
input, and each segment is printed as a line of JSON once it is final.
"""

import argparse
import logging
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.cli.flags import add_inputs, add_options, given_options
from actdec.cli.runs import add_run_flags, is_live, run_files, run_live
from actdec.decoder.model.settings import SearchSettings

if TYPE_CHECKING:
    from actdec.base.workers import Workers
    from actdec.cohort.outcome import Cohort
    from actdec.decoder.corpus.records import Entry
    from actdec.decoder.model.model import Model

log = logging.getLogger(__name__)

EXAMPLE = "actdec decode knee.actdec monday.csv tuesday.csv --out decoded"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file, from `actdec train`")
    add_run_flags(parser, "placement and adaptation")
    parser.add_argument("--trials", action="store_true", help="give each labelled segment, or whole file, one label")
    add_options(parser, SearchSettings, "search (default: as stored in the model)")
    add_inputs(parser)


def run(arguments: argparse.Namespace) -> int:
    search, is_stream = given_options(arguments, SearchSettings), is_live(arguments)
    if arguments.trials and search.get("grammar"):
        raise ActdecError("--grammar: each trial is one activity, so there is no order. Use --only to narrow them.")
    from actdec.decoder.model.file import load_model

    model = load_model(arguments.model).searching(search)
    if is_stream:
        _decode_live(model, arguments)
        return 0
    return 1 if run_files(arguments, partial(_decode_files, model, arguments)).failures else 0


def _decode_live(model: "Model", arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.results import DecodingFacts
    from actdec.decoder.tasks.other_exercise import decode_stream

    if model.settings.adapt:
        log.warning("a live stream is not adapted to its subject. `actdec adapt` does that beforehand.")
    if model.settings.grammar and not model.settings.max_delay_s:
        log.warning("under a grammar, segments may wait until the stream ends. --max-delay-s 60 gives them sooner.")
    run_live(
        arguments,
        partial(decode_stream, model),
        lambda: DecodingFacts(model.sought_labels),
        model.frontend.framing.rate_hz,
    )


def _decode_files(
    model: "Model", arguments: argparse.Namespace, entries: list["Entry"], workers: "Workers | None"
) -> "Cohort":
    from actdec.cohort.outcome import Cohort
    from actdec.cohort.run import decode_cohort
    from actdec.decoder.corpus.results import DecodingFacts
    from actdec.decoder.tasks.classification import classify_entries

    if arguments.trials:
        return Cohort(classify_entries(model, entries), facts=DecodingFacts(model.sought_labels))
    return decode_cohort(model, entries, arguments.out, workers)
