"""Decode further recordings by a system's folds. People are dealt out over the models, so each is decoded only once."""

import argparse
from pathlib import Path

from steps.results import dealt_out, fold_models

from actdec.toolkit.corpus import Segment, grouped, read_data_dir, write_results
from actdec.toolkit.script import plain_messages, usable_cores
from actdec.toolkit.systems import decode_entries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("system", type=Path, help="the output of `actdec crossval`")
    parser.add_argument(
        "--same-subjects", action="store_true", help="they are the system's own: each goes to the fold that tested them"
    )
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    entries, folds = read_data_dir(arguments.data), fold_models(arguments.system)
    decoded: dict[str, list[Segment]] = {}
    rejected: list[dict[str, list[Segment]]] = [{} for _ in folds]
    for number, (model, subjects) in enumerate(folds if arguments.same_subjects else dealt_out(folds, entries)):
        own = [entry for entry in entries if entry.subject in subjects]
        decoded |= decode_entries(model, own, arguments.jobs, rejected[number])
    write_results(arguments.out, decoded, grouped(*rejected))


if __name__ == "__main__":
    with plain_messages():
        main()
