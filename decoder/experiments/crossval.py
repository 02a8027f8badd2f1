"""Cross-validation: every recording or trial is decoded by a model that has not seen it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import pairwise
from uuid import UUID, uuid4

from actdec.base import progress
from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.parallel import ordered_map, single_threaded_blas
from actdec.base.process import Caller, can_travel
from actdec.base.workers import TaskLost, Workers, open_workers
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.table import format_table, guarded
from actdec.decoder.model.model import Model
from actdec.decoder.scoring import evaluation
from actdec.decoder.scoring.folds import natural_order, random_folds, subject_folds
from actdec.decoder.tasks.classification import classify_entries
from actdec.decoder.tasks.dealing import is_worth_workers
from actdec.decoder.tasks.decoding import results_of
from actdec.decoder.training.request import Request
from actdec.decoder.training.trainer import ExcerptCache, train_model
from actdec.frontend.quality.incidents import Incident


@dataclass(frozen=True)
class Fold:
    train: list[Entry]
    test: list[Entry]


@dataclass(frozen=True)
class Outcome:
    fold: Fold
    model: Model
    decoded: dict[str, list[Segment]]
    rejected: dict[str, list[Segment]] = field(default_factory=dict)
    incidents: dict[str, list[Incident]] = field(default_factory=dict)


def folds_by_subject(entries: Sequence[Entry], count: int, seed: int) -> list[Fold]:
    """Subjects with no labelled exercise are dealt out afterwards, so that adding them moves nobody else."""
    subjects = sorted({entry.subject for entry in entries if entry.has_exercise})
    others = sorted({entry.subject for entry in entries} - set(subjects), key=natural_order)
    if others and len(subjects) < 2:
        raise ActdecError(
            "cross-validation by subject needs two subjects or more with labelled exercise, "
            f"and the data has {len(subjects)}. Check the manifest's columns subject and labels."
        )
    tests = subject_folds(subjects, count, seed)
    return [
        fold_of_subjects(entries, {*(subjects[i] for i in test), *others[number :: len(tests)]})
        for number, test in enumerate(tests)
    ]


def fold_of_subjects(entries: Sequence[Entry], test_subjects: set[str], flag: str = "--test-subjects") -> Fold:
    known = sorted({entry.subject for entry in entries})
    if unknown := sorted(test_subjects - set(known)):
        raise ActdecError(f"{flag}: the data has no subject {unknown[0]!r}. {did_you_mean(unknown[0], known)}")
    if len(test_subjects) == len(known):
        raise ActdecError("every subject would be tested, which leaves none to train on. Keep or add one.")
    test = [entry for entry in entries if entry.subject in test_subjects]
    train = [entry for entry in entries if entry.subject not in test_subjects]
    if any(entry.has_exercise for entry in test) and not any(entry.has_exercise for entry in train):
        raise ActdecError(f"{flag}: leaves no subject with labelled exercise to train on. Keep or add one.")
    return Fold(train, test)


def without_activities(fold: Fold, labels: set[str]) -> Fold:
    """The fold with these activities unknown to training: their time, and the pauses beside it, become unlabelled."""
    known = sorted({label for entry in (*fold.train, *fold.test) for label in entry.labels})
    if unknown := sorted(labels - set(known)):
        raise ActdecError(f"--without: the data has no activity {unknown[0]!r}. {did_you_mean(unknown[0], known)}")

    def hidden(entry: Entry) -> Entry:
        kept = [segment for segment in entry.segments if segment.label not in labels]
        entry = replace(entry, log=tuple(each for each in entry.log if each.label not in labels))
        if len(kept) == len(entry.segments):
            return entry
        for a, b in pairwise(() if entry.unlabelled else entry.segments):
            if not {a.label, b.label} & labels and b.onset_s > a.end_s:
                kept.append(Segment(a.end_s, b.onset_s - a.end_s, BACKGROUND))
        return replace(entry, segments=tuple(sorted(kept, key=lambda segment: segment.onset_s)), unlabelled=True)

    return Fold([entry for entry in map(hidden, fold.train) if entry.labels or entry.holds_no_exercise], fold.test)


def folds_of_trials(entries: Sequence[Entry], count: int, seed: int) -> list[Fold]:
    """The paper's split: trials at random, so that the same people are on both sides."""
    trials = [(entry.name, segment) for entry in entries for segment in entry.segments if segment.label != BACKGROUND]

    def holding(chosen: set[tuple[str, Segment]]) -> list[Entry]:
        kept = [replace(e, segments=tuple(s for s in e.segments if (e.name, s) in chosen)) for e in entries]
        return [entry for entry in kept if entry.segments]

    tests = [{trials[i] for i in test} for test in random_folds([segment.label for _, segment in trials], count, seed)]
    return [Fold(holding(set(trials) - test), holding(test)) for test in tests]


def run_folds(folds: Sequence[Fold], request: Request, jobs: int, workers: Workers | None = None) -> list[Outcome]:
    """A caller with many requests can give `workers`, which then start, and compile their networks, only once."""
    # Folds that are left over once every core has had as many as the others share all the cores.
    left_over = len(folds) % jobs
    inner_jobs = [1] * (len(folds) - left_over) + [jobs // max(left_over, 1)] * left_over
    recordings = list({entry.name: entry.recording for fold in folds for entry in (*fold.train, *fold.test)}.values())
    # BLAS is held throughout, so that its thread count never changes under a running fold.
    with single_threaded_blas(), open_workers(jobs) as own, progress.task("Cross-validating", len(folds)) as advance:
        if own and len(folds) > 1 and is_worth_workers(recordings) and can_travel(folds):
            return _in_workers(workers or own, request, folds, inner_jobs, advance)
        run = partial(_outcome, request, ExcerptCache(), advance)
        return list(ordered_map(lambda each: run(*each), zip(folds, inner_jobs, strict=True), jobs))


def _outcome(request: Request, cache: ExcerptCache, advance: progress.Advance, fold: Fold, jobs: int) -> Outcome:
    model = train_model(fold.train, request, jobs, cache, advance)
    if request.trials:
        return Outcome(fold, model, classify_entries(model, fold.test))
    found = results_of(model, fold.test, jobs).items()
    return Outcome(
        fold,
        model,
        {name: own.segments for name, own in found},
        {name: own.rejected for name, own in found},
        {name: own.incidents for name, own in found},
    )


def _in_workers(
    workers: Workers, request: Request, folds: Sequence[Fold], inner_jobs: list[int], advance: progress.Advance
) -> list[Outcome]:
    task = partial(_in_worker, uuid4(), request)
    futures = [workers.submit(partial(task, *each), advance) for each in zip(folds, inner_jobs, strict=True)]
    try:
        return [replace(future.result(), fold=fold) for fold, future in zip(folds, futures, strict=True)]
    except TaskLost as error:
        raise TaskLost(f"a fold could not be trained: {error}") from None
    finally:
        for future in futures:
            future.cancel()


def _in_worker(run_id: UUID, request: Request, fold: Fold, jobs: int, caller: Caller) -> Outcome:
    outcome = _outcome(request, _cache_of(run_id), caller.tell, fold, jobs)
    return replace(outcome, fold=Fold([], []))  # the caller has it, and its samples need not travel back


@lru_cache(maxsize=1)
def _cache_of(run_id: UUID) -> ExcerptCache:
    """A worker reads each recording once for all its folds of one run."""
    return {}


def pooled(outcomes: Sequence[Outcome]) -> dict[str, list[Segment]]:
    decoded: dict[str, list[Segment]] = {}
    for outcome in outcomes:
        for name, segments in outcome.decoded.items():
            decoded.setdefault(name, []).extend(segments)
    return {name: sorted(decoded[name], key=lambda segment: segment.onset_s) for name in sorted(decoded)}


def fold_scores_text(results: Iterable[tuple[Fold, dict[str, list[Segment]]]]) -> str:
    rows = []
    for number, (fold, decoded) in enumerate(results, start=1):
        by_subject = evaluation.evaluate(fold.test, decoded)
        total = evaluation.pooled(by_subject)
        figures = (f"{figure:.6f}" for figure in (total.event_f1, total.frame_f1, total.accuracy))
        rows.append([str(number), guarded(",".join(by_subject)), *figures])
    return format_table(["fold", "subjects", "event_f1", "frame_f1", "accuracy"], rows)
