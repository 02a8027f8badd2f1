"""Pre-cut trials: the labelled segments of a recording, each taken by itself."""

import logging

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.frontend.features.cutting import cut_frames
from actdec.frontend.pipeline import RawFrontend

log = logging.getLogger(__name__)


def cut_trials(frontend: RawFrontend, entry: Entry) -> list[tuple[Segment, np.ndarray]]:
    """Each labelled segment with its raw frames. A recording with no labels is one trial."""
    segments = entry.segments or (Segment(0.0, entry.recording.measure_duration_s(), ""),)
    segments = tuple(segment for segment in segments if segment.label != BACKGROUND)
    cuts = cut_frames(frontend.raw_frames(entry.recording), frontend.framing, [(s.onset_s, s.end_s) for s in segments])
    trials = []
    for segment, parts in zip(segments, cuts, strict=True):
        if parts:
            trials.append((segment, np.concatenate([part.values for part in parts])))
        else:
            log.warning("%s: the trial at %.3f s holds no whole window and is left out", entry.name, segment.onset_s)
    return trials
