"""Decoding of a corpus: each recording with the moments that the model's normalisation calls for."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import TypeVar

from actdec.base import progress
from actdec.decoder.adaptation.unlabelled import exercise_sums, self_adapted
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.model import Model
from actdec.decoder.search.stream import decode_recording
from actdec.frontend.features.moments import Moments
from actdec.frontend.intake import IncidentLog

T = TypeVar("T")


def normalization_groups(model: Model, entries: Sequence[Entry]) -> list[list[Entry]]:
    """The recordings that share their moments."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.name if model.settings.normalize == "trial" else entry.subject, []).append(entry)
    return list(groups.values())


def search_entries(
    model: Model, entries: Sequence[Entry], search: Callable[[Entry, Moments], Iterable[T]], jobs: int = 1
) -> dict[str, list[T]]:
    found = {}
    with progress.task("Decoding", len(entries)) as advance:
        for group in normalization_groups(model, entries):
            moments = model.frontend.measure([entry.recording for entry in group], jobs)
            for _ in range(model.settings.adapt):
                sums = reduce(operator.add, (exercise_sums(model, entry.recording, moments, jobs) for entry in group))
                moments = self_adapted(model, moments, sums)
            for entry in group:
                found[entry.name] = list(search(entry, moments))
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
