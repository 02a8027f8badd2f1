"""Forced alignment: the labels and their order are known, and the boundaries are sought."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.corpus.logsheets.matching import exercise_key, matches
from actdec.decoder.corpus.records import BACKGROUND, MOST_LOGGED_SETS, Entry, Segment
from actdec.decoder.corpus.table import UNKNOWN, format_table, guarded
from actdec.decoder.model.model import Model
from actdec.decoder.search.events import events_of
from actdec.decoder.search.graph import sequence_graph
from actdec.decoder.search.log_placement import PlacedLog, place_log
from actdec.decoder.search.segments import segment_of
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.tasks.decoding import search_entries
from actdec.decoder.tasks.state_visits import StateVisit, state_visits
from actdec.decoder.tasks.stretches import scored_stretches
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Scaler

LOG_FILE = "log_check.tsv"
_MOST_CELLS = 500_000_000  # frames times nodes: survivors in different places of the list never merge


log = logging.getLogger(__name__)


def align_entries(
    model: Model,
    entries: Sequence[Entry],
    logs: dict[str, PlacedLog] | None = None,
    visits: dict[str, list[StateVisit]] | None = None,
) -> dict[str, list[Segment]]:
    """Timed labels are all placed; a log's sets only if they are found.

    `logs`, if given, receives what was found, and `visits` the states within each recording's segments.
    """

    def align(entry: Entry, moments: Moments) -> Sequence[Segment]:
        if unknown := sorted(set(entry.labels) - {BACKGROUND, *model.labels}):
            raise ActdecError(
                f"{entry.recording.origin}: the model has no activity {unknown[0]!r}. "
                f"{did_you_mean(unknown[0], model.labels)}"
            )
        if entry.log:
            placed[entry.name] = place_log(model, entry, moments)
        segments = placed[entry.name].segments if entry.log else _align(model, entry, moments)
        if visits is not None and segments:
            stretches = scored_stretches(model, entry.recording, moments, _MOST_CELLS // sum(model.anchors.means.shape))
            visits[entry.name] = [visit for each in stretches for visit in state_visits(model, each, segments)]
        return segments

    check_log_sizes(entries)
    placed = {} if logs is None else logs
    if visits is not None:
        visits |= {entry.name: [] for entry in entries}
    found = search_entries(model, [with_log_spelled_as(model.labels, entry) for entry in entries], align)
    warn_of_mismatches(placed)
    return found


def with_log_spelled_as(labels: Sequence[str], entry: Entry) -> Entry:
    """A log's `Squats` is the model's `squat`."""
    meant = matches({each.label for each in entry.log}, labels, exercise_key)
    for typed in sorted(name for name, label in meant.items() if name != label):
        entry.recording.say_once(f"its log's {typed!r} is taken for {meant[typed]!r}.")
    return replace(entry, log=tuple(replace(each, label=meant.get(each.label, each.label)) for each in entry.log))


def check_log_sizes(entries: Sequence[Entry]) -> None:
    """Before any signal is read. Arrays' logs, and those of older data directories, have passed no such check."""
    for entry in entries:
        if len(entry.log) > MOST_LOGGED_SETS:
            raise ActdecError(
                f"{entry.recording.origin}: its log has {len(entry.log)} sets, and the limit is {MOST_LOGGED_SETS}. "
                "Give the log only this recording's sets, or split the recording."
            )


def warn_of_mismatches(logs: Mapping[str, PlacedLog]) -> None:
    missing = [
        f"set {number} of {name!r}, {each.label!r}"
        for name, own in logs.items()
        for number, (each, place) in enumerate(zip(own.log, own.places, strict=True), start=1)
        if not place
    ]
    unlisted = [f"{s.label!r} at {s.onset_s:.0f} s of {name!r}" for name, own in logs.items() for s in own.unlisted]
    for cases, what in ((missing, "of the logs were not found"), (unlisted, "were found that the logs do not list")):
        if cases:
            log.warning(
                "%d set(s) %s, such as %s. `actdec align` lists them in %s", len(cases), what, cases[0], LOG_FILE
            )


def log_check_text(logs: Mapping[str, PlacedLog]) -> str:
    """A row for each set of each log, and one for each set that it lacks."""

    def times(place: Segment | None) -> list[str]:
        return [f"{place.onset_s:.4f}", f"{place.duration_s:.4f}"] if place else [UNKNOWN, UNKNOWN]

    rows = []
    for name, own in logs.items():
        for number, (each, place) in enumerate(zip(own.log, own.places, strict=True), start=1):
            rows.append(
                [guarded(name), str(number), guarded(each.label), "found" if place else "not found", *times(place)]
            )
        rows += [[guarded(name), UNKNOWN, guarded(each.label), "not listed", *times(each)] for each in own.unlisted]
    return format_table(["recording", "set", "label", "status", "onset", "duration"], rows)


def _align(model: Model, entry: Entry, moments: Moments) -> list[Segment]:
    origin = entry.recording.origin
    labels = [segment.label for segment in entry.segments if segment.label != BACKGROUND]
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
