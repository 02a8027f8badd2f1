"""Find the exercises in signal files or data directories, and write DIR/segments.tsv.

Sets of exercises that the model was not taught are listed in DIR/other.tsv, rejected candidates in DIR/rejected.tsv,
recordings that fail in DIR/failed.tsv, and gaps, dead channels, time not worn, placements and converted units in
DIR/incidents.tsv. Run the same command again to resume. With `-` as the input, rows of samples are read from standard
input, and each segment is printed as a line of JSON once it is final.
"""

import argparse
import logging
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.base.options import choice, listed, number
from actdec.cli.console import LIVE_RECORDING
from actdec.cli.flags import add_inputs, add_jobs, add_options, checked, given_options
from actdec.decoder.corpus.labelfiles.label_options import OUTPUT_FORMATS
from actdec.decoder.model.settings import SearchSettings
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Segment
    from actdec.decoder.model.model import Model

log = logging.getLogger(__name__)

EXAMPLE = "actdec decode knee.actdec monday.csv tuesday.csv --out decoded"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file, from `actdec train`")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where segments.tsv goes")
    parser.add_argument(
        "--subject", metavar="NAME", help="the signal files are all one person's, and share placement and adaptation"
    )
    parser.add_argument(
        "--format", type=checked(listed(choice(*OUTPUT_FORMATS))), action="extend", default=[], metavar="A,B",
        help=f"also write each recording's segments for another tool: {', '.join(OUTPUT_FORMATS)}",
    )  # fmt: skip
    parser.add_argument("--trials", action="store_true", help="give each labelled segment, or whole file, one label")
    add_jobs(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="decode on this Dask cluster: tcp://HOST:PORT or FILE.json"
    )
    parser.add_argument(
        "--wait-for-workers-s", type=checked(number(0)), default=60.0, metavar="S",
        help="how long the cluster may have no worker, as while jobs are queued (default: 60)",
    )  # fmt: skip
    add_options(parser, SearchSettings, "search (default: as stored in the model)")
    add_inputs(parser)


def run(arguments: argparse.Namespace) -> int:
    search, reading = given_options(arguments, SearchSettings), ReadOptions(**given_options(arguments, ReadOptions))
    is_live = Path("-") in arguments.inputs
    if is_live and (len(arguments.inputs) > 1 or arguments.trials or arguments.scheduler or arguments.format):
        raise ActdecError(
            "standard input is decoded by itself. Give it no other input, --trials, --format or --scheduler."
        )
    if not is_live and not arguments.out:
        raise ActdecError("say where the segments go, with --out DIR.")
    from actdec.decoder.model.file import load_model

    model = load_model(arguments.model)
    model = model.searching(search)
    if is_live and model.settings.adapt:
        log.warning("a live stream is not adapted to its subject. `actdec adapt` does that beforehand.")
    return _decode_live(model, reading, arguments.out) if is_live else _decode_files(model, reading, arguments)


@contextmanager
def _stoppable() -> Iterator[None]:
    """polars takes over SIGINT and resumes a waiting read, and turns an interrupt within it into other errors."""
    received = []

    def stop(signal_number: int, frame: object) -> None:
        received.append(signal_number)
        raise KeyboardInterrupt

    earlier = {each: signal.signal(each, stop) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    except Exception:
        if received:
            raise KeyboardInterrupt from None
        raise
    finally:
        for each, handler in earlier.items():
            signal.signal(each, handler)


def _decode_live(model: "Model", reading: ReadOptions, out: Path | None) -> int:
    from actdec.cohort.folder import replace_results
    from actdec.cohort.outcome import Cohort
    from actdec.decoder.corpus.results import DecodingFacts, json_line
    from actdec.decoder.search.stream import decode_recording
    from actdec.frontend.intake import IncidentLog
    from actdec.frontend.readers.signals import open_signal

    name = LIVE_RECORDING
    recording = replace(open_signal("-", reading, model.frontend.framing.rate_hz), name=name)
    kept: list[Segment] = []  # these two grow only with --out
    rejected: list[Segment] = []
    incidents, has_ended = IncidentLog(name), False
    try:
        with _stoppable():
            for segment in decode_recording(model, recording, None, 1, incidents, rejected.append if out else None):
                print(json_line(name, segment), flush=True)
                if out:
                    kept.append(segment)
        has_ended = True
    finally:  # a live stream usually ends by an interrupt
        if out and (has_ended or kept or rejected):
            facts = DecodingFacts(model.labels)
            result = Cohort({name: kept}, {name: incidents.incidents}, rejected={name: rejected}, facts=facts)
            replace_results(out, result)
    return 0


def _decode_files(model: "Model", reading: ReadOptions, arguments: argparse.Namespace) -> int:
    from actdec.base.workers import open_workers
    from actdec.cohort.cluster import open_cluster
    from actdec.cohort.folder import write_cohort
    from actdec.cohort.outcome import Cohort
    from actdec.cohort.run import decode_cohort
    from actdec.decoder.corpus.inputs import open_inputs
    from actdec.decoder.corpus.results import DecodingFacts
    from actdec.decoder.tasks.classification import classify_entries

    # A worker has another working folder.
    inputs = [path.absolute() for path in arguments.inputs] if arguments.scheduler else arguments.inputs
    entries, failures = open_inputs(inputs, reading, arguments.subject, fuse=arguments.fuse)
    if arguments.trials:
        cohort = Cohort(classify_entries(model, entries), facts=DecodingFacts(model.labels))
    else:
        scheduler, wait_s = arguments.scheduler, arguments.wait_for_workers_s
        with open_cluster(scheduler, wait_s) if scheduler else open_workers(arguments.jobs) as workers:
            cohort = decode_cohort(model, entries, arguments.out, workers)
    cohort.failures |= failures
    write_cohort(arguments.out, cohort, entries, arguments.format)
    return 1 if cohort.failures else 0
