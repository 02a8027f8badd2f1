"""ulift.py OUT CORPUS: join each session of uLift into one recording, as a wristband would have made it."""

import sys
from pathlib import Path

import numpy as np
import polars as pl
from steps.preparation import write_csv, write_manifest
from steps.wristband import GRAVITY_M_S2, as_wristband, write_signal

from actdec.toolkit.script import ActdecError, plain_messages


def prepare(out: Path, corpus: Path) -> None:
    sessions: dict[str, list[Path]] = {}
    for path in sorted(corpus.glob("Subject*/*_segment[0-9]*_*.csv"), key=place_in_session):
        sessions.setdefault(path.name.rpartition("_segment")[0], []).append(path)
    write_manifest(out, [prepare_session(out, name, sessions[name]) for name in sorted(sessions)])


def place_in_session(path: Path) -> tuple[int, bool]:
    """Each set follows the rest that has its number."""
    number, _, kind = path.stem.rpartition("_segment")[2].partition("_")
    return int(number), kind != "rest"


def prepare_session(out: Path, name: str, paths: list[Path]) -> dict[str, object]:
    parts = [read_part(path) for path in paths]
    rows = np.concatenate(parts)
    if len(rows) < 2 or not np.ptp(rows[:, 0]):
        raise ActdecError(f"{paths[0]}: its session holds no samples. Fetch its files again.")
    # The stamps are times of arrival, which come in bursts. The samples themselves are even.
    rate_hz = 1000 * (len(rows) - 1) / np.ptp(rows[:, 0])
    edges_s = np.cumsum([0, *map(len, parts)]) / rate_hz
    labels: list[tuple[object, ...]] = [("start", "end", "label", "repetitions")]
    for path, start_s, end_s in zip(paths, edges_s, edges_s[1:], strict=False):
        if not path.stem.endswith("_rest") and end_s > start_s:
            label, count = read_info(path.with_suffix(".info"))
            if count > 1:  # the corpus's authors drop sets of one repetition
                labels.append((f"{start_s:.4f}", f"{end_s:.4f}", label, count))
    write_csv(out / f"{name}.csv", labels)
    subject = paths[0].parent.name.removeprefix("Subject")
    return write_signal(out, name, subject, as_wristband(rows[:, 1:] / GRAVITY_M_S2, rate_hz))


def read_part(path: Path) -> np.ndarray:
    """Unix ms, x, y and z."""
    try:
        schema = dict.fromkeys(("sensor", "ms", "x", "y", "z"), pl.Float64)
        table = pl.read_csv(path.read_bytes(), has_header=False, schema=schema, raise_if_empty=False)
        return table.drop_nulls().to_numpy()[:, 1:]
    except pl.exceptions.PolarsError:
        raise ActdecError(f"{path}: expected rows of sensor, Unix ms, x, y and z. Fetch the file again.") from None


def read_info(path: Path) -> tuple[str, int]:
    try:
        _, label, count = path.read_text("utf-8-sig", errors="replace").strip().splitlines()[-1].split(",")
        return label.strip(), int(count)
    except (ValueError, IndexError):
        raise ActdecError(f"{path}: expected number, name and repetitions in its last line. Fetch it again.") from None


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
