"""study.py OUT PREPARED: the same recordings as a device would export them, for the tutorial.

The last person is left out of the manifest, and stands for a new patient.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
from steps.preparation import write_manifest

from actdec.toolkit.corpus import read_table
from actdec.toolkit.script import plain_messages


def write_study(out: Path, prepared: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for row in read_table(prepared / "manifest.csv", ["subject", "signal", "labels", "rate", "names"]):
        name, samples = f"p{row.text('subject')}", np.load(prepared / row.text("signal"))
        table = np.column_stack([np.arange(len(samples)) / row.number("rate"), samples])
        header = ",".join(["time", *row.text("names").split(";")])
        np.savetxt(out / f"{name}.csv", table, ["%.2f", *["%.4f"] * samples.shape[1]], ",", header=header, comments="")
        shutil.copyfile(prepared / row.text("labels"), out / f"{name}.labels.csv")
        files = {"signal": f"{name}.csv", "labels": f"{name}.labels.csv"}
        rows.append({"recording": name, "subject": row.text("subject"), **files})
    write_manifest(out, rows[:-1])


if __name__ == "__main__":
    with plain_messages():
        write_study(*map(Path, sys.argv[1:]))
