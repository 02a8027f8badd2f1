from itertools import combinations
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy import stats
from sklearn.naive_bayes import GaussianNB
from sklearn.utils.estimator_checks import check_estimator

from actdec.assessment.assessor import Assessor, load_assessor
from actdec.assessment.assessor_options import CLASSIFIERS, SELECTORS, AssessorOptions
from actdec.assessment.feature_table import feature_columns, matrix, read_feature_table, write_table
from actdec.assessment.protocols import evaluate, fit_pipeline, generalised, personalised
from actdec.decoder.experiments.ablation import significance
from actdec.selection import FESCOM, ILFS, MRMR, WCVFS, ForwardSelector, MaxMinPair

EACH = [FESCOM(GaussianNB(), cv=2), ForwardSelector(GaussianNB(), cv=2), WCVFS(2, cv=2), MRMR(2), ILFS(2), MaxMinPair()]
PAPER = Path(__file__).parents[4] / "shared/papers/rubiano-2015-elbow.txt"


def planted(classes=4, count=160, width=12, effect=5.0):
    """Features 3 and 7 each hold one bit of the class."""
    y = np.arange(count) % classes
    values = np.random.default_rng(0).normal(size=(count, width))
    values[:, [3, 7]] += effect * np.column_stack([y % 2, y // 2])
    return (values - values.mean(axis=0)) / values.std(axis=0), y


def as_table(values, y):
    facts = pl.DataFrame({"subject": (np.arange(len(y)) * 8 // len(y)).astype(str), "label": y.astype(str)})
    return facts.hstack(pl.DataFrame(values, [f"ch:f{n}" for n in range(values.shape[1])]))


@pytest.mark.parametrize("selector", EACH, ids=lambda each: type(each).__name__)
def test_planted_features_are_found(selector):
    selector = selector.set_params(threshold=0.1) if isinstance(selector, FESCOM) else selector
    assert sorted(selector.fit(*planted(effect=9)).selected_[:2]) == [3, 7]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("selector", EACH, ids=lambda each: type(each).__name__)
def test_scikit_learns_estimator_checks(selector):
    check_estimator(selector)


def test_the_significance_index():
    values, y = planted(classes=3, effect=0.5)
    p = np.array(
        [stats.ttest_ind(values[y == a], values[y == b], equal_var=False).pvalue for a, b in combinations(range(3), 2)]
    )
    np.testing.assert_allclose(FESCOM().fit(values, y).significance_, p.mean(axis=0) * p.std(axis=0, ddof=1))


def test_the_papers_divisor_is_the_classes_less_one():
    ours, papers = (FESCOM(GaussianNB(), divisor=each).fit(*planted(effect=0.5)) for each in ("pairs", "classes"))
    np.testing.assert_allclose(papers.significance_, ours.significance_ * np.sqrt((6 - 1) / (4 - 1)))


def test_ilfs_sums_the_paths_of_every_length():
    fitted = ILFS().fit(*planted(classes=2, effect=1.0))
    edges = np.outer(fitted.relevance_, fitted.relevance_)
    edges *= 0.9 / np.linalg.eigvalsh(edges).max()
    paths = sum(np.linalg.matrix_power(edges, length) for length in range(1, 300))
    np.testing.assert_allclose(fitted.scores_, paths.sum(axis=1), atol=1e-9)
    assert fitted.selected_[0] == 3


def test_mrmr_passes_over_a_copy():
    values, y = planted()
    assert len({0, 3} & set(MRMR(2).fit(np.column_stack([values[:, 3], values[:, 1:]]), y).selected_)) == 1


@pytest.mark.skipif(not PAPER.exists(), reason="needs the paper")
def test_the_criterion_on_the_papers_own_table():
    rows = np.array(
        [
            cells
            for line in PAPER.read_text().splitlines()
            if len(cells := line.split()) == 20 and "." in cells[1] and cells[0][-1].isdigit()
        ],
        float,
    )
    pair = MaxMinPair(["Ent", "MAV", "M", "HM", "MF"] * 2).fit(
        np.vstack(np.hsplit(rows, 2)), np.repeat([0, 1], len(rows))
    )
    assert (pair.distances_["M", "MF"], pair.distances_["Ent", "MF"]) == pytest.approx((1.03, 0.97), abs=0.01)
    assert pair.selected_.tolist() == [2, 4, 7, 9]


@pytest.mark.parametrize("selector", SELECTORS)
def test_shuffled_labels_give_chance(selector):
    """With far more features than rows, selection outside the folds would look good."""
    values, y = planted(classes=2, count=64, width=15 if selector in ("fescom", "wrapper") else 80)
    options, splits = (
        AssessorOptions(selector=selector, keep=4, classifier="bayes"),
        generalised(as_table(values, y), 2),
    )
    shuffled = [
        evaluate(as_table(values, np.random.default_rng(n).permutation(y)), "label", options, splits) for n in range(3)
    ]
    assert np.mean([result.accuracy for result in shuffled]) == pytest.approx(0.5, abs=0.11)
    assert evaluate(as_table(values, y), "label", options, splits).accuracy > 0.75


def test_splits_keep_subjects_apart_or_to_themselves():
    table = as_table(*planted())
    subjects, graded = table["subject"].to_numpy(), table.with_columns(grade=pl.col("subject") < "4")
    assert [graded["grade"][test].mean() for _, test in generalised(graded, 4, target="grade")] == [0.5] * 4
    assert all(not set(subjects[train]) & set(subjects[test]) for train, test in generalised(table, 3))
    assert all(
        len({*subjects[a], *subjects[b]}) == 1 and not set(a) & set(b) for a, b in personalised(table, "label", 5)
    )


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_a_stored_assessor_predicts_as_scikit_learn_does(tmp_path, classifier, classes):
    values, y = planted(classes, effect=1.5)
    values[::17, 3] = np.nan
    table, options = (
        as_table(values * 50 + 7, y),
        AssessorOptions(selector="mrmr", keep=6, pca=0.9, classifier=classifier, neighbours=3),
    )
    Assessor.fit(table[:100], "label", options, None, per_label=False).save(tmp_path / "a")
    pipeline = fit_pipeline(options, feature_columns(table), matrix(table[:100]), table["label"][:100].to_numpy())
    assert (
        load_assessor(tmp_path / "a").grade(table[100:])["grade"].to_list()
        == pipeline.predict(matrix(table[100:])).tolist()
    )


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_a_table_is_read_back_and_holds_no_formula(tmp_path, name):
    table = pl.DataFrame({"subject": ["07", "8"], "label": ["=1+1", "a, b"], "-Knöchel X:mean": [1e-7, np.nan]})
    write_table(table, tmp_path / name)
    assert read_feature_table(tmp_path / name).equals(table)
    assert name.endswith("parquet") or "'=1+1" in (tmp_path / name).read_text("utf-8")


def test_normality_chooses_the_test():
    a, b, c = np.random.default_rng(0).normal(size=(3, 15))
    wild = np.append(b[1:], 40)
    assert significance(a, b) == ("paired t", stats.ttest_rel(a, b).pvalue)
    assert significance(a, wild) == ("Wilcoxon", stats.wilcoxon(a, wild).pvalue)
    assert significance(a, b, c) == ("ANOVA", stats.f_oneway(a, b, c).pvalue)
    assert significance(a, wild, c) == ("Kruskal-Wallis", stats.kruskal(a, wild, c).pvalue)
