"""Decoding of a corpus, subject by subject: each recording with its subject's moments and habits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from actdec.base import progress
from actdec.base.parallel import single_threaded_blas
from actdec.base.process import Caller
from actdec.base.spool import Spool
from actdec.base.workers import TaskLost, Workers, open_workers
from actdec.decoder.adaptation.habits import habitual_model, has_habits
from actdec.decoder.adaptation.sampling import Sample
from actdec.decoder.adaptation.subjects import (
    group_moments,
    has_own_moments,
    normalization_groups,
    warn_of_narrow_moments,
)
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.tasks.dealing import Job, run_jobs
from actdec.decoder.tasks.other_exercise import OtherExercise, in_groups
from actdec.decoder.tasks.passes import Passes, Reading, RecordingResult
from actdec.decoder.tasks.people import recordings_by_person
from actdec.frontend.features.moments import Moments
from actdec.frontend.quality.incidents import warn_of

T = TypeVar("T")
TOTALS, ADAPTATION, SEGMENTS = "totals", "adaptation", "segments"


class Step(NamedTuple):
    """One pass over one recording."""

    recording: str
    kind: str  # one of the three above
    number: int  # of the pass of adaptation, or 0
    model: Model
    moments: Moments


Attempt = Callable[[Step, Callable[[], Any]], Any]  # gives the result of the step's work, or None if that fails


def _plainly(step: Step, work: Callable[[], T]) -> T:
    return work()


def decode_entries(
    model: Model, entries: Sequence[Entry], jobs: int = 1, rejected: dict[str, list[Segment]] | None = None
) -> dict[str, list[Segment]]:
    """`rejected`, if given, receives each recording's candidates that were left out, and its other exercise."""
    found = results_of(model, entries, jobs, finds_other=rejected is not None)
    if rejected is not None:
        rejected |= {name: own.rejected for name, own in found.items()}
    return {name: own.segments for name, own in found.items()}


def results_of(
    model: Model, entries: Sequence[Entry], jobs: int = 1, *, finds_other: bool = True
) -> dict[str, RecordingResult]:
    groups, found = dependent_groups(model, entries), dict[str, RecordingResult]()
    work = [
        Job([entry.recording for entry in group], partial(_decode_job, model, group, finds_other)) for group in groups
    ]
    with open_workers(jobs) as workers, progress.task("Decoding", len(entries)) as advance:
        for number, result in run_jobs(work, workers):
            if isinstance(result, TaskLost):
                raise TaskLost(f"{groups[number][0].name}: {result}")
            found |= result
            advance(len(result))
    return concluded(model, entries, found)


def search_entries(
    model: Model, entries: Sequence[Entry], search: Callable[[Entry, Moments], Iterable[T]], jobs: int = 1
) -> dict[str, list[T]]:
    """A search of the caller's own in each recording, with its subject's moments."""
    found = {}
    with open_workers(jobs) as workers, single_threaded_blas(), progress.task("Decoding", len(entries)) as advance:
        for group in normalization_groups(model, entries):
            with Spool() as spool:
                readings = {entry.name: Reading(model.frontend, entry.recording, None, workers) for entry in group}
                passes = {name: Passes(model, reading, spool, workers) for name, reading in readings.items()}
                moments = _moments(model, passes, _plainly)
            for entry in group:
                found[entry.name] = list(search(entry, moments))
                advance(1)
    return {entry.name: found[entry.name] for entry in entries}


def dependent_groups(model: Model, entries: Sequence[Entry]) -> list[list[Entry]]:
    """The recordings whose results rest on each other."""
    are_linked = has_habits(model) or (has_own_moments(model) and model.settings.normalize != "trial")
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.subject if are_linked else entry.name, []).append(entry)
    return list(groups.values())


def decode_group(
    model: Model,
    entries: Sequence[Entry],
    workers: Workers | None,
    attempt: Attempt = _plainly,
    *,
    finds_other: bool = True,
) -> dict[str, RecordingResult]:
    """One of `dependent_groups`: each recording, and then again those whose placement the person's others settle."""
    with Spool() as spool, single_threaded_blas():
        for_habits = spool if has_habits(model) and len(entries) > 1 else None
        readings = {}
        for entry in entries:
            other = OtherExercise(model, entry.recording, spool) if finds_other else None
            readings[entry.name] = Reading(model.frontend, entry.recording, for_habits, workers, other)

        def decode(own_model: Model, chosen: Sequence[Entry]) -> dict[str, RecordingResult]:
            found: dict[str, RecordingResult] = {}
            for group in normalization_groups(own_model, chosen):
                with Spool() as for_passes:
                    passes = {each.name: Passes(own_model, readings[each.name], for_passes, workers) for each in group}
                    found |= _decoded(own_model, passes, attempt)
            return found

        found = decode(model, entries)
        habitual, names = habitual_model(model, {name: own.votes for name, own in found.items()})
        again = decode(habitual, [entry for entry in entries if entry.name in names])
    return {name: own for name, own in found.items() if name not in names} | again


def warned_of(entries: Sequence[Entry], found: Mapping[str, RecordingResult]) -> dict[str, RecordingResult]:
    """The results in the entries' order, once the warnings about their incidents are given."""
    in_order = {entry.name: found[entry.name] for entry in entries if entry.name in found}
    for name, own in in_order.items():
        warn_of(name, own.incidents)
    return in_order


def concluded(
    model: Model, entries: Sequence[Entry], found: Mapping[str, RecordingResult]
) -> dict[str, RecordingResult]:
    """The results in the entries' order, with their warnings given and their other exercise grouped."""
    found = warned_of(entries, found)
    warn_of_narrow_moments(model, entries, {name: {s.label for s in own.segments} for name, own in found.items()})
    with single_threaded_blas():
        other = in_groups({name: own.other for name, own in found.items()}, recordings_by_person(entries, found))
    return {name: replace(own, rejected=own.rejected + other[name], other=[]) for name, own in found.items()}


def _decode_job(
    model: Model, entries: Sequence[Entry], finds_other: bool, workers: Workers | None, caller: Caller
) -> dict[str, RecordingResult]:
    return decode_group(model, entries, workers, finds_other=finds_other)


def _moments(model: Model, passes: dict[str, Passes], attempt: Attempt) -> Moments:
    samples: dict[str, Sample] = {}

    def totals() -> dict[str, np.ndarray]:
        step = Step("", TOTALS, 0, model, model.frontend.normalizer.prior)
        return _of_each(passes, step, attempt, lambda name: passes[name].totals())

    def sums(number: int, moments: Moments) -> dict[str, ClassSums]:
        nonlocal samples
        step = Step("", ADAPTATION, number, model, moments)
        samples = _of_each(passes, step, attempt, lambda name: passes[name].sums(moments, samples.get(name)))
        return {name: sample.sums for name, sample in samples.items()}

    return group_moments(model, totals, sums)


def _decoded(model: Model, passes: dict[str, Passes], attempt: Attempt) -> dict[str, RecordingResult]:
    moments = _moments(model, passes, attempt)
    return _of_each(passes, Step("", SEGMENTS, 0, model, moments), attempt, lambda name: passes[name].decode(moments))


def _of_each(passes: dict[str, Passes], step: Step, attempt: Attempt, work: Callable[[str], T]) -> dict[str, T]:
    """The step's result for each recording, by name. One that fails is taken out of `passes`."""
    results = {name: attempt(step._replace(recording=name), partial(work, name)) for name in passes}
    for name in [name for name, result in results.items() if result is None]:
        del passes[name], results[name]
    return results
