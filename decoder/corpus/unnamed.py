"""The labels that stand where a set has no name yet. In a label file, a number under `group` marks them as such."""

import re

from actdec.base.names import folded
from actdec.decoder.corpus.records import OTHER_EXERCISE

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
