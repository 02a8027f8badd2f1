"""Whose recordings share their groups of sets."""

from collections import defaultdict
from collections.abc import Container, Sequence
from datetime import UTC

from actdec.decoder.corpus.records import Entry
from actdec.decoder.scoring.folds import natural_order


def recordings_by_person(entries: Sequence[Entry], names: Container[str]) -> list[list[str]]:
    people = defaultdict(list)
    for entry in sorted(entries, key=_in_time):
        if entry.name in names:
            people[_person(entry)].append(entry.name)
    return list(people.values())


def _person(entry: Entry) -> str:
    """Files of which nobody has said whose they are share their groups."""
    return entry.subject if entry.has_subject else ""


def _in_time(entry: Entry) -> tuple[object, ...]:
    """By person, and then by date. Those with no date come last, as they were given."""
    start = entry.recording.start_time
    return natural_order(_person(entry)), not start, start and start.replace(tzinfo=start.tzinfo or UTC)
