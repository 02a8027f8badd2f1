"""Train and decode fold by fold, and score the pooled result.

Writes segments.tsv, other.tsv, rejected.tsv, incidents.tsv, folds.tsv, each fold's model and the first fold's
settings.toml; with --test-subjects, model.actdec too.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.errors import ActdecError
from actdec.base.options import integer, listed
from actdec.cli.flags import checked
from actdec.cli.train import add_training_flags, request_of
from actdec.decoder.training.request import config_text

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry
    from actdec.decoder.experiments.crossval import Fold

EXAMPLE = "actdec crossval data --out crossval --folds 5 --states 8"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the results go")
    parser.add_argument(
        "--folds", type=checked(integer(0)), default=5, metavar="N", help="0 leaves one subject out (default: 5)"
    )
    parser.add_argument(
        "--split", choices=("subject", "random"), default="subject", help="random is the paper's, and needs --trials"
    )
    parser.add_argument(
        "--test-subjects", type=checked(listed()), metavar="A,B", help="one fold: test on these, train on the others"
    )
    parser.add_argument(
        "--without",
        type=checked(listed()),
        default=(),
        metavar="A,B",
        help="do not train on these activities, to see how unknown movement fares",
    )
    add_training_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    request = request_of(arguments)
    from actdec.base.atomic import write_together
    from actdec.cli.score import print_scores
    from actdec.cohort.outcome import Cohort
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.groups import grouped
    from actdec.decoder.corpus.identity import identity_of
    from actdec.decoder.corpus.report_files import set_report_aside
    from actdec.decoder.corpus.results import FAILED_FILE, DecodingFacts
    from actdec.decoder.experiments.crossval import fold_scores_text, pooled, run_folds, without_activities
    from actdec.decoder.model.file import save_model
    from actdec.decoder.training.trainer import check_request

    entries = read_data_dir(arguments.data)
    check_request(entries, request)
    folds = _folds(entries, arguments, request.seed)
    outcomes = run_folds([without_activities(fold, set(arguments.without)) for fold in folds], request, arguments.jobs)
    for number, outcome in enumerate(outcomes, start=1):
        save_model(outcome.model, arguments.out / f"fold{number}.actdec")
    scores = fold_scores_text((outcome.fold, outcome.decoded) for outcome in outcomes)
    settings = config_text(outcomes[0].model.settings)
    write_together({arguments.out / "settings.toml": settings, arguments.out / "folds.tsv": scores})
    if arguments.test_subjects:
        save_model(outcomes[0].model, arguments.out / "model.actdec")
    decoded = pooled(outcomes)
    rejected = grouped(*(outcome.rejected for outcome in outcomes))
    incidents = {name: own for outcome in outcomes for name, own in outcome.incidents.items()}
    labels = sorted({label for outcome in outcomes for label in outcome.model.labels})
    facts = DecodingFacts(labels, identities={e.name: identity_of(e.recording) for e in entries if e.name in decoded})
    cohort = Cohort(decoded, dict(sorted(incidents.items())), rejected=dict(sorted(rejected.items())), facts=facts)
    write_together({arguments.out / name: text for name, text in cohort.texts().items() if name != FAILED_FILE})
    set_report_aside(arguments.out)
    print_scores([entry for entry in entries if entry.name in decoded], decoded, trials=request.trials)


def _folds(entries: list["Entry"], arguments: argparse.Namespace, seed: int) -> list["Fold"]:
    from actdec.decoder.experiments.crossval import fold_of_subjects, folds_by_subject, folds_of_trials

    if arguments.split == "random":
        if not arguments.trials or arguments.test_subjects:
            raise ActdecError("--split random deals out pre-cut trials. Give it --trials, and no --test-subjects.")
        return folds_of_trials(entries, arguments.folds, seed)
    if arguments.test_subjects:
        return [fold_of_subjects(entries, set(arguments.test_subjects))]
    return folds_by_subject(entries, arguments.folds, seed)
