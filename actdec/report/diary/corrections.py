"""Labels that were saved from the page, given back to take the place of the decoding."""

import logging
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from actdec.base.errors import did_you_mean
from actdec.decoder.corpus.corrections import SAVED_REMEDIES, saved_labels
from actdec.decoder.corpus.groups import other_and_rest
from actdec.decoder.corpus.label_checks import checked_segments
from actdec.decoder.corpus.logsheets.matching import exercise_key, matches
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment

logger = logging.getLogger(__name__)

_ROUNDING_S = 0.002  # the page keeps milliseconds


def read_corrections(
    path: Path, entry: Entry, duration_s: float, decoded: Sequence[Segment], labels: Collection[str]
) -> list[Segment]:
    """All of the recording's segments. One that was not touched is the decoded one, with all that is known of it."""
    saved = checked_segments(saved_labels(path, entry, duration_s), duration_s + _ROUNDING_S, SAVED_REMEDIES)
    other, named = other_and_rest(saved)
    spelled = matches({each.label for each in named}, labels, exercise_key)
    for name in sorted({each.label for each in named} - {*spelled, BACKGROUND}) if labels else ():
        finding = f"{name!r} is counted as a new exercise. {did_you_mean(name, sorted(labels))}"
        logger.warning("%s: %s", path, finding, extra={"topic": finding, "recording": entry.name})
    segments = [replace(each, label=spelled.get(each.label, each.label)) for each in named if each.label != BACKGROUND]
    segments += [replace(each, group=_group_at(each.onset_s + each.duration_s / 2, decoded)) for each in other]
    by_kind = defaultdict(list)
    for each in decoded:
        by_kind[each.label, each.group].append(each)
    return [_as_decoded(each, by_kind[each.label, each.group]) for each in sorted(segments, key=lambda s: s.onset_s)]


def _group_at(time_s: float, decoded: Sequence[Segment]) -> int:
    """The number in the file may be that of an earlier decoding, in which it meant another group."""
    return next((each.group for each in decoded if each.group and each.onset_s <= time_s < each.end_s), 0)


def _as_decoded(segment: Segment, alike: Sequence[Segment]) -> Segment:
    index = bisect_left(alike, segment.onset_s - _ROUNDING_S, key=lambda each: each.onset_s)
    for each in alike[index : index + 1]:
        moved_s = max(abs(each.onset_s - segment.onset_s), abs(each.end_s - segment.end_s))
        if moved_s <= _ROUNDING_S and each.repetitions == segment.repetitions:
            return each
    return segment
