"""A corpus in a few words."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence

from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.corpus.unnamed import UNSURE
from actdec.frontend.recording import Recording

logger = logging.getLogger(__name__)

_MAX_ASSUMPTIONS_SHOWN = 10


def summarize(entries: Sequence[Entry]) -> str:
    labels = [segment.label for entry in entries for segment in entry.segments if segment.label != BACKGROUND]
    activities = {*labels, *(each.label for entry in entries for each in entry.log)}
    minutes = sum(entry.recording.measure_duration_s() for entry in entries) / 60
    unnamed = [sum(each.label != UNSURE for each in entry.other) for entry in entries]
    unsure = [sum(each.label == UNSURE for each in entry.other) for entry in entries]
    logged_count = sum(len(entry.log) for entry in entries)
    recordings_of_kind = {
        "with no exercise": sum(entry.holds_no_exercise for entry in entries),
        "with no labels": sum(entry.unlabelled and not entry.segments and not entry.log for entry in entries),
        f"with {counted(sum(unnamed), 'set')} of other exercise, left unlabelled": sum(map(bool, unnamed)),
        f"with {counted(sum(unsure), 'unsure stretch', 'unsure stretches')}, left unlabelled": sum(map(bool, unsure)),
        f"with a log, of {counted(logged_count, 'set')} in all": sum(bool(entry.log) for entry in entries),
    }
    whole = (
        f"{counted(len(entries), 'recording')} of {counted(len({entry.subject for entry in entries}), 'subject')}, "
        f"{minutes:.1f} min, {counted(len(labels), 'segment')} of {counted(len(activities), 'activity', 'activities')}"
    )
    kinds = [f"{counted(count, 'recording')} {kind}" for kind, count in recordings_of_kind.items() if count]
    return "; ".join([whole, *kinds])


def log_assumptions(recordings: Iterable[Recording]) -> None:
    """Say what the readers guessed, each guess once."""
    names_by_assumption = defaultdict(list)
    for recording in recordings:
        for assumption in recording.assumptions:
            names_by_assumption[assumption].append(recording.name)
    for assumption, (first, *others) in list(names_by_assumption.items())[:_MAX_ASSUMPTIONS_SHOWN]:
        logger.info(f"{first}{f' and {len(others)} more' if others else ''}: {assumption}")
    if len(names_by_assumption) > _MAX_ASSUMPTIONS_SHOWN:
        logger.info("More was assumed; `actdec info FILE` shows all of it for a file.")


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count} {singular if count == 1 else plural or singular + 's'}"
