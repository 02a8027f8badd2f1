"""A section on the sets that systems find in recordings which hold no exercise."""

import argparse
from pathlib import Path

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import decimal, evaluate, false_set_table, pooled, read_decoded
from actdec.toolkit.script import atomic_write, plain_messages

NOTE = """\
A false set is a decoded segment in a recording that holds no exercise. Each person's recordings are decoded by one
fold's model, which has not been trained on that person."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--row", nargs=3, action="append", required=True, metavar=("DECODED", "DATA", "TITLE"))
    parser.add_argument("--title", default="False sets in ordinary life")
    arguments = parser.parse_args()

    rows = [
        (title, pooled(evaluate(*read_decoded(read_data_dir(data), Path(decoded)))))
        for decoded, data, title in arguments.row
    ]
    parts = [f"### {arguments.title}", NOTE, false_set_table(rows, "System and recordings")]
    parts += [
        f'In the recordings with exercise, the system of the row "{title}" has an event F1 of '
        f"{decimal(total.event_f1_with_exercise)}."
        for title, total in rows
        if total.events.reference
    ]
    with atomic_write(arguments.out) as file:
        file.write("\n\n".join(parts) + "\n")


if __name__ == "__main__":
    with plain_messages():
        main()
