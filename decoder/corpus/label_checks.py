"""The checks that labels from any source must pass, and the ways to mend them."""

import logging
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.decoder.corpus.logsheets.matching import exercise_key
from actdec.decoder.corpus.records import BACKGROUND, Segment

logger = logging.getLogger(__name__)

TIME_DECIMALS = 9
MAX_ACTIVITIES = 500
_FLOAT_NOISE_S = 1e-6


@dataclass(frozen=True)
class PlacedSegment:
    segment: Segment
    place: str  # the file and line that it comes from


class Remedies(NamedTuple):
    """What a message tells the user to do, which differs between a command and a Python call."""

    overlap: str
    outside: str


_WITH_FLAGS = Remedies(
    "Shorten or remove one of them, or give --overlaps trim.",
    "Check the rate and --label-unit, or give --outside drop.",
)


def between(start_s: float, end_s: float, label: str, repetitions: int | None = None) -> Segment:
    return Segment(start_s, round(end_s - start_s, TIME_DECIMALS), label, repetitions)


def checked_segments(
    labels: Iterable[PlacedSegment], duration_s: float = math.inf, remedies: Remedies = _WITH_FLAGS
) -> tuple[Segment, ...]:
    """The segments in time order, clipped to the recording. Overlaps, and labels wholly outside it, are errors."""
    ordered = sorted(labels, key=lambda label: label.segment.onset_s)
    segments = tuple(_clipped(label, duration_s, remedies) for label in ordered)
    for earlier, later in pairwise(ordered):
        if later.segment.onset_s < earlier.segment.end_s - _FLOAT_NOISE_S:
            raise ActdecError(
                f"{later.place}: {_described(later.segment)} overlaps {_described(earlier.segment)} "
                f"({earlier.place}). {remedies.overlap}"
            )
    return segments


def without_outsiders(labels: Sequence[PlacedSegment], duration_s: float) -> list[PlacedSegment]:
    inside = [label for label in labels if label.segment.onset_s < duration_s and label.segment.end_s > 0]
    if outsiders := [label for label in labels if not (label.segment.onset_s < duration_s and label.segment.end_s > 0)]:
        logger.warning(f"{outsiders[0].place}: lies outside the recording; {len(outsiders)} such are left out.")
    return inside


def trimmed(labels: Sequence[PlacedSegment]) -> list[PlacedSegment]:
    """Each label ends where the next begins, at the latest."""
    ordered, kept = sorted(labels, key=lambda label: label.segment.onset_s), []
    for label, later in zip(ordered, [*ordered[1:], None], strict=False):
        room_s = round(later.segment.onset_s - label.segment.onset_s, TIME_DECIMALS) if later else math.inf
        if room_s < label.segment.duration_s - _FLOAT_NOISE_S:
            logger.info(f"{label.place}: {_described(label.segment)} is {'trimmed' if room_s else 'left out'}.")
            label = replace(label, segment=replace(label.segment, duration_s=room_s))
        if label.segment.duration_s:
            kept.append(label)
    return kept


def common_spellings(labels: Sequence[PlacedSegment], how: str | None) -> dict[str, str]:
    """For each label, the one to use: with `merge`, the commonest of those that differ only in case or spacing."""
    counts = Counter(label.segment.label for label in labels)
    if len(counts) > MAX_ACTIVITIES:
        raise ActdecError(
            f"{labels[0].place}: there are {len(counts)} different labels, and the limit is {MAX_ACTIVITIES}. "
            "Check --label-column."
        )
    commonest = {folded(name): name for name, _ in reversed(counts.most_common())} | {BACKGROUND: BACKGROUND}
    for label in labels:
        name = label.segment.label
        usual = commonest[folded(name)]
        if how is None and usual not in (name, BACKGROUND):
            other = next(each.place for each in labels if each.segment.label == usual)
            raise ActdecError(
                f"{label.place}: {name!r} differs from {usual!r} ({other}) only in case or spacing. "
                "Spell them alike, or give --spellings merge or --spellings keep."
            )
    first_alike: dict[str, PlacedSegment] = {}
    for label in {folded(label.segment.label): label for label in labels}.values() if how != "keep" else ():
        name = label.segment.label
        if (alike := first_alike.setdefault(exercise_key(name), label)) is not label:
            logger.warning(
                f"{label.place}: {name!r} and {alike.segment.label!r} ({alike.place}) are taken for two exercises. "
                f"If they are one, give --rename '{name}={alike.segment.label}'."
            )
    return {name: name if how == "keep" else commonest[folded(name)] for name in counts}


def _clipped(label: PlacedSegment, duration_s: float, remedies: Remedies) -> Segment:
    segment = label.segment
    subject = f"{label.place}: {_described(segment)}"
    extent = f"the recording (0 to {duration_s:.10g} s)" if duration_s < math.inf else "the recording"
    if not segment.duration_s > 0:
        raise ActdecError(f"{subject} does not end after it starts. Give its start and its end, in seconds.")
    if segment.onset_s >= duration_s or segment.end_s <= 0:
        raise ActdecError(f"{subject} lies outside {extent}. {remedies.outside}")
    if segment.onset_s >= 0 and segment.end_s <= duration_s + _FLOAT_NOISE_S:
        return segment
    logger.warning(f"{subject} runs beyond {extent}, and is clipped.")
    onset_s = max(segment.onset_s, 0.0)
    return replace(segment, onset_s=onset_s, duration_s=round(min(segment.end_s, duration_s) - onset_s, TIME_DECIMALS))


def _described(segment: Segment) -> str:
    return f"{segment.label!r} from {segment.onset_s:.10g} to {segment.end_s:.10g} s"
