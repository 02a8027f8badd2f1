"""turned.py OUT PREPARED: the same sessions, each with its sensor turned in any way, and half of them mirrored."""

import sys
from pathlib import Path

import numpy as np
from scipy.stats import ortho_group
from steps.preparation import write_manifest

from actdec.toolkit.corpus import read_table
from actdec.toolkit.script import plain_messages


def prepare(out: Path, prepared: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows, random = [], np.random.default_rng(0)
    for row in read_table(prepared / "manifest.csv", ["signal", "labels"]):
        turned = np.load(prepared / row.text("signal")) @ ortho_group.rvs(3, random_state=random)
        np.save(out / row.text("signal"), turned.astype(np.float32))
        rows.append({title: row.text(title) for title in row.titles} | {"labels": str(prepared / row.text("labels"))})
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
