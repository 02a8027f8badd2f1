"""Time actdec beside other decoders, in one run, on the same model and frames. Run nothing else meanwhile.

parts:
  search     scores and search beside hmmlearn, Kaldi and the bare matrix product
  training   beside hmmlearn's fit, and whole models
  commands   time and memory of `actdec decode`, from a minute to a day; writes a file of 3.6 GB
  wearables  reading a week from an Axivity, an ActiGraph and a GENEActiv
  logs       time and memory of `actdec align` on a day's log, and on a week's
  delay      how late live segments come

parts that run only if they are named in --only, and need --data:
  day        decoding its signal, spliced to a minute, a day and a cohort, with --model and beside --release
  week       the same for a week of a wrist's signal in a .cwa, with the search for the placement
  measure    what measuring adds to finding the sets of that week, and to decoding them with any --model
  folds      cross-validation on one core and on all
"""

import argparse
import logging
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.base.options import choice, listed, number
from actdec.cli.flags import checked

log = logging.getLogger(__name__)

EXAMPLE = "actdec bench --data work/knee/data --only search,training"
_USUAL_PARTS = ("search", "training", "commands", "wearables", "logs", "delay")
_PARTS = (*_USUAL_PARTS, "day", "week", "measure", "folds")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, metavar="DATA", help="a data directory to use (default: simulated data)")
    parser.add_argument("--only", type=checked(listed(choice(*_PARTS))), metavar="A,B", help="the parts to run")
    parser.add_argument(
        "--model", type=Path, action="append", default=[], metavar="MODEL",
        help="for the parts day, week and measure, a model of the sensors in --data; may be given several times",
    )  # fmt: skip
    parser.add_argument("--release", type=Path, metavar="DIR", help="a checkout of an earlier actdec, to time beside")
    parser.add_argument(
        "--release-model", type=Path, action="append", metavar="MODEL",
        help="what that one decodes with, once for each --model (default: the same models)",
    )  # fmt: skip
    parser.add_argument(
        "--minutes", type=checked(number(0.1)), default=5.0, metavar="N", help="signal to search (default: 5)"
    )
    parser.add_argument(
        "--hours", type=checked(number(0.01)), default=24.0, metavar="N", help="the long files' length (default: 24)"
    )
    parser.add_argument("--scratch", type=Path, metavar="DIR", help="where they go (default: the temporary folder)")


def run(arguments: argparse.Namespace) -> int:
    chosen, release_models = arguments.only or _USUAL_PARTS, arguments.release_model or arguments.model
    _check(arguments, set(chosen))
    from functools import cache
    from tempfile import TemporaryDirectory

    from actdec.bench.commands import bench_commands, bench_wearables
    from actdec.bench.delay import bench_delay
    from actdec.bench.logs import bench_logs
    from actdec.bench.search import bench_search
    from actdec.bench.spliced import Contest, bench_day, bench_folds
    from actdec.bench.training import bench_training, bench_whole_training
    from actdec.bench.week import bench_measuring, bench_week
    from actdec.bench.workload import PAPER_SENSORS, make_workload
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.scoring.markdown import markdown_table

    entries = read_data_dir(arguments.data) if arguments.data else PAPER_SENSORS.corpus(3, 300.0)
    workload = cache(lambda: make_workload(entries, arguments.minutes))
    print(f"Data: {arguments.data or 'simulated'}", flush=True)
    contests = [
        Contest(own, arguments.release, other) for own, other in zip(arguments.model, release_models, strict=True)
    ]
    status = 0
    with TemporaryDirectory(dir=arguments.scratch) as scratch:
        parts = {
            "search": lambda: [bench_search(workload())],
            "training": lambda: [bench_training(workload()), bench_whole_training(workload())],
            "commands": lambda: [bench_commands(Path(scratch), arguments.hours)],
            "wearables": lambda: [bench_wearables(Path(scratch), 7 * arguments.hours)],
            "logs": lambda: [bench_logs(Path(scratch), arguments.hours)],
            "delay": lambda: [bench_delay(entries)],
            "day": lambda: [t for each in contests for t in bench_day(Path(scratch), each, entries, arguments.hours)],
            "week": lambda: [t for each in contests for t in bench_week(Path(scratch), each, entries, arguments.hours)],
            "measure": lambda: bench_measuring(Path(scratch), arguments.model, entries, arguments.hours),
            "folds": lambda: bench_folds(Path(scratch), arguments.data),
        }
        for name in chosen:
            try:
                for header, *rows in parts[name]():
                    print(f"\n{markdown_table(header, rows)}", flush=True)
            except ActdecError as error:
                log.error("%s: %s", name, error)
                status = 1
    return status


def _check(arguments: argparse.Namespace, chosen: set[str]) -> None:
    if chosen.difference(_USUAL_PARTS) and not arguments.data:
        raise ActdecError("the parts day, week, measure and folds work on real recordings. Give them --data.")
    needs_model = bool(chosen & {"day", "week"})
    if needs_model != bool(arguments.model) and (needs_model or "measure" not in chosen):
        raise ActdecError("the parts day and week decode with --model. Give it together with --only day or week.")
    if arguments.release_model and len(arguments.release_model) != len(arguments.model):
        raise ActdecError("give --release-model once for each --model, in the same order.")
    if arguments.release and not (arguments.release / "actdec/__init__.py").is_file():
        raise ActdecError(f"{arguments.release}: holds no package actdec. Give the folder of a checkout.")
