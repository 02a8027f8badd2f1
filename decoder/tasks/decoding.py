"""Decoding of a corpus in memory, each recording with its subject's moments."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from actdec.base import progress
from actdec.decoder.adaptation.subjects import normalization_groups, subject_moments
from actdec.decoder.adaptation.unlabelled import exercise_sums
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.search.stream import decode_recording
from actdec.frontend.features.moments import Moments
from actdec.frontend.intake import IncidentLog

T = TypeVar("T")


def search_entries(
    model: Model, entries: Sequence[Entry], search: Callable[[Entry, Moments], Iterable[T]], jobs: int = 1
) -> dict[str, list[T]]:
    recordings = {entry.name: entry.recording for entry in entries}

    def totals(moments: Mapping[str, Moments]) -> dict[str, np.ndarray]:
        return {name: model.frontend.totals(recordings[name], jobs) for name in moments}

    def sums(pass_number: int, moments: Mapping[str, Moments]) -> dict[str, ClassSums]:
        return {name: exercise_sums(model, recordings[name], own, jobs) for name, own in moments.items()}

    found = {}
    with progress.task("Decoding", len(entries)) as advance:
        for group in normalization_groups(model, entries):
            moments = subject_moments(model, group, totals, sums)
            for entry in group:
                found[entry.name] = list(search(entry, moments[entry.name]))
                advance(1)
    return {entry.name: found[entry.name] for entry in entries}


def decode_entries(
    model: Model, entries: Sequence[Entry], jobs: int = 1, rejected: dict[str, list[Segment]] | None = None
) -> dict[str, list[Segment]]:
    """`rejected`, if given, receives each recording's candidates that were left out."""

    def decode(entry: Entry, moments: Moments) -> Iterable[Segment]:
        left_out: list[Segment] = []
        if rejected is not None:
            rejected[entry.name] = left_out
        return decode_recording(model, entry.recording, moments, jobs, IncidentLog(entry.name), left_out.append)

    return search_entries(model, entries, decode, jobs)
