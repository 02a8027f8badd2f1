"""Labels that a recording holds itself: EDF's annotations, and the events of XDF, C3D and Biopac files."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from actdec.base.names import folded
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.frontend.readers.binary import edf
from actdec.frontend.readers.families import reader_of
from actdec.frontend.readers.files import own_suffix
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal

logger = logging.getLogger(__name__)

_BEGINS = "start(?:ed|s)?|begins?|onset|on"
_SURE, _LESS_SURE = "start(?:ed|s)?|begins?|end(?:ed|s)?|stop(?:ped|s)?|finish(?:ed)?|done", "onset|offset|on|off"
_BREAK = r"(?:[\W_]+|(?<=[a-z\d])(?=[A-Z])|(?=[A-Z][a-z]))"  # between two words, also in SquatStart
# The first that fits counts, so that `start toe off` and `start knee bend` are starts.
_EDGES = (
    rf"(?P<name>.+?){_BREAK}(?P<word>(?i:{_SURE}))(?:[\W_]*\d+)?",
    rf"(?P<word>(?i:{_SURE}))(?:{_BREAK}(?P<name>.+))?",
    rf"(?P<name>.+?){_BREAK}(?P<word>(?i:{_LESS_SURE}))",
    rf"(?P<word>(?i:{_LESS_SURE}))(?:{_BREAK}(?P<name>.+))?",
    r"(?P<name>.{3,}?)(?P<word>(?i:start|begin|end|stop))",
)
_NO_EXERCISE = ("", "recording", "session", "experiment", "measurement")  # their start and end frame all the others
_SUFFIXES = (".xdf", ".xdfz", ".c3d", ".acq")


def holds_events(path: Path) -> bool:
    return own_suffix(path) in _SUFFIXES or edf.is_edf(path)


def read_marks(path: Path, reading: ReadOptions, timeline: Timeline) -> list[Mark]:
    if not edf.is_edf(path):
        events = sorted(reader_of(path).read_events(path, reading), key=lambda event: event[0])
        return _as_stretches(path, events, open_signal(path, reading).measure_duration_s())
    header, delay_s = edf.read_header(path), 0.0
    if header.start and timeline.start_time:  # a file of annotations has a start of its own
        start = timeline.start_time.astimezone(timeline.zone) if timeline.zone else timeline.start_time
        delay_s = (header.start - start.replace(tzinfo=None)).total_seconds() + header.first_onset_s()
    return [
        Mark(delay_s + onset_s, delay_s + onset_s + length_s, text, f"{path}, annotation {number}")
        for number, (onset_s, length_s, text) in enumerate(edf.read_annotations(path), start=1)
    ]


def _as_stretches(path: Path, events: Sequence[tuple[float, str]], duration_s: float) -> list[Mark]:
    """Events such as `squat start` and `squat end` are paired. If none are, each event lasts until the next."""
    points = [Mark(s, s, text.strip(), f"{path}, event at {s:.3f} s") for s, text in events if text.strip()]
    if not points:
        logger.warning(f"{path}: holds no markers, so the recording counts as holding no exercise. Check its labels.")
    if marks := _paired(points):
        if left_out := len(points) - 2 * len(marks):
            logger.warning(f"{path}: {left_out} event(s) are not an exercise's start or end, and are left out.")
    else:
        ends_s = [point.start_s for point in points[1:]] + [duration_s]
        marks = [replace(point, end_s=max(point.start_s, end_s)) for point, end_s in zip(points, ends_s, strict=False)]
    # If all lie before the signal, something is wrong, and the check of the labels will say so.
    later = [mark for mark in marks if mark.end_s > 0] or marks
    if len(later) < len(marks):
        logger.warning(f"{path}: {len(marks) - len(later)} label(s) end before the first sample, and are left out.")
    return later


def _paired(points: Sequence[Mark]) -> list[Mark]:
    """An end without a name belongs to the latest start."""
    marks, begun = [], dict[str, Mark]()
    for point in points:
        edge = next(filter(None, (re.fullmatch(pattern, point.label) for pattern in _EDGES)), None)
        name = (edge["name"] or "") if edge else ""
        if edge and re.fullmatch(_BEGINS, edge["word"], re.IGNORECASE):
            begun[folded(name)] = replace(point, label=name)
        elif edge and begun and (key := folded(name) or next(reversed(begun))) in begun:
            marks.append(replace(begun.pop(key), end_s=point.end_s))
    return [mark for mark in marks if folded(mark.label) not in _NO_EXERCISE]
