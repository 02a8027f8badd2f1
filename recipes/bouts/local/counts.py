"""counts.py OUT DATA SYSTEM: a section on each file's count."""

import statistics
import sys
from collections import Counter, defaultdict
from pathlib import Path

from steps.results import write_section

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import CountErrors, count_rows, read_decoded, table_of

NOTE = """\
A file's count is the sum over its decoded segments that have its label, so a set that is missed or misnamed counts as
0. The last row always answers with the median count of the other subjects' files of that exercise."""


def section(data: Path, system: Path) -> str:
    everyone = read_data_dir(data)
    entries, decoded = read_decoded(everyone, system)
    errors: dict[str, Counter[int]] = defaultdict(Counter)
    for entry in entries:
        (true,) = entry.segments
        found = sum(each.repetitions or 0 for each in decoded[entry.name] if each.label == true.label)
        others = [
            s.repetitions or 0
            for e in everyone
            for s in e.segments
            if e.subject != entry.subject and s.label == true.label
        ]
        for name in (true.label, f"Subject {entry.subject}", "All"):
            errors[name][abs(found - (true.repetitions or 0))] += 1
        errors["The usual count"][abs(statistics.median_low(others or [0]) - (true.repetitions or 0))] += 1
    order = sorted(
        errors, key=lambda name: (name == "The usual count", name == "All", name.startswith("Subject "), name)
    )
    rows = count_rows([(name, CountErrors(errors[name])) for name in order], "Files of")
    table = table_of([{"Files" if key == "Counted hits" else key: cell for key, cell in row.items()} for row in rows])
    return f"### The count of each file\n\n{NOTE}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
