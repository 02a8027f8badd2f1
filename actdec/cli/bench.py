"""Time actdec beside other decoders, in one run, on the same model and frames. Run nothing else meanwhile.

parts:
  search     scores and search beside hmmlearn, Kaldi and the bare matrix product
  training   beside hmmlearn's fit, and whole models
  commands   time and memory of `actdec decode`, from a minute to a day; writes a file of 3.6 GB
  wearables  reading a week from an Axivity, an ActiGraph and a GENEActiv
  logs       time and memory of `actdec align` on a day's log, and on a week's
  delay      how late live segments come
"""

import argparse
import logging
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.base.options import choice, listed, number
from actdec.cli.flags import checked

log = logging.getLogger(__name__)

EXAMPLE = "actdec bench --data work/knee/data --only search,training"
_PARTS = ("search", "training", "commands", "wearables", "logs", "delay", "week")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, metavar="DATA", help="a data directory to use (default: simulated data)")
    parser.add_argument(
        "--only", type=checked(listed(choice(*_PARTS))), metavar="A,B", help="parts to run (default: all that can be)"
    )
    parser.add_argument("--model", type=Path, metavar="MODEL", help="for the part week, a model of the wrist in --data")
    parser.add_argument(
        "--minutes", type=checked(number(0.1)), default=5.0, metavar="N", help="signal to search (default: 5)"
    )
    parser.add_argument(
        "--hours", type=checked(number(0.01)), default=24.0, metavar="N", help="the long files' length (default: 24)"
    )
    parser.add_argument("--scratch", type=Path, metavar="DIR", help="where they go (default: the temporary folder)")


def run(arguments: argparse.Namespace) -> int:
    chosen = arguments.only or [name for name in _PARTS if name != "week" or arguments.model]
    if "week" in chosen and not (arguments.model and arguments.data):
        raise ActdecError("the part week splices real recordings and decodes them. Give it --data and --model.")
    from functools import cache
    from tempfile import TemporaryDirectory

    from actdec.bench.commands import bench_commands, bench_wearables
    from actdec.bench.delay import bench_delay
    from actdec.bench.logs import bench_logs
    from actdec.bench.search import bench_search
    from actdec.bench.training import bench_training, bench_whole_training
    from actdec.bench.week import bench_week
    from actdec.bench.workload import PAPER_SENSORS, make_workload
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.scoring.markdown import markdown_table

    entries = read_data_dir(arguments.data) if arguments.data else PAPER_SENSORS.corpus(3, 300.0)
    workload = cache(lambda: make_workload(entries, arguments.minutes))
    print(f"Data: {arguments.data or 'simulated'}", flush=True)
    status = 0
    with TemporaryDirectory(dir=arguments.scratch) as scratch:
        parts = {
            "search": lambda: [bench_search(workload())],
            "training": lambda: [bench_training(workload()), bench_whole_training(workload())],
            "commands": lambda: [bench_commands(Path(scratch), arguments.hours)],
            "wearables": lambda: [bench_wearables(Path(scratch), 7 * arguments.hours)],
            "logs": lambda: [bench_logs(Path(scratch), arguments.hours)],
            "delay": lambda: [bench_delay(entries)],
            "week": lambda: [bench_week(Path(scratch), arguments.model, entries, arguments.hours)],
        }
        for name in chosen:
            try:
                for header, *rows in parts[name]():
                    print(f"\n{markdown_table(header, rows)}", flush=True)
            except ActdecError as error:
                log.error("%s: %s", name, error)
                status = 1
    return status
