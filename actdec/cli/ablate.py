"""Cross-validate the decoder with each sensor left off and by itself, and test the differences over the subjects."""

import argparse
from dataclasses import replace
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.base.options import integer
from actdec.cli.flags import checked
from actdec.cli.train import add_training_flags, request_of

EXAMPLE = "actdec ablate data --sensor 'emg=emg*' --sensor 'thigh=thigh*' --sensor 'shank=shank*'"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory")
    parser.add_argument(
        "--sensor", action="append", required=True, metavar="NAME=CHANNELS", help="a sensor's channels; * is any text"
    )
    parser.add_argument(
        "--folds", type=checked(integer(0)), default=5, metavar="N", help="0 leaves one subject out (default: 5)"
    )
    add_training_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    request = request_of(arguments)
    if malformed := [word for word in arguments.sensor if "=" not in word]:
        raise ActdecError(f"--sensor: got {malformed[0]!r}; write NAME=CHANNELS, as in emg=emg*.")
    from actdec.base.names import matching
    from actdec.base.workers import open_workers
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.experiments.ablation import ablation_table
    from actdec.decoder.experiments.crossval import folds_by_subject, pooled, run_folds
    from actdec.decoder.scoring.evaluation import evaluate
    from actdec.decoder.training.trainer import check_request
    from actdec.frontend.settings import Conditioning
    from actdec.frontend.signal.conditioning import Plan

    entries = read_data_dir(arguments.data)
    check_request(entries, request)
    folds, first = folds_by_subject(entries, arguments.folds, request.seed), entries[0].recording
    conditioning = Conditioning(derive=request.given.get("derive", ()), use=request.given.get("use", ()))
    channels = Plan.of(conditioning, first.channels, first.rate_hz).channels
    named = (word.split("=", 1) for word in arguments.sensor)
    sensors = {name: matching(patterns.split(","), channels, "--sensor") for name, patterns in named}

    def score(used: list[str]) -> dict[str, float]:
        own = replace(request, given=request.given | {"use": tuple(used), "confidence": "none"})
        by_subject = evaluate(entries, pooled(run_folds(folds, own, arguments.jobs, workers)))
        return {subject: each.accuracy if request.trials else each.event_f1 for subject, each in by_subject.items()}

    with open_workers(arguments.jobs) as workers:
        print(ablation_table(sensors, channels, score, "Accuracy" if request.trials else "Event F1"))
