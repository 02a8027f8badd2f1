"""study.py OUT PREPARED: the same recordings as a device would export them, for the tutorial.

The last person stands for a new patient, and one exercise for their own, which is cut out of the others' recordings.
The first half of some of their sets is a visit to the clinic, and the second half of all of them a day at home.
"""

import sys
from pathlib import Path

import numpy as np
from steps.left_out import halves_of, with_only
from steps.preparation import write_labels, write_manifest

from actdec.toolkit.corpus import Entry, array_recording, between, read_table
from actdec.toolkit.script import plain_messages

OWN_EXERCISE, ALSO_SHOWN = "TRAP", ("ER", "ROW")


def read_entries(prepared: Path) -> list[Entry]:
    entries = []
    for row in read_table(prepared / "manifest.csv", ["subject", "signal", "labels", "rate", "names"]):
        samples, channels = np.load(prepared / row.text("signal")), row.text("names").split(";")
        labels = read_table(prepared / row.text("labels"), ["start", "end", "label"])
        segments = tuple(between(each.number("start"), each.number("end"), each.text("label")) for each in labels)
        recording = array_recording(samples, row.number("rate"), channels, f"p{row.text('subject')}")
        entries.append(Entry(recording, row.text("subject"), segments))
    return entries


def write_files(out: Path, name: str, entry: Entry) -> dict[str, str]:
    """Gives its row of a manifest."""
    samples, header = entry.recording.read_samples(), ",".join(["time", *entry.recording.channels])
    table = np.column_stack([np.arange(len(samples)) / entry.recording.rate_hz, samples])
    np.savetxt(out / f"{name}.csv", table, ["%.2f", *["%.4f"] * samples.shape[1]], ",", header=header, comments="")
    write_labels(out / f"{name}.labels.csv", entry.segments)
    return {"recording": name, "subject": entry.subject, "signal": f"{name}.csv", "labels": f"{name}.labels.csv"}


def write_study(out: Path, prepared: Path) -> None:
    (out / "visit").mkdir(parents=True, exist_ok=True)
    *study, patient = read_entries(prepared)
    taught = set(patient.labels) - {OWN_EXERCISE}
    write_manifest(out, [write_files(out, entry.name, with_only(entry, taught)) for entry in study])
    visit, at_home = halves_of(patient)
    write_files(out, patient.name, at_home)
    write_manifest(out / "visit", [write_files(out / "visit", "visit", with_only(visit, {OWN_EXERCISE, *ALSO_SHOWN}))])


if __name__ == "__main__":
    with plain_messages():
        write_study(*map(Path, sys.argv[1:]))
