"""Search the flags' ranges by cross-validation on training subjects, and write DIR/best.toml and DIR/attempts.tsv.

One flag is varied at a time, and its best value is kept. Run the same command again to resume. The scores have chosen
the settings, so they are optimistic: keep some subjects out with --hold-out, and test on those.
"""

import argparse
from pathlib import Path

from actdec.base.options import integer, listed
from actdec.cli.flags import checked
from actdec.cli.train import add_training_flags, request_of

EXAMPLE = "actdec tune data --out tuned --hold-out 2,4 --try states=4:12:4 --try topology=walk=cyclic,ergodic"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the results go")
    parser.add_argument(
        "--try", dest="ranges", action="append", metavar="FLAG=A,B",
        help="values of a training flag, or FIRST:LAST:STEP (default: ranges of five flags that often matter)",
    )  # fmt: skip
    parser.add_argument("--hold-out", type=checked(listed()), metavar="A,B", help="subjects that are not looked at")
    parser.add_argument("--folds", type=checked(integer(0)), default=3, metavar="N", help="by subject (default: 3)")
    add_training_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    request = request_of(arguments)
    from actdec.base.atomic import write_together
    from actdec.base.workers import open_workers
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.table import format_table, guarded
    from actdec.decoder.experiments import tuning
    from actdec.decoder.experiments.crossval import fold_of_subjects, folds_by_subject
    from actdec.decoder.scoring.markdown import decimal, markdown_table
    from actdec.decoder.training.request import request_text

    defaults = [word for word in tuning.DEFAULT_RANGES if word.partition("=")[0] not in request.given]
    ranges, entries = tuning.parse_ranges(arguments.ranges or defaults), read_data_dir(arguments.data)
    if arguments.hold_out:
        entries = fold_of_subjects(entries, set(arguments.hold_out), "--hold-out").train
    folds = folds_by_subject(entries, arguments.folds, request.seed)
    with open_workers(arguments.jobs) as workers:
        attempts = list(tuning.search(folds, request, ranges, arguments.out, arguments.jobs, workers))
    best = max(attempts, key=lambda attempt: attempt.merit)
    header = ["flag", "value", "event_f1", "frame_f1", "best"]
    rows = [
        [
            each.flag or "start",
            each.values.get(each.flag, ""),
            decimal(each.event_f1),
            decimal(each.frame_f1),
            "yes" if each is best else "",
        ]
        for each in attempts
    ]
    table = format_table(header, ([*row[:1], guarded(row[1]), *row[2:]] for row in rows))
    config = request_text(tuning.request_with(request, best.values))
    write_together({arguments.out / "attempts.tsv": table, arguments.out / "best.toml": config})
    print(f"{markdown_table(header, rows)}\n\nTrain with: --config {arguments.out / 'best.toml'}")
