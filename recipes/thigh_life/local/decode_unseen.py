"""Decode further recordings of a system's test subjects, each by the model of the fold that tested them."""

import argparse
from pathlib import Path

from steps.results import fold_models

from actdec.toolkit.corpus import Segment, read_data_dir, write_results
from actdec.toolkit.script import plain_messages, usable_cores
from actdec.toolkit.systems import decode_entries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("system", type=Path, help="the output of `actdec crossval`")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    entries, decoded = read_data_dir(arguments.data), dict[str, list[Segment]]()
    for model, subjects in fold_models(arguments.system):
        decoded |= decode_entries(model, [entry for entry in entries if entry.subject in subjects], arguments.jobs)
    write_results(arguments.out, decoded)


if __name__ == "__main__":
    with plain_messages():
        main()
