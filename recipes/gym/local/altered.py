"""altered.py OUT DATA SYSTEM: a section on whether sets are still found and counted when they are unusual."""

import math
import sys
from collections.abc import Sequence
from pathlib import Path

from steps.alterations import CHANGES, SHORT_COUNT, WEAK_SHARE, SetName, altered, hits
from steps.results import fold_models, write_section

from actdec.toolkit.corpus import Entry, read_data_dir, read_results
from actdec.toolkit.scores import markdown_table, percent
from actdec.toolkit.systems import decode_entries

NOTE = f"""\
Patients are slow, pause and stop early, and such sets must not be lost. These recordings are spliced and simulated:
each set of the test subjects is changed, and the rest between the sets stays as it is. A set of more than {SHORT_COUNT}
repetitions is cut after the share of its time that {SHORT_COUNT} of them take. A change of tempo plays the same samples
slower or faster, so the accelerations keep their size, which a real change of tempo would alter. A pause holds the arm
as it is at the calmest moment near the set's middle, and a dropout takes the samples there away. A weak repetition has
{WEAK_SHARE:.0%} of the movement, and so has a whole set at half the range. A set is found if it is a hit, and
"Relative" divides the share found by that of the same sets unchanged. The counts are those of the hits."""


def share(part: int, whole: int) -> str:
    return percent(part / whole if whole else math.nan)


def rows_of(entries: Sequence[Entry], system: Path) -> list[list[object]]:
    folds = [(model, [e for e in entries if e.subject in subjects]) for model, subjects in fold_models(system)]
    before = hits([entry for _, tested in folds for entry in tested], read_results(system))
    rows: list[list[object]] = []
    for title, change in CHANGES.items():
        changed: set[SetName] = set()
        after: dict[SetName, int] = {}
        for model, tested in folds:
            pairs = [altered(entry, change) for entry in tested]
            own = [entry for entry, _ in pairs]
            changed.update(*(names for _, names in pairs))
            after |= hits(own, decode_entries(model, own))
        errors = [after[name] for name in changed if name in after]
        sets, was, now = len(changed), len(changed & set(before)), len(errors)
        counts = (share(sum(error <= most for error in errors), now) for most in (0, 1))
        rows.append([title, sets, share(was, sets), share(now, sets), share(now, was), *counts])
    return rows


def section(data: Path, system: Path) -> str:
    header = ["Change", "Sets", "Found unchanged", "Found changed", "Relative", "Exact", "Within one"]
    table = markdown_table(header, rows_of(read_data_dir(data), system))
    return f"### Short, slow, fast, small and broken sets (simulated)\n\n{NOTE}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
