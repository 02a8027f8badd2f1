"""mixed_training.py OUT DATA ALIKE MIXED: a section on training when people wore the sensor in different ways."""

import sys
from pathlib import Path

from steps.results import write_section

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import evaluate, pooled, read_decoded, summary_table

NOTE = """\
The placements are simulated: a quarter of the subjects get the other wrist's axes, and another quarter have the band
upside down, both in training and in the test. Neither is told who. The two rows have the same folds, and the placement
is found from the test subject's unlabelled signal."""


def section(data: Path, alike: Path, mixed: Path) -> str:
    entries, systems = read_data_dir(data), {"All as recorded": alike, "Half in other ways": mixed}
    totals = {title: pooled(evaluate(*read_decoded(entries, folder))) for title, folder in systems.items()}
    return f"### Training on mixed placements (simulated)\n\n{NOTE}\n\n{summary_table(totals, 'Worn')}"


if __name__ == "__main__":
    write_section(section, sys.argv)
