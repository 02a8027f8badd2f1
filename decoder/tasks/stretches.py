"""A recording's scores, all at hand, for a search that is no stream."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.stream import scored_frames
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.moments import Moments
from actdec.frontend.recording import Recording


class ScoredStretch(NamedTuple):
    last: Frames  # its last frames
    scores: Scores  # of all its frames

    def edges_s(self, framing: Framing) -> np.ndarray:
        """The onset of each frame, and the end of the last."""
        assert self.last.end_sample is not None
        onsets_s = [framing.onset_s(self.last.stretch, frame) for frame in range(len(self.scores))]
        return np.array([*onsets_s, self.last.end_sample / framing.rate_hz])


def scored_stretches(model: Model, recording: Recording, moments: Moments, most_frames: int) -> Iterator[ScoredStretch]:
    """Each run of frames with no gap, which may have up to `most_frames`."""
    parts = []
    for frames, scores in scored_frames(model, recording, moments):
        parts.append(scores)
        if frames.first_frame + len(scores) > most_frames:
            minutes = most_frames * model.frontend.framing.hop_s / 60
            raise ActdecError(
                f"{recording.origin}: is too long for this, whose limit here is {minutes:.0f} minutes without a gap. "
                "Split the recording."
            )
        if frames.end_sample is not None:
            yield ScoredStretch(frames, Scores.joined(parts))
            parts = []
