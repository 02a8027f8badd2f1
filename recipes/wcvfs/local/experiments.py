"""experiments.py OUT TABLE SYSTEM: the selectors and the fusion of Pan et al. 2022, on unseen subjects."""

import sys
from pathlib import Path

from scipy.stats import binomtest
from steps.results import test_subjects, verdict, write_section

from actdec.toolkit.assessment import AssessorOptions, evaluate, feature_columns, generalised, read_feature_table
from actdec.toolkit.scores import markdown_table, percent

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
that grade. So few subjects leave wide intervals (95%, exact), and no difference below is certain."""


def section(table_path: Path, system: Path) -> str:
    table = read_feature_table(table_path)
    folds, everything = test_subjects(system), feature_columns(table)
    splits = generalised(table, folds if len(folds) == 1 else len(folds), target="grade")
    motion = [name for name in everything if "/angle:" in name]
    emg = [name for name in everything if name not in motion and name.endswith((":mav", ":rms", ":variance"))]
    columns, accuracy, rows = {"motion": motion, "emg": emg, "fused": motion + emg}, {}, []
    for title, (signals, selector, classifier, published) in SYSTEMS.items():
        result = evaluate(
            table, "grade", AssessorOptions(selector=selector, classifier=classifier), splits, columns[signals]
        )
        accuracy[title], right = result.accuracy, int(result.is_right.sum())
        low, high = binomtest(right, len(result.is_right)).proportion_ci()
        rows.append(
            [
                title,
                f"{right} of {len(result.is_right)}",
                percent(result.accuracy),
                f"{low:.0%} to {high:.0%}",
                published,
            ]
        )
    claims = {
        "W-CVFS beats mRMR and ILFS": all(
            accuracy["SVM, 10 by W-CVFS"] > accuracy[f"SVM, 10 by {s}"] for s in ("mRMR", "ILFS")
        ),
        "Fusion beats either signal": all(
            accuracy["Network, fused"] > accuracy[f"Network, {s} only"] for s in ("motion", "EMG")
        ),
        "EMG beats motion": accuracy["Network, EMG only"] > accuracy["Network, motion only"],
    }
    figures = markdown_table(["System", "Right", "Accuracy", "Interval", "Paper"], rows)
    return f"### Grading subjects\n\n{NOTE}\n\n{figures}\n\n{verdict(claims)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
