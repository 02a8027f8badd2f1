"""A section on how the systems fare in free living. Only the recordings that all of them decoded are scored."""

import argparse
from pathlib import Path

import numpy as np

from actdec.toolkit.corpus import read_data_dir, read_results
from actdec.toolkit.scores import decimal, evaluate, markdown_table, pooled
from actdec.toolkit.script import atomic_write, plain_messages

NOTE = """\
Only the filmed lives are scored here, and no system was trained on the people whom it decodes. A behaviour's figure
is its F1 by moment, over all labelled time, and "By moment" is their mean. A row of several runs, each with another
seed, gives their mean."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path, help="the recordings of free living")
    parser.add_argument("--row", nargs=2, action="append", required=True, metavar=("DECODED", "TITLE"))
    arguments = parser.parse_args()

    runs = [(title, read_results(Path(folder))) for folder, title in arguments.row]
    entries = [entry for entry in read_data_dir(arguments.data) if all(entry.name in decoded for _, decoded in runs)]
    labels = sorted({label for entry in entries for label in entry.labels})
    figures: dict[str, list[list[float]]] = {}  # by title, and then by seed
    for title, decoded in runs:
        total = pooled(evaluate(entries, decoded))
        own = [total.frame_f1, total.event_f1, *(total.time_of(label).f1 for label in labels)]
        figures.setdefault(title, []).append(own)
    rows = [[title, *map(decimal, np.mean(own, axis=0)), len(own)] for title, own in figures.items()]
    table = markdown_table(["System", "By moment", "Event F1", *labels, "Runs"], rows)
    with atomic_write(arguments.out) as file:
        file.write(f"### Free living\n\n{NOTE}\n\n{table}\n")


if __name__ == "__main__":
    with plain_messages():
        main()
