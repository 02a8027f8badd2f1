"""Make a model for one person, from a visit at which they did one set of each of their exercises.

The visit has labels or a log. Its exercises may be new to the general model, whose others stay as they are.
"""

import argparse
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.cli.flags import add_jobs

EXAMPLE = "actdec adapt knee.actdec first-visit patient7.actdec"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="the general model")
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory with the person's labels or log")
    parser.add_argument("adapted", type=Path, metavar="ADAPTED", help="the model file to write")
    parser.add_argument("--subject", metavar="NAME", help="the person, if the data holds several")
    parser.add_argument(
        "--only-shown", action="store_true", help="name only the visit's exercises, and list the rest in other.tsv"
    )
    add_jobs(parser)


def run(arguments: argparse.Namespace) -> None:
    from actdec.decoder.corpus.archive import check_replaceable
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.summary import summarize
    from actdec.decoder.model.file import load_model, save_model
    from actdec.decoder.training.personal.adapting import personal_model

    model, everyone = load_model(arguments.model), read_data_dir(arguments.data)
    check_replaceable(arguments.adapted)
    if arguments.adapted.exists() and arguments.adapted.samefile(arguments.model):
        raise ActdecError(f"{arguments.adapted}: is the general model, which would be lost. Name a new file.")
    if not (entries := [entry for entry in everyone if arguments.subject in (None, entry.subject)]):
        advice = did_you_mean(str(arguments.subject), {entry.subject for entry in everyone})
        raise ActdecError(f"{arguments.data}: has no subject {arguments.subject!r}. {advice}")
    personal = personal_model(model, entries, only_shown=arguments.only_shown, jobs=arguments.jobs)
    save_model(personal, arguments.adapted)
    print(f"{arguments.adapted}: adapted to {summarize([entry for entry in entries if entry.has_exercise])}")
    if new := [label for label in personal.labels if label not in model.index_of]:
        print(f"new: {', '.join(new)}")
