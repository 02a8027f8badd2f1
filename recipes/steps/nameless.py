"""How found sets are compared with true ones, when names are ignored."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from actdec.toolkit.corpus import Entry, Segment
from actdec.toolkit.scores import match_events

Found = Mapping[str, Sequence[Segment]]  # by recording


class Outcome(NamedTuple):
    true_sets: int
    found_sets: int
    count_errors: list[int]  # of the hits

    @property
    def f1(self) -> float:
        return 2 * len(self.count_errors) / (self.true_sets + self.found_sets)

    def share_within(self, most: int) -> float:
        return sum(abs(error) <= most for error in self.count_errors) / max(1, len(self.count_errors))


def hits(entry: Entry, found: Sequence[Segment]) -> dict[int, Segment]:
    """The true set of each found one that has any, by its index."""
    nameless = [[replace(each, label="set") for each in own] for own in (entry.segments, found)]
    return {index: entry.segments[true] for true, index in match_events(*nameless)}


def outcome(entries: Sequence[Entry], found: Found, usual_count: int = 0) -> Outcome:
    errors = [
        (found[entry.name][index].repetitions or 0) - (true.repetitions or usual_count)
        for entry in entries
        for index, true in hits(entry, found[entry.name]).items()
    ]
    return Outcome(sum(len(each.segments) for each in entries), sum(len(found[each.name]) for each in entries), errors)


def outcome_by_file(entries: Sequence[Entry], found: Found) -> Outcome:
    """Where a file is one bout with unmarked pauses, it is found if it has any set, and its sets' counts are added."""
    counts = [
        (sum(s.repetitions or 0 for s in found[each.name]), each.segments[0].repetitions or 0) for each in entries
    ]
    errors = [count - true for count, true in counts if count]
    return Outcome(len(entries), len(errors), errors)


def exercises_by_group(entries: Sequence[Entry], found: Found) -> dict[str, Counter[str | None]]:
    """What the sets of each group truly were. None stands for no exercise."""
    groups = defaultdict[str, Counter[str | None]](Counter)
    for entry in entries:
        true = hits(entry, found[entry.name])
        for index, segment in enumerate(found[entry.name]):
            groups[segment.label][true[index].label if index in true else None] += 1
    return groups
