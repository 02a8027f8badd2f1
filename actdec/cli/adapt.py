"""Fit a model to one person, from a few of their labelled repetitions. Label some of each exercise if you can."""

import argparse
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean

EXAMPLE = "actdec adapt knee.actdec first-visit patient7.actdec"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="the general model")
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory with the person's labels")
    parser.add_argument("adapted", type=Path, metavar="ADAPTED", help="the model file to write")
    parser.add_argument("--subject", metavar="NAME", help="the person, if the data holds several")


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.adaptation.labelled import personal_model
    from actdec.decoder.corpus.archive import check_replaceable
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.summary import summarize
    from actdec.decoder.model.file import load_model, save_model

    model, everyone = load_model(arguments.model), read_data_dir(arguments.data)
    check_replaceable(arguments.adapted)
    if arguments.adapted.exists() and arguments.adapted.samefile(arguments.model):
        raise ActdecError(f"{arguments.adapted}: is the general model, which would be lost. Name a new file.")
    if not (entries := [entry for entry in everyone if arguments.subject in (None, entry.subject)]):
        advice = did_you_mean(str(arguments.subject), {entry.subject for entry in everyone})
        raise ActdecError(f"{arguments.data}: has no subject {arguments.subject!r}. {advice}")
    save_model(personal_model(model, entries), arguments.adapted)
    print(f"{arguments.adapted}: adapted to {summarize(entries)}")
