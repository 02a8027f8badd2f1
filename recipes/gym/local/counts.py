"""counts.py OUT DATA SYSTEM: a section on the counts of the hits, beside always answering with the usual count."""

import sys
from collections import Counter
from pathlib import Path

from steps.results import write_section

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import CountErrors, count_table, match_events, read_decoded

USUAL_COUNT = 10
NOTE = f"""\
Most sets have {USUAL_COUNT} repetitions, so always answering {USUAL_COUNT} does well. The other sets show whether the
system really counts. All rows are judged on the best system's hits, and a hit without a count is taken to say 0."""


def section(data: Path, system: Path) -> str:
    entries, decoded = read_decoded(read_data_dir(data), system)
    counts = [
        (entry.segments[i].repetitions or 0, decoded[entry.name][j].repetitions or 0)
        for entry in entries
        for i, j in match_events(entry.segments, decoded[entry.name])
    ]
    unusual, rows = [pair for pair in counts if pair[0] != USUAL_COUNT], []
    for sets, own in (("all sets", counts), (f"sets not of {USUAL_COUNT}", unusual)):
        rows += [
            (f"Best system, {sets}", CountErrors(Counter(abs(found - true) for true, found in own))),
            (f"Always {USUAL_COUNT}, {sets}", CountErrors(Counter(abs(USUAL_COUNT - true) for true, _ in own))),
        ]
    return f"### Counts beside always {USUAL_COUNT}\n\n{NOTE}\n\n{count_table(rows, 'Count') or 'There are no hits.'}"


if __name__ == "__main__":
    write_section(section, sys.argv)
