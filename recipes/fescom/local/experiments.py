"""experiments.py OUT TABLE SYSTEM: FESCOM beside the plain wrapper, tested the paper's way and on unseen people."""

import sys
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from joblib import Parallel, delayed
from steps.results import test_subjects, write_section
from steps.verdicts import lead, verdicts

from actdec.toolkit.assessment import AssessorOptions, at_random, evaluate, generalised, read_feature_table
from actdec.toolkit.scores import markdown_table, natural_order, percent

CLASSIFIERS = {"knn": "kNN", "bayes": "Naive Bayes", "forest": "Forest"}
# Li et al. 2021, tables 3 and 4: error in per cent, and search time in seconds.
PUBLISHED = {
    "wrapper": {"knn": (2.2, 23), "bayes": (13.4, 159), "forest": (6.7, 876)},
    "fescom": {"knn": (1.7, 13), "bayes": (8.9, 71), "forest": (7.4, 541)},
}
PAPERS_CHOICES: dict[str, Any] = {"divisor": "classes", "inner_folds": 5}
SELECTIONS: dict[str, dict[str, Any]] = {name: {"selector": name} for name in ("none", *PUBLISHED)}
OUR_DIVISOR = "fescom, our divisor"
PAPERS_WAY = """\
As in the paper, the trials are split once at random, so the test subjects are also trained on; a quarter is tested.
The search has the paper's five inner folds, and the significance index has its divisor, the classes less one.

That divisor makes the index grow with the number of classes, so with 21 of them, few features pass the threshold of
0.05. Our divisor, the pairs of classes less one, does not. Its rows were added after that had been seen."""
FIVE = """\
The paper had five exercises, not 21. These are FESCOM's errors on the actions taken five at a time, tested as above."""
OUR_WAY = """\
The test subjects are unseen, and the settings are actdec's defaults: three inner folds, and the pairs of classes less
one as the divisor. Features, subsets and processor time are means over the folds."""


def papers_split(table: pl.DataFrame) -> Sequence[Any]:
    return at_random(table, "label", 4)[:1]


def comparison(table: pl.DataFrame, splits: Sequence[Any], selections: Mapping[str, dict[str, Any]]) -> str:
    cases = list(product(CLASSIFIERS, selections))
    options = (AssessorOptions(classifier=classifier, **selections[name]) for classifier, name in cases)
    evaluations = Parallel(-1)(delayed(evaluate)(table, "label", each, splits) for each in options)
    results, rows = dict(zip(cases, evaluations, strict=True)), []
    for (classifier, selector), result in results.items():
        cells = ["60", "", "", "", ""]
        if selector != "none":
            chosen, (error, time_s) = (
                [each["select"] for each in result.pipelines],
                PUBLISHED[selections[selector]["selector"]][classifier],
            )
            sizes, subsets = np.mean([(len(each.selected_), each.n_subsets_) for each in chosen], axis=0)
            cells = [f"{sizes:.1f}", f"{subsets:.0f}", f"{result.fit_s:.1f}", f"{error}%", str(time_s)]
        rows.append([CLASSIFIERS[classifier], selector, percent(1 - result.accuracy), *cells])
    header = ["Classifier", "Selection", "Error", "Features", "Subsets tried", "Search (s)"]
    right = {case: result.by_subject() for case, result in results.items()}
    claims = {
        "FESCOM errs less than the wrapper with kNN": lead(right["knn", "fescom"], right["knn", "wrapper"]),
        "And with naive Bayes": lead(right["bayes", "fescom"], right["bayes", "wrapper"]),
        "kNN is the best classifier": lead(*(right[classifier, "fescom"] for classifier in CLASSIFIERS)),
        "Selection lowers kNN's error": lead(right["knn", "fescom"], right["knn", "none"]),
    }
    if OUR_DIVISOR in selections:
        claims["With our divisor, FESCOM errs less than the wrapper with kNN"] = lead(
            right["knn", OUR_DIVISOR], right["knn", "wrapper"]
        )
    return markdown_table([*header, "Paper's error", "Paper's search (s)"], rows) + "\n\n" + verdicts(claims)


def five_at_a_time(table: pl.DataFrame) -> str:
    labels, rows = sorted(set(table["label"]), key=natural_order), []
    for start in range(0, len(labels) - 4, 5):
        five = labels[start : start + 5]
        own = table.filter(pl.col("label").is_in(five))
        options = (AssessorOptions(classifier=each, selector="fescom", **PAPERS_CHOICES) for each in CLASSIFIERS)
        errors = (1 - evaluate(own, "label", each, papers_split(own)).accuracy for each in options)
        rows.append([f"{five[0]} to {five[-1]}", len(papers_split(own)[0][1]), *map(percent, errors)])
    return markdown_table(["Actions", "Test trials", *CLASSIFIERS.values()], rows)


def section(table_path: Path, system: Path) -> str:
    table = read_feature_table(table_path)
    papers = {name: own | PAPERS_CHOICES for name, own in SELECTIONS.items()}
    papers[OUR_DIVISOR] = papers["fescom"] | {"divisor": "pairs"}
    return "\n\n".join([
        "### The paper's protocol", PAPERS_WAY, comparison(table, papers_split(table), papers),
        FIVE, five_at_a_time(table),
        "### On other people", OUR_WAY, comparison(table, generalised(table, test_subjects(system)), SELECTIONS),
    ])  # fmt: skip


if __name__ == "__main__":
    write_section(section, sys.argv)
