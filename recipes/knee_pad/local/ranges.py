"""ranges.py OUT DATA: a section on whether the range tells short extensions, and on what the gyroscope adds."""

import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score
from steps.results import write_section

from actdec.toolkit.assessment import measure_labels
from actdec.toolkit.corpus import Entry, conform, read_data_dir
from actdec.toolkit.scores import table_of

FULL, SHORT = "3", "4"
EXERCISES = {"Squats": ("0", "1", "2"), "Extensions": (FULL, SHORT, "5")}
METHODS = ("With the gyroscope", "Accelerometer alone")
NOTE = """\
Each trial is measured by itself, with no unit or placement given. The AUC is the chance that a patient's full extension
has a wider range than one of their short ones, by the sensor that turns most, and is averaged over the patients. Where
a sensor is clipped, that range is unknown. Such trials are left out, and the last column takes the sensor for still.
The differences are the tilt less the gyroscope's range, in degrees, for that sensor and for all that have both."""


class Trial(NamedTuple):
    entry: Entry
    ranges_deg: np.ndarray  # (methods, sensors), NaN where it is n/a
    is_clipped: list[bool]  # by method


def measured(entry: Entry) -> Trial:
    whole = entry.recording
    alone = conform(whole, [name for name in whole.channels if "_acc_" in name], whole.rate_hz)
    sets = (measure_labels([replace(entry, recording=each)], {}).sets[entry.name][0] for each in (whole, alone))
    movements = [[own[0] for own in each.movements.values()] for each in sets]
    ranges_deg = np.array([[each.range_deg for each in own] for own in movements], float)
    return Trial(entry, ranges_deg, [any(each.note == "clipped" for each in own) for own in movements])


def aucs(trials: list[Trial], method: int) -> list[float]:
    """Of each patient who has both forms."""
    by_subject = defaultdict(list)
    for entry, ranges_deg, _ in trials:
        by_subject[entry.subject].append([entry.labels[0] == FULL, np.nan_to_num(ranges_deg[method]).max()])
    return [roc_auc_score(*np.array(own).T) for own in by_subject.values() if len({row[0] for row in own}) == 2]


def auc_table(trials: list[Trial]) -> str:
    rows, extensions = [], [each for each in trials if each.entry.labels[0] in (FULL, SHORT)]
    for method, name in enumerate(METHODS):
        known = [each for each in extensions if not each.is_clipped[method]]
        if not (own := aucs(known, method)):
            return "No patient has both full and short extensions."
        rows.append(
            {
                "Range": name,
                "Patients": str(len(own)),
                "Trials": str(len(known)),
                "AUC": f"{np.mean(own):.3f}",
                "Lowest": f"{min(own):.3f}",
                "Clipped trials": str(len(extensions) - len(known)),
                "AUC with those": f"{np.mean(aucs(extensions, method)):.3f}",
            }
        )
    return table_of(rows)


def difference_table(trials: list[Trial]) -> str:
    rows = []
    for name, labels in {**EXERCISES, "All": sum(EXERCISES.values(), ())}.items():
        if own := [ranges for entry, ranges, _ in trials if entry.labels[0] in labels]:
            turned_deg, tilted_deg = np.stack(own, axis=1)
            differences_deg = tilted_deg - turned_deg
            main_deg = differences_deg[np.arange(len(own)), np.nan_to_num(turned_deg).argmax(axis=1)]
            rows.append(
                {
                    "Exercise": name,
                    "Trials": str(len(own)),
                    "n/a": str(np.isnan(main_deg).sum()),
                    "Mean difference": f"{np.nanmean(main_deg):+.1f}",
                    "Mean absolute difference": f"{np.nanmean(np.abs(main_deg)):.1f}",
                    "The same, all sensors": f"{np.nanmean(np.abs(differences_deg)):.1f}",
                }
            )
    return table_of(rows)


def section(data: Path) -> str:
    trials = list(map(measured, read_data_dir(data)))
    return f"## Range of motion\n\n{NOTE}\n\n{auc_table(trials)}\n\n{difference_table(trials)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
