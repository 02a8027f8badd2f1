"""Score a corpus, subject by subject."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.identity import mistaken_identity
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.results import (
    SEGMENTS_FILE,
    Decoding,
    lists_recordings,
    read_facts,
    read_failed,
    read_incidents,
    read_other,
    read_rejected,
    read_results,
)
from actdec.decoder.scoring.measures import Confusion, CountErrors, Tally, tally

logger = logging.getLogger(__name__)

_ANY_EXERCISE = "exercise"


def read_decoded(entries: Sequence[Entry], directory: Path) -> tuple[list[Entry], dict[str, list[Segment]]]:
    """The entries that were decoded into `directory` (all, unless it lists them), and their decoded segments."""
    decoded = read_results(directory)
    unknown = sorted(set(decoded) - {entry.name for entry in entries})
    if unknown and len(unknown) == len(decoded):
        raise ActdecError(
            f"{directory}: none of its recordings, such as {unknown[0]!r}, is in the data directory. "
            "Score it against the data that was decoded."
        )
    if unknown:
        logger.warning(
            f"{directory}: {len(unknown)} recordings, such as {unknown[0]!r}, have no reference to score by."
        )
    if failed := list(read_failed(directory)):
        logger.warning(
            f"{directory}: {len(failed)} recording(s), such as {failed[0]!r}, failed to decode, and are left out."
        )
    decoded = {name: segments for name, segments in decoded.items() if name not in failed}
    listed = lists_recordings(directory)
    return [entry for entry in entries if entry.name in decoded or not listed], decoded


def read_decoding(
    entries: Sequence[Entry], directory: Path, *, by_name_alone: bool = False
) -> tuple[list[Entry], Decoding]:
    """As `read_decoded`, with all else that the folder says of them.

    With `by_name_alone`, another file of the same name gets only a warning: its labels may hold for an altered copy.
    """
    if not (directory / SEGMENTS_FILE).is_file():
        raise ActdecError(
            f"{directory}: has no {SEGMENTS_FILE}. Give the inputs first, and then the --out of `actdec decode`."
        )
    facts, failures = read_facts(directory), read_failed(directory)
    kept, decoded = read_decoded(entries, directory)
    if not kept:
        raise ActdecError(f"{directory}: holds a decoding of none of these recordings. Run `actdec decode` again.")
    if fault := mistaken_identity(kept, facts.identities, directory):
        if not by_name_alone:
            raise ActdecError(fault)
        logger.warning(fault)
    segments = {entry.name: decoded.get(entry.name, []) for entry in kept}
    left_out = [entry for entry in entries if entry.name not in segments]
    rejected = cache(partial(read_rejected, directory))
    return kept, Decoding(
        segments, read_incidents(directory), facts, rejected, read_other(directory), failures, left_out
    )


def without_names(
    entries: Iterable[Entry], decoded: Mapping[str, Sequence[Segment]]
) -> tuple[list[Entry], dict[str, tuple[Segment, ...]]]:
    """Both sides with one label for every exercise."""

    def nameless(segments: Sequence[Segment]) -> tuple[Segment, ...]:
        return tuple(each if each.label == BACKGROUND else replace(each, label=_ANY_EXERCISE) for each in segments)

    return (
        [replace(entry, segments=nameless(entry.segments)) for entry in entries],
        {name: nameless(segments) for name, segments in decoded.items()},
    )


def evaluate(entries: Iterable[Entry], decoded: Mapping[str, Sequence[Segment]]) -> dict[str, Tally]:
    """A tally for each subject. In a recording that `decoded` lacks, nothing was found."""
    by_subject: dict[str, Tally] = defaultdict(Tally)
    for entry in entries:
        duration_s = entry.recording.measure_duration_s()
        by_subject[entry.subject] += tally(entry.segments, decoded.get(entry.name, ()), duration_s, entry.unlabelled)
    return dict(by_subject)


def pooled(by_subject: Mapping[str, Tally]) -> Tally:
    return sum(by_subject.values(), Tally())


def plain_scores(by_subject: Mapping[str, Tally]) -> dict[str, Any]:
    """Every figure, as JSON holds it. The confusions are by reference label, then by decoded label."""
    total = pooled(by_subject)
    return {
        **_measures(total),
        "activities": {label: _activity_measures(total, label) for label in total.activities},
        "background_frame_f1": plain_number(total.time_of(BACKGROUND).f1),
        "subjects": {subject: _measures(each) for subject, each in by_subject.items()},
        "event_confusion": _nested(total.event_confusion),
        "time_confusion_s": _nested(total.time_confusion_s),
    }


def _measures(scores: Tally) -> dict[str, float | None]:
    rates = ("event_f1", "frame_f1", "accuracy", "boundary_error_s")
    counts = ("hits", "substitutions", "deletions", "insertions")
    false_sets = ("false_sets", "no_exercise_s", "false_sets_per_hour", "event_f1_with_exercise")
    return {name: plain_number(getattr(scores, name)) for name in rates + counts + false_sets} | _counts(scores.counts)


def _counts(errors: CountErrors) -> dict[str, float | None]:
    return {
        "counted_hits": errors.sets,
        "count_exact": plain_number(errors.share_within(0)),
        "count_within_one": plain_number(errors.share_within(1)),
        "count_mean_error": plain_number(errors.mean),
    }


def _activity_measures(scores: Tally, label: str) -> dict[str, float | None]:
    events = scores.events_of(label)
    return {
        "reference": events.reference,
        "decoded": events.decoded,
        "hits": events.correct,
        "event_f1": plain_number(events.f1),
        "frame_f1": plain_number(scores.time_of(label).f1),
        **_counts(scores.counts_of(label)),
    }


def _nested(confusion: Confusion) -> dict[str, dict[str, float]]:
    rows: dict[str, dict[str, float]] = {}
    for (true, found), amount in sorted(confusion.items()):
        rows.setdefault(true, {})[found] = amount
    return rows


def plain_number(value: float) -> float | None:
    return None if math.isnan(value) else value
