"""experiments.py OUT TABLE SYSTEM: FESCOM beside the plain wrapper, on that system's folds."""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from steps.results import test_subjects, verdict, write_section

from actdec.toolkit.assessment import AssessorOptions, evaluate, generalised, read_feature_table
from actdec.toolkit.scores import markdown_table, percent

CLASSIFIERS = {"knn": "kNN", "bayes": "Naive Bayes", "forest": "Forest"}
# Li et al. 2021, tables 3 and 4: error in per cent, and search time in seconds.
PUBLISHED = {
    "wrapper": {"knn": (2.2, 23), "bayes": (13.4, 159), "forest": (6.7, 876)},
    "fescom": {"knn": (1.7, 13), "bayes": (8.9, 71), "forest": (7.4, 541)},
}


def section(table_path: Path, system: Path) -> str:
    table = read_feature_table(table_path)
    splits, cases = generalised(table, test_subjects(system)), list(product(CLASSIFIERS, ("none", *PUBLISHED)))
    work = (delayed(evaluate)(table, "label", AssessorOptions(classifier=c, selector=s), splits) for c, s in cases)
    results, rows = dict(zip(cases, Parallel(-1)(work), strict=True)), []
    for (classifier, selector), result in results.items():
        cells = ["60", "", "", "", ""]
        if selector in PUBLISHED:
            chosen, (error, time_s) = [each["select"] for each in result.pipelines], PUBLISHED[selector][classifier]
            sizes, subsets = np.mean([(len(each.selected_), each.n_subsets_) for each in chosen], axis=0)
            cells = [f"{sizes:.1f}", f"{subsets:.0f}", f"{result.fit_s:.1f}", f"{error}%", str(time_s)]
        rows.append([CLASSIFIERS[classifier], selector, percent(1 - result.accuracy), *cells])
    header = [
        "Classifier",
        "Selection",
        "Error",
        "Features",
        "Subsets tried",
        "Search (s)",
        "Paper's error",
        "Paper's search (s)",
    ]
    ours, plain = ({c: results[c, s] for c in CLASSIFIERS} for s in ("fescom", "wrapper"))
    claims = {
        **{
            f"FESCOM errs less than the wrapper with {CLASSIFIERS[c]}": ours[c].accuracy > plain[c].accuracy
            for c in ("knn", "bayes")
        },
        "FESCOM searches faster with every classifier": all(ours[c].fit_s < plain[c].fit_s for c in CLASSIFIERS),
        "kNN is the best classifier": max(CLASSIFIERS, key=lambda c: ours[c].accuracy) == "knn",
        "Selection lowers the error": all(ours[c].accuracy > results[c, "none"].accuracy for c in CLASSIFIERS),
    }
    note = "Features, subsets and processor time are means over the folds."
    return f"### FESCOM and the plain wrapper\n\n{note}\n\n{markdown_table(header, rows)}\n\n{verdict(claims)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
