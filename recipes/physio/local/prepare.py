"""prepare.py OUT CORPUS: write manifests and label files for each subject's template and test recordings.

OUT/sS/templates and OUT/sS/tests each get a manifest. The signals are read where they are.
"""

import sys
from pathlib import Path

from steps.preparation import read_rows, write_csv, write_labels, write_manifest

from actdec.toolkit.corpus import Segment, between
from actdec.toolkit.script import plain_messages

RATE_HZ = 25
UNITS = ("u1", "u2", "u3", "u4", "u5")
AXES = tuple(f"{sensor}_{axis}" for sensor in ("acc", "gyr", "mag") for axis in "xyz")
EXECUTIONS = {1: "correct", 2: "fast", 3: "low amplitude"}


def prepare(out: Path, corpus: Path) -> None:
    for subject in sorted(corpus.glob("s[0-9]*")):
        templates, tests = [], []
        grades: list[tuple[object, ...]] = [("recording", "start", "end", "grade")]
        for folder in sorted(subject.glob("e[0-9]*")):
            name, marked = f"{subject.name}_{folder.name}", read_marks(folder / "template_times.txt")
            labels = out / subject.name / "templates" / f"{name}.csv"
            write_labels(labels, [between(mark.onset_s, mark.end_s, folder.name) for mark in marked])
            grades += [(f"{name}_template", mark.onset_s, mark.end_s, mark.label) for mark in marked]
            # Six more repetitions lie between the three that are marked.
            facts = {"labels": labels.name, "unlabelled": "yes"}
            templates += [row | facts for row in sensor_rows(f"{name}_template", folder, "template_session.txt")]
            tests += sensor_rows(f"{name}_test", folder, "test.txt")
        write_manifest(out / subject.name / "templates", templates)
        write_manifest(out / subject.name / "tests", tests)
        write_csv(out / subject.name / "grades.csv", grades)


def sensor_rows(name: str, folder: Path, file: str) -> list[dict[str, object]]:
    subject = int(folder.parent.name.removeprefix("s"))
    return [
        {"recording": name, "subject": subject, "signal": folder / unit / file, "rate": RATE_HZ}
        | {"time_unit": "samples", "names": tuple(f"{unit}_{axis}" for axis in AXES)}
        for unit in UNITS
    ]


def read_marks(path: Path) -> list[Segment]:
    def parse(line: str) -> Segment | None:
        if line.startswith("execution"):
            return None
        execution, first, last = line.split(";")  # samples count from 1
        return between((float(first) - 1) / RATE_HZ, float(last) / RATE_HZ, EXECUTIONS[int(execution)])

    return [mark for mark in read_rows(path, parse, "execution type;start;end") if mark]


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
