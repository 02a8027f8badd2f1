"""What is wrong with a corpus, with each finding said once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

_MOST_NAMED = 3


@dataclass(frozen=True)
class Finding:
    message: str
    is_error: bool = False
    topic: str = ""  # what it has in common with the same finding elsewhere
    place: str = ""  # the recording or subject


def said_once(findings: Iterable[Finding]) -> list[Finding]:
    by_topic: dict[str, list[Finding]] = {}
    for finding in findings:
        by_topic.setdefault(finding.topic or finding.message, []).append(finding)
    return [
        replace(first, message=with_count(first.message, [each.place for each in (first, *others)]))
        for first, *others in by_topic.values()
    ]


def with_count(message: str, places: Sequence[str]) -> str:
    """`places` has an item for each time that it was found. The message is about the first."""
    if len(places) == 1:
        return message
    others = list(dict.fromkeys(places))[1:]
    named = ", ".join(others[:_MOST_NAMED]) + (f" and {len(others) - _MOST_NAMED} more" if others[_MOST_NAMED:] else "")
    return f"{message.removesuffix('.')}. Found {len(places)} times{f', also in {named}' * bool(others)}."
