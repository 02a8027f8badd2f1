"""The groups of other exercise that a page lists."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median, median_low

from actdec.decoder.corpus.records import Entry, Segment


@dataclass(frozen=True)
class Group:
    number: int
    sets: list[tuple[Entry, Segment]]

    @property
    def subject_count(self) -> int:
        return len({entry.subject for entry, _ in self.sets})

    @property
    def median_repetitions(self) -> int | None:
        counts = [each.repetitions for _, each in self.sets if each.repetitions]
        return median_low(counts) if counts else None

    @property
    def median_duration_s(self) -> float:
        return median(each.duration_s for _, each in self.sets)

    @property
    def surest(self) -> tuple[Entry, Segment]:
        return max(self.sets, key=lambda pair: pair[1].confidence or 0)


def groups_among(segments: Iterable[tuple[Entry, Segment]]) -> list[Group]:
    """The largest first."""
    by_number = defaultdict(list)
    for entry, segment in segments:
        if segment.group:
            by_number[segment.group].append((entry, segment))
    return sorted((Group(*each) for each in by_number.items()), key=lambda group: (-len(group.sets), group.number))
