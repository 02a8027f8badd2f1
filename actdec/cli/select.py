"""List the features that a selector keeps, best first. It sees the whole table; `actdec assess` tests it fairly."""

import argparse
from dataclasses import replace
from pathlib import Path

from actdec.assessment.assessor_options import AssessorOptions
from actdec.base.errors import ActdecError
from actdec.cli.flags import add_options, given_options

EXAMPLE = "actdec select features.csv --selector wcvfs --keep 10"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", type=Path, metavar="TABLE", help="from `actdec features`")
    parser.add_argument(
        "--target", metavar="COLUMN", help="what to tell apart (default: grade if it is there, or label)"
    )
    add_options(parser, AssessorOptions, "selection and classifier")


def run(arguments: argparse.Namespace) -> None:
    options = replace(AssessorOptions(selector="wcvfs"), **given_options(arguments, AssessorOptions))
    if options.selector == "none":
        raise ActdecError("--selector: name one; `none` selects nothing.")
    from actdec.assessment.feature_table import feature_columns, graded, matrix, normalized, read_feature_table
    from actdec.assessment.protocols import fit_pipeline
    from actdec.decoder.scoring.markdown import markdown_table

    table, target = graded(read_feature_table(arguments.table), arguments.target)
    columns, table = feature_columns(table), normalized(table, options.normalize)
    selector = fit_pipeline(options, columns, matrix(table), table[target].to_numpy())["select"]
    scores = getattr(selector, "scores_", getattr(selector, "significance_", None))
    rows = [
        [columns[i], rank, "" if scores is None else f"{scores[i]:.3g}"]
        for rank, i in enumerate(selector.selected_, start=1)
    ]
    print(markdown_table(["Feature", "Rank", "Significance index" if options.selector == "fescom" else "Score"], rows))
