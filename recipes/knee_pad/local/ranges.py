"""ranges.py OUT DATA: a section on whether the range tells short extensions, and on what the gyroscope adds."""

import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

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
has a wider range than one of their short ones, by the sensor that turns most, and is averaged over the patients. A
range that is n/a counts as 0 there. The differences are the tilt less the gyroscope's range, in degrees, for that
sensor and for all that have both."""

Ranges = np.ndarray  # (methods, sensors), NaN where it is n/a


def ranges_deg(entry: Entry) -> Ranges:
    whole = entry.recording
    alone = conform(whole, [name for name in whole.channels if "_acc_" in name], whole.rate_hz)
    sets = (measure_labels([replace(entry, recording=each)], {}).sets[entry.name][0] for each in (whole, alone))
    return np.array([[own[0].range_deg for own in each.movements.values()] for each in sets], float)


def auc_table(trials: list[tuple[Entry, Ranges]]) -> str:
    by_subject = defaultdict(list)
    for entry, ranges in trials:
        if entry.labels[0] in (FULL, SHORT):
            by_subject[entry.subject].append([entry.labels[0] == FULL, *np.nan_to_num(ranges).max(axis=1)])
    patients = [np.array(own).T for own in by_subject.values() if len({row[0] for row in own}) == 2]
    if not patients:
        return "No patient has both full and short extensions."
    aucs = np.array([[roc_auc_score(is_full, each) for each in ranges] for is_full, *ranges in patients])
    return table_of(
        [
            {"Range": method, "Patients": str(len(own)), "AUC": f"{own.mean():.3f}", "Lowest": f"{own.min():.3f}"}
            for method, own in zip(METHODS, aucs.T, strict=True)
        ]
    )


def difference_table(trials: list[tuple[Entry, Ranges]]) -> str:
    rows = []
    for name, labels in {**EXERCISES, "All": sum(EXERCISES.values(), ())}.items():
        if own := [ranges for entry, ranges in trials if entry.labels[0] in labels]:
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
    trials = [(entry, ranges_deg(entry)) for entry in read_data_dir(data)]
    return f"## Range of motion\n\n{NOTE}\n\n{auc_table(trials)}\n\n{difference_table(trials)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
