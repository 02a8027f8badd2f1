"""shoulder_sets.py OUT [CORPUS]: splice each subject's sets of shoulder exercises into one unsegmented recording."""

import hashlib
import io
import sys
from importlib import metadata
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from steps.preparation import segment_of_rows, write_labels, write_manifest

from actdec.toolkit.script import ActdecError, plain_messages

RATE_HZ = 50
SEED = 0
FILE_NAME = "watch_dataset.npy"
SHA256 = "eb122f23cdf06ef6bd6c6c5312958ec5cf9d038e2e6d457b8081662c75a42537"
REMEDY = "Install it with: pip install seglearn==1.2.5"


def prepare(out: Path, corpus: Path | None = None) -> None:
    sets = load_sets(corpus / FILE_NAME if corpus else packaged_file())
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for subject in map(int, np.unique(sets["subject"])):
        own = np.flatnonzero(sets["subject"] == subject)
        order = own[order_without_repeats(sets["y"][own], np.random.default_rng([SEED, subject]))]
        signals, labels = [sets["X"][index] for index in order], [sets["y_labels"][y] for y in sets["y"][order]]
        spans = pairwise(np.cumsum([0, *map(len, signals)]))
        segments = [
            segment_of_rows(label, first, end, RATE_HZ) for label, (first, end) in zip(labels, spans, strict=True)
        ]

        name = f"subject{subject:02}_spliced"
        np.save(out / f"{name}.npy", np.concatenate(signals, dtype=np.float32))
        write_labels(out / f"{name}.csv", segments)
        files = {"signal": f"{name}.npy", "labels": f"{name}.csv"}
        rows.append({"recording": name, "subject": subject, **files, "rate": RATE_HZ, "names": tuple(sets["X_labels"])})
    write_manifest(out, rows)


def packaged_file() -> Path:
    """Found without importing seglearn, which needs pandas for that."""
    try:
        return Path(str(metadata.distribution("seglearn").locate_file(f"seglearn/data/{FILE_NAME}")))
    except metadata.PackageNotFoundError:
        raise ActdecError(
            f"the shoulder data comes with the PyPI package seglearn, which is missing. {REMEDY}"
        ) from None


def load_sets(path: Path) -> dict[str, Any]:
    """The file is a pickle, which can run code, so only the known one is opened."""
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != SHA256:
        raise ActdecError(f"{path}: its SHA-256 is not that of seglearn 1.2.5's file, so it is not opened. {REMEDY}")
    return np.load(io.BytesIO(content), allow_pickle=True).item()


def order_without_repeats(exercises: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Two sets of one exercise in a row would have no boundary that a decoder could find."""
    while True:
        order = rng.permutation(len(exercises))
        if np.diff(exercises[order]).all():
            return order


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
