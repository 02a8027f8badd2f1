"""Turn the files of a manifest into a data directory. The signals are referred to, not copied.

The manifest is a CSV with the columns recording, subject, signal and labels. Paths are relative to it, and rows with
the same recording are its sensors. A label file is a table with the columns start, end and label, in seconds, or comes
from Audacity, ELAN, Praat, BORIS and others. For labels in the signal file, name that file in both columns.
One with the columns label and repetitions, and no times, is a log of the sets in their order.
A label file with a header and no rows says that its recording holds no exercise; with no label file, nothing is known.
"""

import argparse
import logging
from pathlib import Path

from actdec.cli.diary_flags import add_corrections
from actdec.cli.flags import add_options, given_options
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.frontend.readers.read_options import ReadOptions

log = logging.getLogger(__name__)

EXAMPLE = "actdec import study/manifest.csv data --rate 100"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifest", type=Path, metavar="MANIFEST", help="the table of recordings")
    parser.add_argument("data", type=Path, metavar="DATA", help="the data directory to write")
    parser.add_argument("--unlabelled", action="store_true", help="time without a label is unknown, not background")
    add_corrections(parser, "the manifest's labels")
    add_options(parser, ReadOptions, "reading signals, where the manifest has no such column or an empty cell")
    add_options(parser, LabelOptions, "reading labels, likewise")


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.datadir import check_replaceable, write_data_dir
    from actdec.decoder.corpus.manifest import read_manifest
    from actdec.decoder.corpus.summary import log_assumptions, summarize

    options = ReadOptions(**given_options(arguments, ReadOptions))
    labelling = LabelOptions(**given_options(arguments, LabelOptions))
    check_replaceable(arguments.data)
    entries = read_manifest(
        arguments.manifest, options, labelling, unlabelled=arguments.unlabelled, corrections=arguments.corrections
    )
    log_assumptions([entry.recording for entry in entries])
    unknown = [entry.name for entry in entries if entry.unlabelled and not entry.labels]
    if unknown and any(entry.has_exercise for entry in entries) and not arguments.corrections:
        log.warning(
            f"{len(unknown)} recording(s), such as {unknown[0]!r}, have no labels, so what they hold is unknown. "
            "If that is no exercise, write `no` in the manifest's column `unlabelled`."
        )
    write_data_dir(entries, arguments.data)
    print(f"{arguments.data}: {summarize(entries)}")
