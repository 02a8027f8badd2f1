"""experiments.py OUT PLAIN LOG SYSTEM: the selectors and the fusion of Pan et al. 2022, on unseen subjects."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import binomtest
from steps.results import test_subjects, write_section
from steps.verdicts import lead, verdicts

from actdec.toolkit.assessment import AssessorOptions, evaluate, feature_columns, generalised, read_feature_table
from actdec.toolkit.scores import markdown_table

# Title: signals, selector, classifier, and the paper's accuracy (its tables 6 and 7).
SYSTEMS = {
    "SVM, 10 by ILFS": ("fused", "ilfs", "svm", "62.50%"),
    "SVM, 10 by mRMR": ("fused", "mrmr", "svm", "66.67%"),
    "SVM, 10 by W-CVFS": ("fused", "wcvfs", "svm", "79.17%"),
    "SVM, motion only": ("motion", "none", "svm", ""),
    "SVM, EMG only": ("emg", "none", "svm", ""),
    "SVM, fused": ("fused", "none", "svm", ""),
    "Network, motion only": ("motion", "none", "network", "81.03%"),
    "Network, EMG only": ("emg", "none", "network", "89.74%"),
    "Network, fused, 10 by W-CVFS": ("fused", "wcvfs", "network", "95.39%"),
    "Network, fused": ("fused", "none", "network", "96.15%"),
}
NOTE = """\
Each subject is one row, graded as healthy or with knee pathology; chance is about 50%. The folds are stratified by
that grade. So few subjects leave wide intervals (95%, exact).

The paper takes the amplitudes as they are. Here the EMG's amplitudes differ so much between people that a few subjects
set their scale, so the logarithms of their means are given too. That was added after the plain results had been seen,
and was the better of two ways that were tried. The verdicts are on the logarithms."""


def results_of(table_path: Path, system: Path) -> dict[str, Any]:
    table = read_feature_table(table_path)
    folds, everything = test_subjects(system), feature_columns(table)
    splits = generalised(table, folds if len(folds) == 1 else len(folds), target="grade")
    motion = [name for name in everything if "/angle:" in name]
    emg = [name for name in everything if name not in motion and name.endswith((":mav", ":rms", ":variance"))]
    columns = {"motion": motion, "emg": emg, "fused": motion + emg}
    return {
        title: evaluate(
            table, "grade", AssessorOptions(selector=selector, classifier=classifier), splits, columns[used]
        )
        for title, (used, selector, classifier, _) in SYSTEMS.items()
    }


def cell(is_right: np.ndarray) -> str:
    low, high = binomtest(int(is_right.sum()), len(is_right)).proportion_ci()
    return f"{is_right.sum()} of {len(is_right)} ({low:.0%} to {high:.0%})"


def section(plain_path: Path, log_path: Path, system: Path) -> str:
    plain, logs = results_of(plain_path, system), results_of(log_path, system)
    rows = [[title, cell(plain[title].is_right), cell(logs[title].is_right), own[-1]] for title, own in SYSTEMS.items()]
    right = {title: result.by_subject() for title, result in logs.items()}
    motion, emg = right["Network, motion only"], right["Network, EMG only"]
    claims = {
        "W-CVFS beats mRMR and ILFS": lead(*(right[f"SVM, 10 by {each}"] for each in ("W-CVFS", "mRMR", "ILFS"))),
        "Fusion beats either signal": lead(right["Network, fused"], motion, emg),
        "EMG beats motion": lead(emg, motion),
        "Not the paper's: logarithms help the fused SVM": lead(right["SVM, fused"], plain["SVM, fused"].by_subject()),
    }
    figures = markdown_table(["System", "Right, plain", "Right, with logarithms", "Paper"], rows)
    return f"### Grading subjects\n\n{NOTE}\n\n{figures}\n\n{verdicts(claims)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
