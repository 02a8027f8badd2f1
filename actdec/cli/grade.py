"""Give each decoded repetition, or each labelled segment, a grade. The features are computed as in training."""

import argparse
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.cli.features import feature_table
from actdec.cli.flags import add_inputs, read_inputs

EXAMPLE = "actdec grade form.assessor monday.csv --segments decoded --out decoded/grades.tsv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assessor", type=Path, metavar="ASSESSOR", help="from `actdec assess --out`")
    parser.add_argument("--out", type=Path, required=True, metavar="TABLE", help="a .tsv, .csv or .parquet file")
    parser.add_argument("--segments", type=Path, metavar="DIR", help="the --out of `actdec decode`")
    parser.add_argument("--from-table", action="store_true", help="the input is a table of features")
    add_inputs(parser)


def run(arguments: argparse.Namespace) -> None:
    from actdec.assessment.assessor import load_assessor
    from actdec.assessment.feature_table import GRADE, read_feature_table, write_table

    assessor = load_assessor(arguments.assessor)
    if arguments.from_table:
        if len(arguments.inputs) > 1 or arguments.out.resolve() == arguments.inputs[0].resolve():
            raise ActdecError("--from-table: give one table, and another file as --out.")
        table = read_feature_table(arguments.inputs[0])
    elif assessor.extractor:
        entries = read_inputs(arguments, output=arguments.out)
        table = feature_table(assessor.extractor, entries, arguments.segments, assessor.usual_s)
    else:
        raise ActdecError(
            f"{arguments.assessor}: was trained on a table that did not say how it was made. Use --from-table."
        )
    write_table(grades := assessor.grade(table), arguments.out)
    counts = grades[GRADE].drop_nulls().value_counts().sort(GRADE).rows()
    print(f"{arguments.out}: {', '.join(f'{count} {grade}' for grade, count in counts) or 'no grades'}")
