"""Test an assessor by cross-validation or, with --out, train it on the whole table and store it.

Scaling, selection and PCA are fitted inside each training fold.
"""

import argparse
from pathlib import Path

from actdec.assessment.assessor_options import AssessorOptions
from actdec.base.errors import ActdecError
from actdec.base.options import integer
from actdec.cli import select
from actdec.cli.flags import checked, given_options

EXAMPLE = "actdec assess features.csv --selector fescom --classifier knn --out form.assessor"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="ASSESSOR", help="the file to store it in")
    parser.add_argument("--per-label", action="store_true", help="a classifier for each exercise")
    parser.add_argument(
        "--folds", type=checked(integer(0)), default=5, metavar="N", help="0 leaves one out (default: 5)"
    )
    parser.add_argument("--personalised", action="store_true", help="test within each subject, not on unseen ones")
    select.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    options = AssessorOptions(**given_options(arguments, AssessorOptions))
    from actdec.assessment.assessor import Assessor
    from actdec.assessment.feature_table import graded, read_extractor, read_feature_table
    from actdec.assessment.protocols import evaluate, generalised, per_label, personalised
    from actdec.decoder.corpus.archive import check_replaceable
    from actdec.decoder.scoring.markdown import markdown_table, percent

    table, target = graded(read_feature_table(arguments.table), arguments.target)
    if target == "label" and options.normalize == "exercise":
        raise ActdecError("--normalize exercise removes what tells the labels apart. Give grades, or leave it out.")
    if arguments.out:
        check_replaceable(arguments.out, "assessor")
        extractor = read_extractor(arguments.table)
        Assessor.fit(table, target, options, extractor, per_label=arguments.per_label).save(arguments.out)
        print(f"{arguments.out}: tells {table[target].n_unique()} values of {target!r} apart, from {len(table)} rows")
        return
    if arguments.personalised:
        splits = personalised(table, target, arguments.folds, options.seed)
    else:
        splits = generalised(table, arguments.folds, options.seed, target)
    result = evaluate(table, target, options, per_label(table, splits) if arguments.per_label else splits)
    rows = [[subject, percent(share)] for subject, share in result.by_subject().items()]
    print(markdown_table(["Subject", "Accuracy"], [*rows, [f"all {len(table)} rows", percent(result.accuracy)]]))
    print(
        f"\nProcessor time: {result.fit_s:.3g} s to train a fold, {1000 * result.predict_s:.2g} ms to classify a row."
    )
