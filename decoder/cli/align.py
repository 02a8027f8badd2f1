"""Forced alignment: keep each recording's labels and their order, and let the model place the boundaries."""

import argparse
from pathlib import Path

EXAMPLE = "actdec align knee.actdec data --out aligned"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file")
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory; its labels' times are not used")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where segments.tsv goes")


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.results import write_results
    from actdec.decoder.model.file import load_model
    from actdec.decoder.search.alignment import align_entries

    write_results(arguments.out, align_entries(load_model(arguments.model), read_data_dir(arguments.data)))
