"""naming.py OUT DATA FROM_LABELS FROM_GROUPS: a section on the study that was labelled only by naming its groups."""

import sys
from pathlib import Path

from steps.results import System, training_table, write_section

from actdec.toolkit.corpus import read_data_dir

TITLES = ("The corpus's labels", "The named groups")
NOTE = """\
The naming is simulated: each of a person's groups gets the true name of most of its sets, or is dismissed if most are
no exercise, and no single set is corrected. The default model is trained on those model-labelled sets, and is scored
against the corpus's own labels."""


def section(data: Path, *folders: Path) -> str:
    entries = read_data_dir(data)
    systems = [System.read(folder, title, entries) for folder, title in zip(folders, TITLES, strict=True)]
    return f"### A gym study from named groups\n\n{NOTE} {systems[0].describe_test()}\n\n{training_table(systems)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
