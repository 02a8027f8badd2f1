"""name_groups.py OUT PREPARED DATA FOUND: the labels that the page would save, had each group been named.

A group gets the name of most of its sets, and is dismissed if most are no exercise. No single set is corrected.
"""

import sys
from pathlib import Path

from steps.nameless import exercises_by_group
from steps.preparation import write_csv, write_manifest

from actdec.toolkit.corpus import BACKGROUND, read_data_dir, read_rejected, read_results, read_table
from actdec.toolkit.script import plain_messages


def prepare(out: Path, prepared: Path, data: Path, folder: Path) -> None:
    found, doubtful = read_results(folder), read_rejected(folder)
    names = {group: own.most_common(1)[0][0] for group, own in exercises_by_group(read_data_dir(data), found).items()}
    rows = []
    for row in read_table(prepared / "manifest.csv", ["recording", "signal", "labels"]):
        name = row.text("recording")
        labels: list[tuple[float, float, str, object, object]] = [
            (s.onset_s, s.end_s, names[s.label] or BACKGROUND, names[s.label] and s.repetitions, None)
            for s in found[name]
        ]
        labels += [(s.onset_s, s.end_s, "unsure", None, 0) for s in doubtful.get(name, ())]
        write_csv(out / row.text("labels"), [("start", "end", "label", "repetitions", "group"), *sorted(labels)])
        rows.append({title: row.text(title) for title in row.titles} | {"signal": str(prepared / row.text("signal"))})
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
