"""logs.py OUT DATA TIMED LOGS WRONG_LOGS: a section on the systems that were trained with no times marked."""

import sys
from pathlib import Path

from steps.results import System, training_table, write_section

from actdec.toolkit.corpus import read_data_dir

TITLES = ("Labels with times", "Logs alone", "Logs with one entry in ten wrong")
NOTE = """\
A log lists a session's sets in their order, with their counts and no times. These logs are made from the corpus's
labels, and their errors are simulated: one entry in twenty is dropped, and before one in twenty a random set is added.
Each system is scored against the labels with times, and gets no log of the subjects that it is tested on."""


def section(data: Path, *folders: Path) -> str:
    entries = read_data_dir(data)
    systems = [System.read(folder, title, entries) for folder, title in zip(folders, TITLES, strict=True)]
    return f"### Training from logs\n\n{NOTE} {systems[0].describe_test()}\n\n{training_table(systems)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
