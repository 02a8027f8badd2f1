"""Name each trial's exercise, and then its form, on new patients. Writes the decoded trials, and forms.md."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mode

import numpy as np
import polars as pl
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics.pairwise import cosine_distances
from steps.verdicts import lead

from actdec.toolkit.assessment import (
    AssessorOptions,
    evaluate,
    feature_columns,
    generalised,
    normalized,
    per_label,
    read_feature_table,
)
from actdec.toolkit.corpus import Segment, write_results
from actdec.toolkit.scores import markdown_table, natural_order, percent
from actdec.toolkit.script import ActdecError, atomic_write, plain_messages

Splits = Sequence[tuple[np.ndarray, np.ndarray]]
Classifier = Callable[[pl.DataFrame, str, Splits], np.ndarray]  # a name for each row, or "" if it is not tested

FORMS = {
    "0": ("squat", "correct"),
    "1": ("squat", "weight on the sound leg"),
    "2": ("squat", "injured leg forward"),
    "3": ("extension", "correct"),
    "4": ("extension", "short range"),
    "5": ("extension", "leg lifted"),
}
CORRECT = [form for form, (_, how) in FORMS.items() if how == "correct"]
CHOSE_THE_SETTINGS = ("1", "2", "4", "5", "7", "8", "10", "11", "13", "14", "16")
KNOWN_REPETITIONS, VOTERS, TREES = 3, 5, 200
ALONE, SCALED, VOTED, BESIDE_CORRECT = WAYS = "alone", "scaled", "voted", "beside correct"  # of judging a trial


def assess(table: pl.DataFrame, target: str, splits: Splits) -> np.ndarray:
    result, names = evaluate(table, target, AssessorOptions(classifier="svm"), splits), np.full(len(table), "", object)
    names[result.rows] = result.predicted
    return names


def forest(table: pl.DataFrame, target: str, splits: Splits) -> np.ndarray:
    classes, targets = np.unique(table[target].to_numpy(), return_inverse=True)
    values, names = table[feature_columns(table)].to_numpy(), np.full(len(table), "", object)
    for train, test in splits:
        trees = RandomForestClassifier(TREES, class_weight="balanced", random_state=0)
        names[test] = classes[trees.fit(values[train], targets[train]).predict(values[test])]
    return names


def known_repetitions(table: pl.DataFrame) -> pl.Series:
    """Whether each row is one of its patient's first correct repetitions."""
    is_early = pl.int_range(pl.len()).over("subject", "form") < KNOWN_REPETITIONS
    return table.select(is_early & pl.col("form").is_in(CORRECT)).to_series()


def less_own_correct(table: pl.DataFrame) -> pl.DataFrame:
    """Each feature less its mean in the patient's known repetitions of the exercise, if there are any."""
    columns = feature_columns(table)
    known = table.filter(known_repetitions(table)).group_by("subject", label="exercise").agg(pl.col(columns).mean())
    own_correct = table.select("subject", "label").join(known, ["subject", "label"], "left", maintain_order="left")
    return table.with_columns((table[columns] - own_correct[columns]).fill_null(np.nan))


def voted(table: pl.DataFrame, forms: np.ndarray) -> np.ndarray:
    """The commonest form among each trial and the most alike of its patient's exercise. The nearer wins a tie."""
    values, chosen = np.nan_to_num(table[feature_columns(table)].to_numpy()), forms.copy()
    for rows in table.with_row_index().group_by("subject", "label").agg("index")["index"].to_list():
        nearest = cosine_distances(values[rows]).argsort(axis=1, kind="stable")[:, :VOTERS]
        chosen[rows] = [mode(votes) for votes in forms[rows][nearest]]
    return chosen


def named_by(classify: Classifier, table: pl.DataFrame, splits: Splits) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The exercises, and the forms by what is known of the patient. A test trial's exercise is the one it was given."""
    exercises, is_known = classify(table, "exercise", splits), known_repetitions(table).to_numpy()
    forms = {way: np.full(len(table), "", object) for way in WAYS}
    for train, test in splits:
        labels = table["exercise"].to_numpy().copy()
        labels[test] = exercises[test]
        seen = table.with_columns(label=pl.Series(labels.tolist()))
        scaled = normalized(seen, "exercise")
        for way, rows, learned in (
            (ALONE, seen, train),
            (SCALED, scaled, train),
            (BESIDE_CORRECT, less_own_correct(seen), train[~is_known[train]]),
        ):
            forms[way][test] = classify(rows, "form", per_label(rows, [(learned, test)]))[test]
        forms[VOTED][test] = voted(scaled[test], forms[SCALED][test])
    return exercises, forms


def comparison(table: pl.DataFrame, title: str, ours: np.ndarray, rival: np.ndarray, rows: np.ndarray) -> list[object]:
    """`ours` and `rival` say whether each row is right, and `rows` which of them count."""
    subjects = table["subject"].to_numpy()
    by_subject = ({s: own[rows & (subjects == s)].mean() for s in sorted(set(subjects[rows]))} for own in (ours, rival))
    return [title, rows.sum(), percent(ours[rows].mean()), percent(rival[rows].mean()), lead(*by_subject)]


def section(table: pl.DataFrame, splits: Splits) -> tuple[str, np.ndarray]:
    """And the forms of the best system that needs no label of a new patient."""
    (exercises, forms), (rival_exercises, rival_forms) = (named_by(each, table, splits) for each in (assess, forest))
    true_exercises, true_forms, subjects = (table[name].to_numpy() for name in ("exercise", "form", "subject"))
    is_later = ~known_repetitions(table).to_numpy()

    def figures(rows: np.ndarray) -> str:
        lines = [comparison(table, "Exercise", exercises == true_exercises, rival_exercises == true_exercises, rows)]
        for title, way, own in (
            ("Form, from the trial alone", ALONE, rows),
            ("Form, scaled by the patient's unlabelled trials", SCALED, rows),
            ("Form, scaled and voted on (the best system)", VOTED, rows),
            ("Form of the later trials, from the trial alone", ALONE, rows & is_later),
            ("Form of the later trials, beside the known correct ones", BESIDE_CORRECT, rows & is_later),
        ):
            lines.append(comparison(table, title, forms[way] == true_forms, rival_forms[way] == true_forms, own))
        return markdown_table(["What is named", "Trials", "assess", "Forest", "Lead of assess"], lines)

    is_tested, parts = exercises != "", []
    for title, rows in (
        ("Patients who chose no setting", is_tested & ~np.isin(subjects, CHOSE_THE_SETTINGS)),
        ("Patients on whom the settings were chosen", is_tested & np.isin(subjects, CHOSE_THE_SETTINGS)),
    ):
        if rows.any():
            tested = ", ".join(sorted(set(subjects[rows]), key=natural_order))
            parts += [f"### {title}", f"Patients {tested}.", figures(rows)]
    confusion = [
        [f"{true} {', '.join(words)}", *(((true_forms == true) & (forms[VOTED] == named)).sum() for named in FORMS)]
        for true, words in FORMS.items()
    ]
    parts += [
        "### Which forms are confused",
        "Of all tested patients, by the best system. The columns are what was named.",
        markdown_table(["True form", *FORMS], confusion),
    ]
    return "\n\n".join(parts), forms[VOTED]


def splits_of(table: pl.DataFrame, folds: int, test_subjects: str) -> Splits:
    if not test_subjects:
        return generalised(table, folds)
    tested, subjects = test_subjects.split(","), set(table["subject"])
    if not set(tested) < subjects:
        known = ", ".join(sorted(subjects, key=natural_order))
        raise ActdecError(f"--test-subjects: got {test_subjects}. Give some, but not all, of {known}.")
    return generalised(table, [tested])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("table", type=Path, help="from `actdec features`")
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--test-subjects", default="")
    arguments = parser.parse_args()

    exercise_of = {form: exercise for form, (exercise, _) in FORMS.items()}
    table = read_feature_table(arguments.table)
    table = table[sorted(range(len(table)), key=lambda row: natural_order(table["recording"][row]))]
    table = table.with_columns(form="label", exercise=pl.col("label").replace_strict(exercise_of))
    text, forms = section(table, splits_of(table, arguments.folds, arguments.test_subjects))
    trials = zip(table["recording"], table["onset"], table["duration"], forms, strict=True)
    decoded = {name: [Segment(onset_s, duration_s, form, 1)] for name, onset_s, duration_s, form in trials if form}
    write_results(arguments.out, decoded)
    with atomic_write(arguments.out / "forms.md") as file:
        file.write(text + "\n")


if __name__ == "__main__":
    with plain_messages():
        main()
