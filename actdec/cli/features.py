"""Write a table of named features as CSV or Parquet: a row for each labelled segment, or each decoded repetition."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.assessment.assessor_options import FeatureOptions
from actdec.base.errors import ActdecError
from actdec.cli.diary_flags import add_corrections
from actdec.cli.flags import add_inputs, add_options, given_options, read_inputs

if TYPE_CHECKING:
    import polars as pl

    from actdec.assessment.extraction import Extractor
    from actdec.decoder.corpus.records import Entry

EXAMPLE = "actdec features data --out features.csv --features fescom --filter median:3 --grades grades.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="TABLE", help="a .csv, .tsv or .parquet file")
    parser.add_argument(
        "--segments", type=Path, metavar="DIR", help="decoded or detected segments, in place of the labels"
    )
    add_corrections(parser, "those of --segments")
    parser.add_argument(
        "--grades",
        type=Path,
        metavar="FILE",
        help="a table of `grade` by `subject`, or by `recording`, `start` and `end`",
    )
    add_options(parser, FeatureOptions, "features")
    add_inputs(parser)


def run(arguments: argparse.Namespace) -> None:
    options = FeatureOptions(**given_options(arguments, FeatureOptions))
    if options.rows == "subject" and options.normalize != "none":
        raise ActdecError(f"--normalize {options.normalize} removes what --rows subject compares. Give one of them.")
    if arguments.corrections and not arguments.segments:
        raise ActdecError("--corrections: there is no decoding to correct. Give its folder as --segments.")
    from actdec.assessment.extraction import Extractor
    from actdec.assessment.feature_table import feature_columns, with_grades, write_table

    entries = read_inputs(arguments, output=arguments.out)
    extractor = Extractor.like(entries[0].recording, options)
    table = feature_table(extractor, entries, arguments.segments, {}, arguments.corrections)
    write_table(with_grades(table, arguments.grades) if arguments.grades else table, arguments.out, extractor)
    print(f"{arguments.out}: {len(table)} rows of {len(feature_columns(table))} features")


def feature_table(
    extractor: "Extractor",
    entries: list["Entry"],
    segments: Path | None,
    usual_s: dict[str, float],
    corrections: Sequence[Path] = (),
) -> "pl.DataFrame":
    from actdec.assessment.extraction import with_repetitions
    from actdec.assessment.feature_table import by_subject
    from actdec.report.diary.measured import segments_to_measure

    if segments:
        entries = with_repetitions(entries, segments_to_measure(entries, segments, corrections), usual_s)
    table = extractor.table(entries)
    return by_subject(table, extractor.options.amplitudes) if extractor.options.rows == "subject" else table
