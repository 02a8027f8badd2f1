"""Labels that were saved from the page, given back to take the place of the decoding."""

import logging
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from statistics import mode

from actdec.base.errors import did_you_mean
from actdec.decoder.corpus.corrections import SAVED_REMEDIES, saved_labels
from actdec.decoder.corpus.groups import other_and_rest
from actdec.decoder.corpus.label_checks import checked_segments
from actdec.decoder.corpus.logsheets.matching import exercise_key, matches
from actdec.decoder.corpus.logsheets.rows import some_of
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.corpus.unnamed import UNSURE, at_middle_of, placeholder, regrouped
from actdec.report.diary.labels import taught_labels

logger = logging.getLogger(__name__)

_ROUNDING_S = 0.002  # the page keeps milliseconds
_onset_s, _content = attrgetter("onset_s"), attrgetter("label", "group", "repetitions")


def read_corrections(
    files: Mapping[str, Path], entries: Sequence[Entry], decoding: Decoding, durations_s: Mapping[str, float]
) -> dict[str, list[Segment]]:
    """All segments of each recording that the files correct. One that was not touched is the decoded one."""
    if not files:
        return {}
    taught, corrections = taught_labels(entries, decoding), {}
    known = set(taught)  # it grows, so that a new name is spelled as where it was first given
    is_taught = taught and not decoding.facts.mean_repetitions  # groups are there to be given new names
    for entry in (entry for entry in entries if entry.name in files):
        path, duration_s = files[entry.name], durations_s[entry.name]
        saved = checked_segments(saved_labels(path, entry, duration_s), duration_s + _ROUNDING_S, SAVED_REMEDIES)
        other, named = other_and_rest(saved)
        named = _respelled([each for each in named if each.label != BACKGROUND], known, path)
        for name in sorted({each.label for each in named} - taught) if is_taught else ():
            finding = f"{name!r} is counted as a new exercise. {did_you_mean(name, sorted(taught))}"
            logger.warning("%s: %s", path, finding, extra={"topic": finding, "recording": entry.name})
        decoded = decoding.with_other(entry.name)
        other = [regrouped(each, decoded, decoding.facts.mean_repetitions) for each in other if each.label != UNSURE]
        corrections[entry.name] = [_as_decoded(each, decoded) for each in sorted(named + other, key=_onset_s)]
    return corrections | _named_by_their_groups(entries, decoding, corrections)


def _named_by_their_groups(
    entries: Sequence[Entry], decoding: Decoding, corrections: Mapping[str, Sequence[Segment]]
) -> dict[str, list[Segment]]:
    """Recordings that were discovered after the saving. A group has the name that most of its saved sets have."""
    votes: dict[str, list[str]] = {group: [] for group in decoding.facts.mean_repetitions}
    for name, saved in corrections.items():
        for found in (each for each in decoding.segments.get(name, ()) if each.label in votes):
            same = at_middle_of(found, saved)
            votes[found.label].append(same.label if same else UNSURE)
    commonest = {group: mode(own) for group, own in votes.items() if own and 2 * own.count(mode(own)) > len(own)}
    names = {group: label for group, label in commonest.items() if not placeholder(label)}
    named = {}
    for name in (entry.name for entry in entries if entry.name not in corrections):
        if any(each.label in names for each in decoding.segments.get(name, ())):
            named[name] = [replace(each, label=names.get(each.label, each.label)) for each in decoding.segments[name]]
    if named:
        logger.info(f"{some_of(list(named))}: the sets get the names that you gave their groups on other days.")
    return named


def have_same_times(first: Segment, second: Segment) -> bool:
    return max(abs(first.onset_s - second.onset_s), abs(first.end_s - second.end_s)) <= _ROUNDING_S


def _respelled(segments: Sequence[Segment], known: set[str], path: Path) -> list[Segment]:
    """A name that is like none of the `known` ones is added to them."""
    spelled = {}
    for name in dict.fromkeys(each.label for each in segments):
        spelled[name] = matches([name], known, exercise_key).get(name, name)
        known.add(spelled[name])
        if spelled[name] != name:
            logger.info(f"{path}: {name!r} is taken for {spelled[name]!r}.")
    return [replace(each, label=spelled[each.label]) for each in segments]


def _as_decoded(segment: Segment, decoded: Sequence[Segment]) -> Segment:
    """One that was renamed, moved or joined keeps the decoded repetitions in it, if they are as many as it counts."""
    first = max(0, bisect_left(decoded, segment.onset_s - _ROUNDING_S, key=_onset_s) - 1)
    near = decoded[first : bisect_left(decoded, segment.end_s + _ROUNDING_S, key=_onset_s)]
    for each in near:
        if have_same_times(each, segment) and _content(each) == _content(segment):
            return each
    spans_s = [
        (a, b) for each in near for a, b in each.repetition_spans_s if segment.onset_s <= (a + b) / 2 < segment.end_s
    ]
    if len(spans_s) != segment.repetitions:
        return segment
    spans_s = [(max(a, segment.onset_s), min(b, segment.end_s)) for a, b in spans_s]
    return replace(segment, repetition_onsets_s=tuple(a for a, _ in spans_s[1:]), repetition_spans_s=tuple(spans_s))
