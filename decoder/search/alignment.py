"""Forced alignment: the labels and their order are known, and the boundaries are sought."""

from collections.abc import Sequence

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.model.model import Model
from actdec.decoder.search.events import events_of
from actdec.decoder.search.graph import sequence_graph
from actdec.decoder.search.segments import segment_of
from actdec.decoder.search.subjects import search_entries
from actdec.decoder.search.viterbi import best_path
from actdec.frontend.errors import ActdecError, did_you_mean
from actdec.frontend.moments import Moments
from actdec.frontend.normalization import Scaler

_MOST_CELLS = 500_000_000  # frames times nodes: survivors in different places of the list never merge


def align_entries(model: Model, entries: Sequence[Entry]) -> dict[str, list[Segment]]:
    return search_entries(model, entries, lambda entry, moments: _align(model, entry, moments))


def _align(model: Model, entry: Entry, moments: Moments) -> list[Segment]:
    origin = entry.recording.origin
    labels = [segment.label for segment in entry.segments if segment.label != BACKGROUND]
    if unknown := sorted(set(labels) - set(model.labels)):
        raise ActdecError(
            f"{origin}: the model has no activity {unknown[0]!r}. {did_you_mean(unknown[0], model.labels)}"
        )
    if not labels:
        return []
    graph = sequence_graph(model.hmms, labels)
    scaler, parts = Scaler(model.frontend.normalizer, moments), []
    for frames in map(scaler.push, model.frontend.raw_frames(entry.recording)):
        parts.append(frames)
        if frames.stretch != parts[0].stretch:
            raise ActdecError(
                f"{origin}: the signal has a gap, which alignment cannot cross. Split the recording there."
            )
        if frames.first_frame * (len(graph.activities) + frames.values.shape[1]) > _MOST_CELLS:
            raise ActdecError(f"{origin}: too long to align {len(labels)} labels at once. Split the recording.")
    if parts:
        scores = model.score(np.concatenate([part.values for part in parts]))
        if path := best_path(graph, scores.states, model.settings.score_scale or 1.0):
            events = events_of(graph, path, scores, join_sustained=False)
            return [segment_of(model, event, parts[-1], entry.recording.zone) for event in events]
    raise ActdecError(f"{origin}: the signal is too short to hold its {len(labels)} labels. Check the label file.")
