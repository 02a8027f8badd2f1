"""Testing a pipeline: on unseen subjects, within each subject, and under noise."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from sklearn.pipeline import Pipeline

from actdec.assessment.assessor_options import AssessorOptions
from actdec.assessment.feature_table import feature_columns, matrix, normalized
from actdec.assessment.pipelines import make_pipeline
from actdec.assessment.subject_scaling import standardized
from actdec.base.errors import ActdecError
from actdec.base.parallel import single_threaded_blas
from actdec.decoder.scoring.folds import natural_order, random_folds, subject_folds

Split = tuple[np.ndarray, np.ndarray]  # the rows to train on, and those to test


@dataclass(frozen=True)
class Evaluation:
    subjects: np.ndarray  # of each tested row
    is_right: np.ndarray
    pipelines: list[Pipeline]  # one for each split
    fit_s: float  # processor time, for one split
    predict_s: float  # for one row
    rows: np.ndarray  # those of the table that were tested
    predicted: np.ndarray

    @property
    def accuracy(self) -> float:
        return float(self.is_right.mean())

    def by_subject(self) -> dict[str, float]:
        return {
            s: float(self.is_right[self.subjects == s].mean()) for s in sorted(set(self.subjects), key=natural_order)
        }


def generalised(
    table: pl.DataFrame, folds: int | Sequence[Sequence[str]], seed: int = 0, target: str = ""
) -> list[Split]:
    """By subject: so many folds, or these lists of test subjects.

    Where `target` is a property of the subject, the folds are stratified. Otherwise the training majority would tend to
    be the test minority, and a weak classifier would score far below chance.
    """
    subjects = table["subject"].to_numpy()
    if isinstance(folds, int) and target not in ("", "subject"):
        pairs = table.select("subject", target).unique(maintain_order=True)
        is_property_of_subject = len(pairs) == len(set(subjects)) > 1
        if is_property_of_subject:
            names, values = pairs["subject"].to_list(), pairs[target].to_list()
            folds = [[names[index] for index in test] for test in random_folds(values, folds, seed)]
    if isinstance(folds, int):
        folds = [subjects[rows].tolist() for rows in subject_folds(subjects.tolist(), folds, seed)]
    tests = [np.isin(subjects, fold) for fold in folds]
    return [(np.flatnonzero(~test), np.flatnonzero(test)) for test in tests if test.any()]


def at_random(table: pl.DataFrame, target: str, folds: int, seed: int = 0) -> list[Split]:
    """Stratified folds of the rows, so the test subjects are also trained on."""
    rows = np.arange(len(table))
    return [(np.delete(rows, test), rows[test]) for test in random_folds(table[target].to_list(), folds, seed)]


def personalised(table: pl.DataFrame, target: str, folds: int, seed: int = 0) -> list[Split]:
    """Each subject's rows by themselves, in stratified folds."""
    subjects, splits = table["subject"].to_numpy(), []
    for subject in dict.fromkeys(subjects):
        own = np.flatnonzero(subjects == subject)
        splits += [(own[train], own[test]) for train, test in at_random(table[own], target, folds, seed)]
    return splits


def per_label(table: pl.DataFrame, splits: Sequence[Split]) -> list[Split]:
    """Each split once for each exercise, which thus gets a classifier of its own."""
    parts = rows_by_label(table).values()
    return [(train[own[train]], test[own[test]]) for train, test in splits for own in parts if own[test].any()]


def rows_by_label(table: pl.DataFrame) -> dict[str, np.ndarray]:
    if "label" not in table.columns:
        raise ActdecError("--per-label: the table has no column `label`. Write it with a row for each segment.")
    labels = table["label"].to_numpy()
    return {label: labels == label for label in dict.fromkeys(labels)}


def fit_pipeline(options: AssessorOptions, columns: Sequence[str], values: np.ndarray, targets: np.ndarray) -> Pipeline:
    try:
        with single_threaded_blas(), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of rare classes, in every fold
            pipeline = make_pipeline(options, columns).fit(values, targets)
            pipeline.predict(values)  # some faults of the fit show only here
            return pipeline
    except (ValueError, IndexError) as error:
        if len(set(targets)) == 1:
            raise ActdecError(
                f"all {len(values)} rows of a training fold are {str(targets[0])!r}, so there is nothing to tell "
                "apart. Each grade needs two subjects or more; with --personalised, each subject needs two grades."
            ) from None
        cause = " ".join(str(error).strip().splitlines()[-1:]).rstrip(".")
        raise ActdecError(
            f"--classifier {options.classifier} cannot be trained on {len(values)} rows: {cause}. Give more, "
            "or try other settings."
        ) from None


def evaluate(
    table: pl.DataFrame,
    target: str,
    options: AssessorOptions,
    splits: Sequence[Split],
    columns: list[str] | None = None,
) -> Evaluation:
    columns, table = columns or feature_columns(table), normalized(table, options.normalize)
    values, targets, started = matrix(table, columns), table[target].to_numpy(), time.thread_time()
    pipelines = [fit_pipeline(options, columns, values[train], targets[train]) for train, _ in splits]
    fitted = time.thread_time()
    predicted = np.concatenate([each.predict(values[test]) for each, (_, test) in zip(pipelines, splits, strict=True)])
    tested, predict_s = np.concatenate([test for _, test in splits]), time.thread_time() - fitted
    subjects, is_right = table["subject"].to_numpy()[tested], predicted == targets[tested]
    times_s = (fitted - started) / len(splits), predict_s / len(tested)
    return Evaluation(subjects, is_right, pipelines, *times_s, tested, predicted)


def accuracies_in_noise(
    evaluation: Evaluation,
    splits: Sequence[Split],
    trials: Sequence[tuple[str, np.ndarray]],
    features: Callable[[np.ndarray], np.ndarray],
    snr_db: float,
    random: np.random.Generator,
    subjects: np.ndarray | None = None,
) -> Iterator[float]:
    """An endless series of Monte Carlo draws: white noise on each test trial's samples, and the clean models.

    With each trial's subject, the noisy features are scaled by subject.
    """
    targets = np.array([label for label, _ in trials])
    deviations = [np.sqrt(np.mean(samples**2, axis=0) / 10 ** (snr_db / 10)) for _, samples in trials]
    while True:
        values = np.array(
            [features(x + random.normal(size=x.shape) * own) for (_, x), own in zip(trials, deviations, strict=True)]
        )
        values = values if subjects is None else standardized(values, subjects)
        right = [
            each.predict(values[test]) == targets[test]
            for each, (_, test) in zip(evaluation.pipelines, splits, strict=True)
        ]
        yield float(np.concatenate(right).mean())
