"""sharing.py OUT DATA LEXICON: whether shared units help on unseen subjects, by the number of training trials."""

import logging
import sys
from pathlib import Path

from steps.few_trials import at_most
from steps.left_out import share_of
from steps.results import write_section
from steps.verdicts import lead, verdicts

from actdec.toolkit.corpus import Entry, read_data_dir
from actdec.toolkit.scores import Tally, evaluate, markdown_table, percent, pooled
from actdec.toolkit.systems import classified_trials

COUNTS = (4, 12, None)
FLAGS = {"preset": "gmm", "normalize": "subject", "confidence": "none"}
NOTE = """\
Each third of the subjects is tested with all its trials, by models of a random draw from the trials of the others. The
system is `--preset gmm --normalize subject`, which uses each subject's unlabelled signal. `conf/lexicon.txt` was
written from the activities' names, and no result has changed it. Each third has one draw and one seed."""


def by_subject(entries: list[Entry], count: int | None, **flags: object) -> dict[str, Tally]:
    tallies: dict[str, Tally] = {}
    for third in (1, 2, 3):
        subjects = share_of({entry.subject for entry in entries}, third, 3)
        test, train = ([e for e in entries if (e.subject in subjects) == is_tested] for is_tested in (True, False))
        tallies |= evaluate(test, classified_trials(at_most(train, count, third), test, seed=third, **FLAGS, **flags))
    return tallies


def section(data: Path, lexicon: Path) -> str:
    entries, rows, claims = read_data_dir(data), [], {}
    labels = {label for entry in entries for label in entry.labels}
    lines = [line for line in lexicon.read_text("utf-8").splitlines() if line.split(" ")[0] in labels]
    for count in COUNTS:
        tallies = by_subject(entries, count), by_subject(entries, count, lexicon=lines)
        rows.append([count or "all", *(percent(pooled(each).accuracy) for each in tallies)])
        whole, shared = ({subject: own.accuracy for subject, own in each.items()} for each in tallies)
        claims[f"Sharing helps, at {count or 'all'} trials of an activity"] = lead(shared, whole)
    table = markdown_table(["Training trials of an activity", "Whole activities", "Shared units"], rows)
    return "\n\n".join(["### A lexicon", NOTE, table, verdicts(claims, "Claim")])


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # of the few trials, which are the point
    write_section(section, sys.argv)
