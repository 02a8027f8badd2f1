"""curve.py OUT DATA (WITHOUT WITH)...: what LDA gains, by the number of trials of each activity."""

import sys
from pathlib import Path

from steps.results import write_section
from steps.verdicts import lead, verdicts

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import evaluate, markdown_table, percent, pooled, read_decoded

NOTE = """\
The paper had about 45 trials of an activity. If LDA helped there because data was scarce, it should help here once
trials are taken away. This test was added after the results above had been seen. It has one random draw of the trials,
from all subjects, and the paper's system in random folds."""


def section(data: Path, *folders: Path) -> str:
    entries, rows, claims = read_data_dir(data), [], {}
    for pair in zip(folders[::2], folders[1::2], strict=True):
        tested = [read_decoded(entries, folder) for folder in pair]
        labels = [entry.segments[0].label for entry in tested[0][0]]
        count = round(len(labels) / len(set(labels)))
        tallies = [evaluate(*each) for each in tested]
        rows.append([count, *(percent(pooled(each).accuracy) for each in tallies)])
        without, with_lda = ({subject: own.accuracy for subject, own in each.items()} for each in tallies)
        claims[f"LDA helps, at {count} trials of an activity"] = lead(with_lda, without)
    table = markdown_table(["Trials of an activity", "No LDA", "LDA to 13"], rows)
    return "\n\n".join(["### Learning curve", NOTE, table, verdicts(claims)])


if __name__ == "__main__":
    write_section(section, sys.argv)
