"""Decoding a cohort: each subject's statistics first, where the model wants them, then each recording."""

import hashlib
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, astuple, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from actdec import __version__
from actdec.base.errors import ActdecError
from actdec.cohort.outcome import Cohort
from actdec.cohort.workers import Runner
from actdec.decoder.adaptation.subjects import subject_moments
from actdec.decoder.adaptation.unlabelled import exercise_sums
from actdec.decoder.corpus.journal import Journal
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.file import model_bytes
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.tasks.decoding import RecordingResult, decode_whole, with_habits
from actdec.frontend.features.moments import Moments
from actdec.frontend.intake import Incident
from actdec.frontend.recording import Recording

log = logging.getLogger(__name__)

_JOURNAL_FORM = b"5"  # raised whenever a step's result gains a field, so that older ones are not recalled


def decode_cohort(model: Model, entries: Sequence[Entry], directory: Path, runner: Runner) -> Cohort:
    journal = Journal(directory, hashlib.sha256(_JOURNAL_FORM + __version__.encode() + model_bytes(model)).hexdigest())
    recordings, failures = {entry.name: entry.recording for entry in entries}, dict[str, str]()

    def run_step(
        step: str, work: Callable[..., Any], models: Mapping[str, Model], moments: Mapping[str, Moments]
    ) -> dict[str, Any]:
        keys, steps = {}, {}
        for name, own in moments.items():
            habits = models[name].frontend.habits
            keys[name] = journal.key(recordings[name], [np.ravel(a).tolist() for a in (*astuple(own), *habits)])
            steps[name] = f"habitual_{step}" if habits else step
        recalled = {name: journal.recall(name, steps[name], key) for name, key in keys.items()}
        done = {name: result for name, result in recalled.items() if result is not None}
        if done and "segments" in steps.values():
            log.info("%d of %d recording(s) are already decoded", len(done), len(keys))
        tasks = {
            name: partial(work, models[name], recordings[name], moments[name]) for name in keys if name not in done
        }
        for name, result in runner(tasks):
            if isinstance(result, BaseException):
                known = isinstance(result, ActdecError)
                failures[name] = str(result) if known else f"{recordings[name].origin}: failed with {result!r}."
            else:
                journal.keep(name, steps[name], keys[name], result)
                done[name] = result
        return {name: done[name] for name in keys if name in done}

    def decode(models: Mapping[str, Model]) -> dict[str, RecordingResult]:
        def totals(moments: Mapping[str, Moments]) -> dict[str, np.ndarray]:
            return {name: np.array(plain) for name, plain in run_step("totals", _totals, models, moments).items()}

        def sums(pass_number: int, moments: Mapping[str, Moments]) -> dict[str, ClassSums]:
            done = run_step(f"adaptation{pass_number}", _exercise_sums, models, moments)
            return {name: ClassSums(*map(np.array, plain)) for name, plain in done.items()}

        moments = subject_moments(model, [entry for entry in entries if entry.name in models], totals, sums)
        return {name: _result_of(**plain) for name, plain in run_step("segments", _decode, models, moments).items()}

    return replace(Cohort.of(model.labels, with_habits(model, entries, decode)), failures=failures)


def _totals(model: Model, recording: Recording, moments: Moments, jobs: int) -> Any:
    return model.frontend.totals(recording, jobs).tolist()


def _exercise_sums(model: Model, recording: Recording, moments: Moments, jobs: int) -> Any:
    return [array.tolist() for array in astuple(exercise_sums(model, recording, moments, jobs))]


def _decode(model: Model, recording: Recording, moments: Moments, jobs: int) -> dict[str, Any]:
    found = decode_whole(model, recording, moments, jobs)
    return {
        "segments": list(map(_as_plain, found.segments)),
        "rejected": list(map(_as_plain, found.rejected)),
        "incidents": [asdict(each) for each in found.incidents],
        "votes": [each.tolist() for each in found.votes],
        "duration_s": found.duration_s,
    }


def _result_of(
    segments: list[Any], rejected: list[Any], incidents: list[Any], votes: list[Any], duration_s: float
) -> RecordingResult:
    return RecordingResult(
        list(map(_from_plain, segments)),
        list(map(_from_plain, rejected)),
        [Incident(**each) for each in incidents],
        list(map(np.array, votes)),
        duration_s,
    )


def _as_plain(segment: Segment) -> dict[str, Any]:
    return vars(segment) | {"clock": segment.clock and segment.clock.isoformat()}


def _from_plain(plain: dict[str, Any]) -> Segment:
    clock = plain["clock"] and datetime.fromisoformat(plain["clock"])
    onsets_s, spans_s = tuple(plain["repetition_onsets_s"]), tuple(map(tuple, plain["repetition_spans_s"]))
    segment = replace(Segment(**plain), clock=clock, vector=tuple(plain["vector"]))
    return replace(segment, repetition_onsets_s=onsets_s, repetition_spans_s=spans_s)
