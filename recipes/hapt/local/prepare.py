"""prepare.py OUT CORPUS: write the manifest and the label files of HAPT. The signals are read where they are."""

import logging
import sys
from collections import defaultdict
from pathlib import Path

from steps.preparation import read_rows, segment_of_rows, write_labels, write_manifest

from actdec.toolkit.corpus import Segment
from actdec.toolkit.script import plain_messages

logger = logging.getLogger(__name__)

RATE_HZ = 50
SENSORS = ("acc", "gyro")


def prepare(out: Path, corpus: Path) -> None:
    rows = []
    for (experiment, user), segments in sorted(read_segments(corpus).items()):
        name = f"exp{experiment:02}_user{user:02}"
        signals = {sensor: corpus / "RawData" / f"{sensor}_{name}.txt" for sensor in SENSORS}
        if missing := [path for path in signals.values() if not path.exists()]:
            logger.warning("%s is missing, so that recording is left out.", missing[0])
            continue
        write_labels(out / f"{name}.csv", segments)
        for sensor, path in signals.items():
            files, channels = {"signal": path, "labels": f"{name}.csv"}, tuple(f"{sensor}_{axis}" for axis in "xyz")
            rows.append({"recording": name, "subject": user, **files, "rate": RATE_HZ, "names": channels})
    write_manifest(out, rows)


def read_segments(corpus: Path) -> dict[tuple[int, int], list[Segment]]:
    """By (experiment, user)."""

    def parse_activity(line: str) -> tuple[int, str]:
        number, label = line.split()
        return int(number), label

    def parse_segment(line: str) -> tuple[int, int, Segment]:
        experiment, user, activity, first, last = map(int, line.split())  # samples count from 1, and the last is in
        return experiment, user, segment_of_rows(labels[activity], first - 1, last, RATE_HZ)

    labels = dict(read_rows(corpus / "activity_labels.txt", parse_activity, "a number and a name"))
    expected = "experiment, user, a known activity, first and last sample"
    segments = defaultdict(list)
    for experiment, user, segment in read_rows(corpus / "RawData" / "labels.txt", parse_segment, expected):
        segments[experiment, user].append(segment)
    return segments


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
