"""What `decode` and `discover` share: their flags, and a run over files or over a live stream."""

import argparse
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.base.options import choice, flag_of, listed, number
from actdec.cli.console import LIVE_RECORDING
from actdec.cli.flags import add_jobs, checked, given_options
from actdec.cli.measure import add_joints, summarise
from actdec.decoder.corpus.labelfiles.label_options import OUTPUT_FORMATS
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.base.workers import Workers
    from actdec.cohort.outcome import Cohort
    from actdec.decoder.corpus.records import Entry, Segment
    from actdec.decoder.corpus.results import DecodingFacts
    from actdec.frontend.intake import Listener
    from actdec.frontend.recording import Recording

    # It gives the segments, and tells the listener of incidents and the function of rejected candidates.
    LiveSearch = Callable[[Recording, Listener, Callable[[Segment], None] | None], Iterable[Segment]]
    Work = Callable[[list[Entry], Workers | None], Cohort]


def add_run_flags(parser: argparse.ArgumentParser, sharing: str) -> None:
    """`sharing` is what one person's files have in common."""
    parser.add_argument("--out", type=Path, metavar="DIR", help="where segments.tsv goes")
    parser.add_argument("--subject", metavar="NAME", help=f"the signal files are all one person's, and share {sharing}")
    parser.add_argument(
        "--format", type=checked(listed(choice(*OUTPUT_FORMATS))), action="extend", default=[], metavar="A,B",
        help=f"also write each recording's segments for another tool: {', '.join(OUTPUT_FORMATS)}",
    )  # fmt: skip
    parser.add_argument(
        "--measure", action="store_true", help="also do what `actdec measure` does, without reading the files again"
    )
    add_joints(parser)
    add_jobs(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="decode on this Dask cluster: tcp://HOST:PORT or FILE.json"
    )
    parser.add_argument(
        "--wait-for-workers-s", type=checked(number(0)), default=60.0, metavar="S",
        help="how long the cluster may have no worker, as while jobs are queued (default: 60)",
    )  # fmt: skip


def is_live(arguments: argparse.Namespace) -> bool:
    """Also checks that the flags suit the input."""
    if Path("-") not in arguments.inputs:
        if not arguments.out:
            raise ActdecError("say where the segments go, with --out DIR.")
        return False
    if arguments.measure or arguments.joint:
        raise ActdecError("--measure: standard input cannot be measured. Save it, and give the file.")
    unfit = [name for name in ("trials", "corrections", "format", "scheduler") if name in arguments]
    if len(arguments.inputs) > 1 or any(getattr(arguments, name) for name in unfit):
        *some, last = map(flag_of, unfit)
        raise ActdecError(f"standard input is decoded by itself. Give it no other input, {', '.join(some)} or {last}.")
    return True


def run_files(arguments: argparse.Namespace, work: "Work") -> "Cohort":
    """Writes the results, and returns them."""
    from actdec.decoder.corpus.inputs import open_inputs

    # A cluster's workers may run in other folders.
    inputs = [path.absolute() for path in arguments.inputs] if arguments.scheduler else arguments.inputs
    entries, failures = open_inputs(inputs, _reading(arguments), arguments.subject, fuse=arguments.fuse)
    return (_run_and_measure if arguments.measure or arguments.joint else _run)(arguments, work, entries, failures)


def _run_and_measure(
    arguments: argparse.Namespace, work: "Work", entries: "list[Entry]", failures: dict[str, str]
) -> "Cohort":
    from actdec.cohort.copies import temporary_copies
    from actdec.decoder.corpus.movements import write_movements
    from actdec.decoder.kinematics.layout import parse_joints
    from actdec.report.measures import measure_decoding

    joints = parse_joints(arguments.joint)
    with _stoppable(), temporary_copies(entries) as copies:
        cohort = _run(arguments, work, copies.writing, failures)
        if decoded := [entry for entry in copies.reading if entry.name in cohort.segments]:
            corrections = getattr(arguments, "corrections", None) or None
            measurements = measure_decoding(decoded, arguments.out, corrections, joints, arguments.jobs)
            write_movements(arguments.out, measurements)
            summarise(measurements)
    return cohort


def _run(arguments: argparse.Namespace, work: "Work", entries: "list[Entry]", failures: dict[str, str]) -> "Cohort":
    from actdec.base.workers import open_workers
    from actdec.cohort.cluster import open_cluster
    from actdec.cohort.folder import write_cohort

    scheduler, wait_s = arguments.scheduler, arguments.wait_for_workers_s
    with open_cluster(scheduler, wait_s) if scheduler else open_workers(arguments.jobs) as workers:
        cohort = work(entries, workers)
    cohort.failures |= failures
    write_cohort(arguments.out, cohort, entries, arguments.format)
    return cohort


def run_live(
    arguments: argparse.Namespace, search: "LiveSearch", facts: "Callable[[], DecodingFacts]", rate_hz: float | None
) -> None:
    """`rate_hz` is that of a stream with no clock, unless --rate says otherwise."""
    from actdec.cohort.folder import replace_results
    from actdec.cohort.outcome import Cohort
    from actdec.decoder.corpus.results import json_line
    from actdec.frontend.intake import IncidentLog
    from actdec.frontend.readers.signals import open_signal

    name, out = LIVE_RECORDING, arguments.out
    recording = replace(open_signal("-", _reading(arguments), rate_hz), name=name)
    kept: list[Segment] = []  # these two grow only with --out
    rejected: list[Segment] = []
    incidents, has_ended = IncidentLog(name), False
    try:
        with _stoppable():
            for segment in search(recording, incidents, rejected.append if out else None):
                print(json_line(name, segment), flush=True)
                if out:
                    kept.append(segment)
        has_ended = True
    finally:  # a live stream usually ends by an interrupt
        if out and (has_ended or kept or rejected):
            result = Cohort({name: kept}, {name: incidents.incidents}, rejected={name: rejected}, facts=facts())
            replace_results(out, result)


def _reading(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**given_options(arguments, ReadOptions))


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
