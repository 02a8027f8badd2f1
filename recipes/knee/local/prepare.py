"""prepare.py OUT CORPUS: write the manifest, the label files and the mended signals of the knee corpus."""

import logging
import re
import sys
from pathlib import Path

import h5py
import numpy as np
from steps.knee_bandage import CHANNELS, RATE_HZ
from steps.preparation import read_rows, segment_of_rows, write_labels, write_manifest

from actdec.toolkit.corpus import Segment
from actdec.toolkit.script import ActdecError, plain_messages

logger = logging.getLogger(__name__)


def prepare(out: Path, corpus: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for stem in sorted({path.with_suffix("") for kind in ("h5", "csv") for path in corpus.glob(f"part*/[!.]*.{kind}")}):
        signal_path, label_path = Path(f"{stem}.h5"), Path(f"{stem}.csv")
        if not (subject := re.fullmatch(r"part(\d+)", stem.parent.name)):
            continue
        if missing := [path for path in (signal_path, label_path) if not path.exists()]:
            logger.warning("%s is missing, so that recording is left out.", missing[0])
            continue
        name, samples = f"{stem.parent.name}_{stem.name}", read_samples(signal_path)
        np.save(out / f"{name}.npy", samples)
        write_labels(out / f"{name}.csv", read_segments(label_path, len(samples)))
        files = {"signal": f"{name}.npy", "labels": f"{name}.csv"}
        rows.append({"recording": name, "subject": int(subject[1]), **files, "rate": RATE_HZ, "names": CHANNELS})
    write_manifest(out, rows)


def read_samples(path: Path) -> np.ndarray:
    try:
        with h5py.File(path) as file:
            samples = file["data"][()]
    except (OSError, KeyError):
        raise ActdecError(f"{path}: not an HDF5 file with a dataset 'data'. Fetch it again.") from None
    if samples.shape[1:] != (len(CHANNELS),) or len(samples) < 2:
        raise ActdecError(f"{path}: 'data' has the shape {samples.shape}, not (n, {len(CHANNELS)}). Fetch it again.")
    if (samples[0] == -1).all():  # a count of 0 on every channel is no reading, and would look like a violent jolt
        samples[0] = samples[1]
    return samples


def read_segments(path: Path, sample_count: int) -> list[Segment]:
    def parse(line: str) -> tuple[str, int, int]:
        label, first, end = line.split(",")
        return label, int(first), int(end)

    return [  # a few labels run past the end of their signal
        segment_of_rows(label, first, min(end, sample_count), RATE_HZ)
        for label, first, end in read_rows(path, parse, "label,first row,end row")
        if first < sample_count
    ]


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
