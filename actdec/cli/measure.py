"""Measure how each repetition was done: its range of motion, its peak speed, its hold and its smoothness.

    actdec measure DATA --out DIR             the labelled sets of a data directory or a manifest
    actdec measure INPUT... --segments DIR    the sets that `actdec decode` or `actdec discover` found

It writes movements.tsv, with a row for each repetition and sensor, and movement_sets.tsv, with one for each set and
sensor. One sensor's range is that of its segment. For a joint's, give --joint. It needs no calibration.
"""

import argparse
import logging
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.cli.diary_flags import add_corrections
from actdec.cli.flags import add_inputs, add_jobs, read_inputs

if TYPE_CHECKING:
    from actdec.decoder.corpus.movements import Measurements

log = logging.getLogger(__name__)

EXAMPLE = "actdec measure monday.csv --segments decoded --joint knee=left_thigh+left_shank"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the folder to write into (default: that of --segments)"
    )
    parser.add_argument(
        "--segments", type=Path, metavar="DIR", help="decoded or discovered sets, in place of the labels"
    )
    add_corrections(parser, "those of --segments")
    add_joints(parser)
    add_jobs(parser)
    add_inputs(parser)


def add_joints(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--joint", action="append", default=[], metavar="NAME=A+B",
        help="measure the angle between two sensors' segments, or with NAME=CHANNEL a goniometer's; repeatable",
    )  # fmt: skip


def run(arguments: argparse.Namespace) -> None:
    if not (out := arguments.out or arguments.segments):
        raise ActdecError("--out: is missing. Name a folder for the tables, or give a decoding's as --segments.")
    if arguments.corrections and not arguments.segments:
        raise ActdecError("--corrections: there is no decoding to correct. Give its folder as --segments.")
    from actdec.decoder.corpus.movements import MOVEMENTS_FILE, write_movements
    from actdec.decoder.corpus.results import read_failed
    from actdec.decoder.kinematics.layout import parse_joints
    from actdec.report.measures import measure_decoding, measure_labels

    joints, folder = parse_joints(arguments.joint), arguments.segments
    entries = read_inputs(arguments, out / MOVEMENTS_FILE, read_failed(folder) if folder else ())
    if folder:
        measurements = measure_decoding(entries, folder, arguments.corrections, joints, arguments.jobs)
    else:
        measurements = measure_labels(entries, joints, arguments.jobs)
    write_movements(out, measurements)
    print(out / MOVEMENTS_FILE)
    summarise(measurements)


def summarise(measurements: "Measurements") -> None:
    """Of each set's main sensor."""
    from actdec.decoder.corpus.summary import counted

    sets = [each for own in measurements.sets.values() for each in own]
    movements = [movement for each in sets for movement in each.main]
    with_range = sum(each.range_deg is not None for each in movements)
    log.info(f"{counted(len(sets), 'set')} with {counted(len(movements), 'repetition')}, {with_range} with a range.")
    for note, count in Counter(part for each in movements for part in each.note.split("; ") if part).most_common():
        log.info(f"{counted(count, 'repetition')}: {note}.")
