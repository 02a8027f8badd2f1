"""Labels that a recording holds itself: EDF's annotations, and the events of XDF, C3D and Biopac files."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.frontend.readers.binary import edf
from actdec.frontend.readers.families import reader_of
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal

logger = logging.getLogger(__name__)

_BEGINS, _ENDS = "start|begin|onset|on", "end|stop|offset|off"
_EDGE = rf"(?i)(?P<before>{_BEGINS}|{_ENDS})(?:[\W_]+(?P<rest>.+))?|(?P<name>.+?)[\W_]+(?P<after>{_BEGINS}|{_ENDS})"
_SUFFIXES = (".xdf", ".xdfz", ".c3d", ".acq")


def holds_events(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES or edf.is_edf(path)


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
    placed = [(time_s, text.strip(), f"{path}, event at {time_s:.3f} s") for time_s, text in events if text.strip()]
    marks, begun = [], dict[str, tuple[float, str]]()
    for time_s, text, place in placed:
        edge = re.fullmatch(_EDGE, text)
        name = (edge["rest"] or edge["name"] or "") if edge else text
        if edge and re.fullmatch(_BEGINS, (edge["before"] or edge["after"]).lower()):
            begun[name] = time_s, place
        elif edge and begun and (name := name or next(reversed(begun))) in begun:
            start_s, first_place = begun.pop(name)
            marks.append(Mark(start_s, time_s, name, first_place))
    if marks and all(mark.label for mark in marks):
        if left_out := len(placed) - 2 * len(marks):
            logger.warning(f"{path}: {left_out} event(s) are not part of a start and an end, and are left out.")
        return marks
    ends_s = [time_s for time_s, _, _ in placed[1:]] + [duration_s]
    return [
        Mark(time_s, max(time_s, end_s), text, place)
        for (time_s, text, place), end_s in zip(placed, ends_s, strict=False)
    ]
