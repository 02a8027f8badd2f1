"""What every local/prepare.py needs: to read a corpus's small tables, and to write a manifest and label files."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from actdec.toolkit.corpus import Segment
from actdec.toolkit.script import ActdecError, atomic_write

T = TypeVar("T")


def read_rows(path: Path, parse: Callable[[str], T], expected: str) -> list[T]:
    """Parse each line that is not blank. `parse` raises ValueError or KeyError on a bad one."""
    rows = []
    for number, line in enumerate(path.read_text(encoding="utf-8-sig", errors="replace").splitlines(), start=1):
        try:
            rows += [parse(line.strip())] if line.strip() else []
        except (ValueError, KeyError):
            raise ActdecError(
                f"{path}, line {number}: got {line[:60]!r}, but expected {expected}. Mend it, or fetch the file again."
            ) from None
    return rows


def segment_of_rows(label: str, first_row: int, end_row: int, rate_hz: float) -> Segment:
    """Rows count from 0, and the end is excluded."""
    return Segment(first_row / rate_hz, (end_row - first_row) / rate_hz, label)


def write_labels(path: Path, segments: Iterable[Segment]) -> None:
    rows = [(f"{segment.onset_s:.6f}", f"{segment.end_s:.6f}", segment.label) for segment in segments]
    write_csv(path, [("start", "end", "label"), *rows])


def write_counted_sets(
    folder: Path,
    name: str,
    subject: str,
    accelerations: np.ndarray,
    rate_hz: float,
    sensors: Sequence[str],
    sets: Iterable[tuple[int, int, str, int]],
) -> dict[str, object]:
    """Each set is its first row, its end row, its label and its count. Gives the recording's row of the manifest."""
    rows = [(f"{first / rate_hz:.6f}", f"{end / rate_hz:.6f}", label, count) for first, end, label, count in sets]
    write_csv(folder / f"{name}.csv", [("start", "end", "label", "repetitions"), *rows])
    np.save(folder / f"{name}.npy", accelerations.astype(np.float32))
    names = tuple(f"{sensor}_acc_{axis}" for sensor in sensors for axis in "xyz")
    files = {"signal": f"{name}.npy", "labels": f"{name}.csv"}
    return {"recording": name, "subject": subject, **files, "rate": rate_hz, "names": names}


def write_manifest(folder: Path, rows: Sequence[Mapping[str, object]]) -> None:
    if not rows:
        raise ActdecError("the corpus holds no recording with both a signal and labels. Check --corpus.")
    write_csv(folder / "manifest.csv", [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])


def _cell(value: object) -> object:
    return ";".join(value) if isinstance(value, tuple) else value


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with atomic_write(path) as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
