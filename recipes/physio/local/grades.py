"""grades.py OUT GRADES...: a section on the grades of the decoded repetitions."""

import sys
from collections import Counter
from pathlib import Path

from steps.results import write_section

from actdec.toolkit.corpus import read_table
from actdec.toolkit.scores import markdown_table, percent

GRADES = ("correct", "fast", "low amplitude")
EACH = 10
NOTE = """\
Each decoded repetition gets the grade of the nearest of its exercise's three marked repetitions, by its length and by
how far the accelerometers move. A test recording holds 10 of each grade. Cells: correct/fast/low amplitude."""


def section(*paths: Path) -> str:
    counts: dict[str, dict[str, Counter[str]]] = {}
    for row in (row for path in paths for row in read_table(path, ["recording", "grade"])):
        subject, exercise, _ = row.name("recording").split("_")
        counts.setdefault(subject, {}).setdefault(exercise, Counter())[row.text("grade")] += 1
    exercises, everything = (
        sorted({e for own in counts.values() for e in own}),
        [c for own in counts.values() for c in own.values()],
    )
    rows = [
        [s, *("/".join(str(own.get(e, Counter())[g]) for g in GRADES) for e in exercises)] for s, own in counts.items()
    ]
    close = sum(all(abs(count[grade] - EACH) <= 1 for grade in GRADES) for count in everything)
    matched = sum(min(count[grade], EACH) for count in everything for grade in GRADES) / sum(
        c.total() for c in everything
    )
    summary = (
        f"**In {close} of {len(everything)} recordings, "
        f"all three counts are within one of {EACH}.** {percent(matched)} of the "
        "grades fit within those tens, which bounds the accuracy from above: the test repetitions have no marks."
    )
    return f"### Grades\n\n{NOTE}\n\n{markdown_table(['Subject', *exercises], rows)}\n\n{summary}"


if __name__ == "__main__":
    write_section(section, sys.argv)
