"""Decoding of a corpus in memory, each recording with its subject's moments."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from actdec.base import progress
from actdec.decoder.adaptation.habits import habitual_models
from actdec.decoder.adaptation.subjects import normalization_groups, subject_moments
from actdec.decoder.adaptation.unlabelled import exercise_sums
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.search.stream import decoding_stages, pull_recording
from actdec.frontend.features.moments import Moments
from actdec.frontend.placement.placer import Votes
from actdec.frontend.quality.incidents import Incident, IncidentLog, warn_of
from actdec.frontend.recording import Block, Recording

T = TypeVar("T")


@dataclass
class RecordingResult:
    """All that one recording gave."""

    segments: list[Segment] = field(default_factory=list)
    rejected: list[Segment] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    votes: Votes = field(default_factory=list)
    duration_s: float = 0.0


def decode_whole(model: Model, recording: Recording, moments: Moments, jobs: int = 1) -> RecordingResult:
    """Nothing is said of its incidents yet."""
    found, incidents = RecordingResult(), IncidentLog(recording.name, warns=False)

    def blocks() -> Iterator[Block]:
        for block in recording.blocks():
            found.duration_s = (block.start_sample + len(block.samples)) / recording.rate_hz
            yield block

    stages = decoding_stages(model, recording, moments, incidents, found.rejected.append, found.votes.extend)
    found.segments = list(pull_recording(stages, recording, blocks(), jobs))
    found.incidents = incidents.incidents
    return found


def with_habits(
    model: Model, entries: Sequence[Entry], decode: Callable[[Mapping[str, Model]], dict[str, RecordingResult]]
) -> dict[str, RecordingResult]:
    """Each recording by itself, and then again those whose placement the person's other recordings settle.

    `decode` takes a model for each recording, and leaves out those that fail.
    """
    found = decode({entry.name: model for entry in entries})
    if models := habitual_models(model, entries, {name: own.votes for name, own in found.items()}):
        again = decode(models)
        found = {name: again.get(name, own) for name, own in found.items() if name in again or name not in models}
    for name, own in found.items():
        warn_of(name, own.incidents)
    return found


def search_entries(
    model: Model, entries: Sequence[Entry], search: Callable[[Entry, Moments], Iterable[T]], jobs: int = 1
) -> dict[str, list[T]]:
    models = {entry.name: model for entry in entries}
    return _with_moments(models, entries, lambda entry, moments: list(search(entry, moments)), jobs)


def results_of(model: Model, entries: Sequence[Entry], jobs: int = 1) -> dict[str, RecordingResult]:
    def decode(models: Mapping[str, Model]) -> dict[str, RecordingResult]:
        return _with_moments(
            models,
            [entry for entry in entries if entry.name in models],
            lambda entry, moments: decode_whole(models[entry.name], entry.recording, moments, jobs),
            jobs,
        )

    return with_habits(model, entries, decode)


def decode_entries(
    model: Model, entries: Sequence[Entry], jobs: int = 1, rejected: dict[str, list[Segment]] | None = None
) -> dict[str, list[Segment]]:
    """`rejected`, if given, receives each recording's candidates that were left out."""
    found = results_of(model, entries, jobs)
    if rejected is not None:
        rejected |= {name: own.rejected for name, own in found.items()}
    return {name: own.segments for name, own in found.items()}


def _with_moments(
    models: Mapping[str, Model], entries: Sequence[Entry], work: Callable[[Entry, Moments], T], jobs: int
) -> dict[str, T]:
    """The work on each recording, with its subject's moments. The models differ only in their habits."""
    recordings = {entry.name: entry.recording for entry in entries}

    def totals(moments: Mapping[str, Moments]) -> dict[str, np.ndarray]:
        return {name: models[name].frontend.totals(recordings[name], jobs) for name in moments}

    def sums(pass_number: int, moments: Mapping[str, Moments]) -> dict[str, ClassSums]:
        return {name: exercise_sums(models[name], recordings[name], own, jobs) for name, own in moments.items()}

    found = {}
    with progress.task("Decoding", len(entries)) as advance:
        for group in normalization_groups(models[entries[0].name], entries) if entries else ():
            moments = subject_moments(models[group[0].name], group, totals, sums)
            for entry in group:
                found[entry.name] = work(entry, moments[entry.name])
                advance(1)
    return {entry.name: found[entry.name] for entry in entries}
