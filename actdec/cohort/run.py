"""Decoding a cohort, past the recordings that fail, with a journal from which a killed run resumes."""

import hashlib
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import asdict, astuple, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from actdec import __version__
from actdec.base import progress
from actdec.base.errors import ActdecError
from actdec.base.process import Caller
from actdec.base.workers import TaskLost, Workers, WorkersFailed
from actdec.cohort.outcome import Cohort
from actdec.decoder.adaptation.sampling import Sample
from actdec.decoder.corpus.journal import Journal
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.finder.model import Finder, finder_bytes
from actdec.decoder.model.file import model_bytes
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.tasks.dealing import Job, run_jobs
from actdec.decoder.tasks.decoding import (
    ADAPTATION,
    SEGMENTS,
    TOTALS,
    Step,
    concluded,
    decode_group,
    dependent_groups,
    warned_of,
)
from actdec.decoder.tasks.discovery import find_sets, with_groups
from actdec.decoder.tasks.passes import RecordingResult
from actdec.frontend.intake import Incident

log = logging.getLogger(__name__)

_JOURNAL_FORM = b"8"  # raised whenever the fields of a step's result change, so that older ones are not recalled


class _Note(NamedTuple):
    """A finished step. Only the command itself writes, so a worker tells it of each."""

    recording: str
    step: str
    inputs: str  # a digest of the moments and habits that it was done with
    result: Any  # in plain values


class _Outcome(NamedTuple):
    found: dict[str, RecordingResult]
    failures: dict[str, str]


# Takes a recording's name, the kind and name of its step, a digest of the step's further inputs, and its work.
_Attempt = Callable[[str, str, str, str, Callable[[], Any]], Any]
_Work = Callable[[list[Entry], Workers | None, _Attempt], dict[str, RecordingResult]]


def decode_cohort(model: Model, entries: Sequence[Entry], directory: Path, workers: Workers | None) -> Cohort:
    journal, groups = _journal(directory, model_bytes(model)), dependent_groups(model, entries)
    found, failures = _run(partial(_decode, model), groups, list(_step_names(model)), journal, workers)
    found = concluded(model, entries, found)
    return replace(Cohort.of(model.sought_labels, found), failures=failures)


def discover_cohort(finder: Finder, entries: Sequence[Entry], directory: Path, workers: Workers | None) -> Cohort:
    journal, groups = _journal(directory, finder_bytes(finder)), [[entry] for entry in entries]
    found, failures = _run(partial(_discover, finder), groups, [SEGMENTS], journal, workers)
    found, mean_repetitions = with_groups(entries, warned_of(entries, found))
    return replace(Cohort.of(list(mean_repetitions), found, mean_repetitions), failures=failures)


def _decode(
    model: Model, entries: list[Entry], workers: Workers | None, attempt: _Attempt
) -> dict[str, RecordingResult]:
    def attempt_step(step: Step, work: Callable[[], Any]) -> Any:
        habits = step.model.frontend.habits
        inputs = hashlib.sha256(repr([np.ravel(a).tolist() for a in (*astuple(step.moments), *habits)]).encode())
        step_name = _step_name(step.kind, step.number, bool(habits))
        return attempt(step.recording, step.kind, step_name, inputs.hexdigest(), work)

    return decode_group(model, entries, workers, attempt_step)


def _discover(
    finder: Finder, entries: list[Entry], workers: Workers | None, attempt: _Attempt
) -> dict[str, RecordingResult]:
    (entry,) = entries
    result = attempt(entry.name, SEGMENTS, SEGMENTS, "", partial(find_sets, finder, entry.recording, workers))
    return {entry.name: result} if result else {}


def _journal(directory: Path, model_content: bytes) -> Journal:
    return Journal(directory, hashlib.sha256(_JOURNAL_FORM + __version__.encode() + model_content).hexdigest())


def _run(
    work: _Work, groups: list[list[Entry]], steps: list[str], journal: Journal, workers: Workers | None
) -> _Outcome:
    """Each group is one job. `steps` are the names of those that the journal may hold."""
    keys = {entry.name: journal.key(entry.recording, None) for group in groups for entry in group}

    def job_of(group: list[Entry]) -> Job[_Outcome]:
        recalled = (journal.recall(entry.name, step, keys[entry.name]) for entry in group for step in steps)
        notes = {(note.recording, note.step): note for note in map(_Note._make, filter(None, recalled))}
        left = [entry.recording for entry in group if (entry.name, SEGMENTS) not in notes]
        return Job(left, partial(_run_group, work, group, notes))

    def keep(note: _Note) -> None:
        journal.keep(note.recording, note.step, keys[note.recording], note)
        advance(note.step == SEGMENTS)

    jobs, found, failures = list(map(job_of, groups)), dict[str, RecordingResult](), dict[str, str]()
    if (left := sum(len(job.recordings) for job in jobs)) < len(keys):
        log.info("%d of %d recording(s) are already decoded", len(keys) - left, len(keys))
    # A single recording shows its own progress.
    with progress.task("Recordings", left) if left > 1 else nullcontext(lambda count: None) as advance:
        for number, outcome in run_jobs(jobs, workers, keep):
            if isinstance(outcome, TaskLost):
                outcome = _Outcome({}, {entry.name: f"{entry.name}: {outcome}" for entry in groups[number]})
            found |= outcome.found
            failures |= outcome.failures
    return _Outcome(found, dict(sorted(failures.items())))


def _run_group(
    work: _Work, entries: list[Entry], notes: dict[tuple[str, str], _Note], workers: Workers | None, caller: Caller
) -> _Outcome:
    origins, failures = {entry.name: entry.recording.origin for entry in entries}, {}

    def attempt(name: str, kind: str, step_name: str, inputs: str, do_step: Callable[[], Any]) -> Any:
        as_plain, from_plain = _PLAIN_FORMS[kind]
        if (note := notes.get((name, step_name))) and note.inputs == inputs:
            return from_plain(note.result)
        try:
            result = do_step()
        except WorkersFailed:
            raise
        except TaskLost as error:
            failures[name] = f"{name}: {error}"
        except Exception as error:  # whatever one recording does, the others go on
            failures[name] = (
                str(error) if isinstance(error, ActdecError) else f"{origins[name]}: failed with {error!r}."
            )
        else:
            caller.tell(_Note(name, step_name, inputs, as_plain(result)))
            return result
        return None

    return _Outcome(work(entries, workers, attempt), failures)


def _step_name(kind: str, number: int, is_habitual: bool) -> str:
    return f"{'habitual_' * is_habitual}{kind}{number or ''}"


def _step_names(model: Model) -> Iterator[str]:
    for kind, number in [(TOTALS, 0), *((ADAPTATION, n + 1) for n in range(model.settings.adapt)), (SEGMENTS, 0)]:
        yield from (_step_name(kind, number, is_habitual) for is_habitual in (False, True))


def _result_as_plain(found: RecordingResult) -> dict[str, Any]:
    return {
        "segments": list(map(_as_plain, found.segments)),
        "rejected": list(map(_as_plain, found.rejected)),
        "incidents": [asdict(each) for each in found.incidents],
        "votes": [each.tolist() for each in found.votes],
        "duration_s": found.duration_s,
        "other": list(map(_as_plain, found.other)),
    }


def _result_from_plain(plain: dict[str, Any]) -> RecordingResult:
    return RecordingResult(
        list(map(_from_plain, plain["segments"])),
        list(map(_from_plain, plain["rejected"])),
        [Incident(**each) for each in plain["incidents"]],
        list(map(np.array, plain["votes"])),
        plain["duration_s"],
        list(map(_from_plain, plain["other"])),
    )


def _as_plain(segment: Segment) -> dict[str, Any]:
    return vars(segment) | {"clock": segment.clock and segment.clock.isoformat()}


def _from_plain(plain: dict[str, Any]) -> Segment:
    clock = plain["clock"] and datetime.fromisoformat(plain["clock"])
    onsets_s, spans_s = tuple(plain["repetition_onsets_s"]), tuple(map(tuple, plain["repetition_spans_s"]))
    segment = replace(Segment(**plain), clock=clock, vector=tuple(plain["vector"]))
    return replace(segment, repetition_onsets_s=onsets_s, repetition_spans_s=spans_s)


_PLAIN_FORMS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {  # to it, and back
    TOTALS: (np.ndarray.tolist, np.array),
    ADAPTATION: (
        lambda sample: [[each.tolist() for each in astuple(sample.sums)], sample.parts],
        lambda plain: Sample(ClassSums(*map(np.array, plain[0])), plain[1]),
    ),
    SEGMENTS: (_result_as_plain, _result_from_plain),
}
