"""The labels that stand where a set has no name yet. In a label file, a number under `group` marks them as such."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from actdec.base.names import folded
from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment

UNSURE = "unsure"  # of a candidate that may have been a set


def group_label(number: int) -> str:
    return f"group{number}"


def group_number(label: str) -> int | None:
    """Of a label such as group3."""
    return int(found[1]) if (found := re.fullmatch(r"group([1-9][0-9]{0,5})", folded(label))) else None


def placeholder(label: str) -> str | None:
    """The label in its usual spelling, or None if it is a name."""
    if number := group_number(label):
        return group_label(number)
    return next((each for each in (OTHER_EXERCISE, UNSURE) if folded(each) == folded(label)), None)


def middle_s(segment: Segment) -> float:
    return segment.onset_s + segment.duration_s / 2


def at_middle_of(segment: Segment, others: Sequence[Segment]) -> Segment | None:
    """By this, a saved set and a decoded one are taken for the same."""
    time_s = middle_s(segment)
    return next((each for each in others if each.onset_s <= time_s < each.end_s), None)


def regrouped(saved: Segment, decoded: Sequence[Segment], discovered: Collection[str]) -> Segment:
    """A saved set that has no name, as a set of the group to which it now belongs.

    Its `group` is the one in which it was found, and a label such as group3 the one that the user has put it in. Both
    hold only if the decoding still finds it in that group: in a later one, the same numbers mean other groups.
    `discovered` are the groups that the decoding gives as labels, and not as other exercise.
    """
    found = at_middle_of(saved, decoded)
    number = (found.group or group_number(found.label) or 0) if found else 0
    if number == saved.group:
        number = group_number(saved.label) or number
    if not discovered:
        return replace(saved, label=OTHER_EXERCISE, group=number)
    is_taken_out = saved.label == OTHER_EXERCISE and not saved.group  # the user does not know what it was
    if is_taken_out or group_label(number) not in discovered:
        return replace(saved, label=OTHER_EXERCISE, group=0)
    return replace(saved, label=group_label(number), group=None)
