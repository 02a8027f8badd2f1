"""cara.py OUT CORPUS: a manifest of CaRa's files, each with the exercise and the count that its name gives."""

import re
import sys
from pathlib import Path

from steps.preparation import read_rows, write_manifest

from actdec.toolkit.script import ActdecError, plain_messages

CHANNELS = ("ax", "ay", "az", "gx", "gy", "gz")


def rate_hz(path: Path) -> float:
    """The stamps are times of arrival, which come in bursts. The samples themselves are even."""
    stamps_ms = read_rows(path, lambda line: int(line.partition(",")[0]), "Unix ms, and then six values")
    if len(set(stamps_ms)) < 2:
        raise ActdecError(f"{path}: holds no samples. Fetch the file again.")
    return round(1000 * (len(stamps_ms) - 1) / (max(stamps_ms) - min(stamps_ms)))


def row_of(path: Path) -> dict[str, object]:
    if not (named := re.fullmatch(r"\d+_P(\d+)_(.+)_(\d+)", path.stem)):
        raise ActdecError(f"{path}: expected a name like 1634984341026_P1_Boxing_10.csv. Rename or remove it.")
    subject, label, count = named.groups()
    return {
        "recording": path.stem,
        "subject": subject,
        "signal": path.absolute(),
        "label": label,
        "repetitions": count,
        "names": ("arrival", *CHANNELS),
        "channels": CHANNELS,
        "time_column": "none",
        "rate": rate_hz(path),
    }


def prepare(out: Path, corpus: Path) -> None:
    paths = {path.stem: path for path in sorted(corpus.glob("*/*/P*/Session*/*.csv"))}  # a bout may be in two splits
    write_manifest(out, [row_of(paths[name]) for name in sorted(paths)])


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
