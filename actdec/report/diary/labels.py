"""Which exercises a diary has rows for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary.parts import Person


@dataclass(frozen=True)
class Labels:
    known: set[str]  # those that a set may have, so that a day without one has 0
    common: set[str]  # everybody has rows for these
    are_complete: bool  # if not, the model may know more than was decoded

    def of(self, person: Person) -> list[str]:
        own = {each.label for part in person.parts for each in part.sets if each.group is None}
        return sorted(self.common | own, key=natural_order)


def labels_of(taught: set[str], decoding: Decoding, segments: Iterable[Sequence[Segment]]) -> Labels:
    """`segments` are each recording's, as corrected. A group of `discover`, or its name, is not everybody's."""
    found = {each.label for own in segments for each in own if each.group is None} - {BACKGROUND}
    if groups := decoding.facts.mean_repetitions:
        common = set(decoding.facts.labels) - {*groups, BACKGROUND}
        return Labels(common | found, common, are_complete=True)
    return Labels(taught | found, taught | found, are_complete=bool(decoding.facts.labels))


def taught_labels(entries: Iterable[Entry], decoding: Decoding) -> set[str]:
    """The model's. Where the decoding does not list those, all that are known to be exercises of the study."""
    seen = list(decoding.segments.values())
    if not decoding.facts.labels:
        seen += [*decoding.read_rejected().values(), *(entry.segments for entry in entries)]
    return {*decoding.facts.labels, *(each.label for own in seen for each in own)} - {BACKGROUND}
