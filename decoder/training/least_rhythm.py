"""How much rhythm to ask of a set. Outputs that have met little ordinary movement take much of it for exercise."""

import numpy as np

from actdec.decoder.model.settings import Settings
from actdec.decoder.training.data.examples import TrainingSet
from actdec.frontend.features.rhythm import find_rhythm

_ENOUGH_BACKGROUND_S = 3600.0  # with more, the lead alone is quiet, and loses fewer true sets
_SHARE_OF_USUAL, _MOST_RHYTHM = 0.7, 0.4


def least_rhythm(data: TrainingSet, settings: Settings) -> float:
    """Clearly less than the labelled sets usually have, and so next to none for EMG, or for sets of two."""
    channel_count, hop_s = len(data.frontend.channels), data.frontend.framing.hop_s
    if hop_s * data.background_frames > _ENOUGH_BACKGROUND_S or settings.emissions == "gmm":
        return 0.0
    strengths = [
        find_rhythm(data.padded[start:stop, :channel_count]).strength
        for each in data.sets(settings)
        for start, stop in each.spans()
    ]
    return round(min(_SHARE_OF_USUAL * float(np.median(strengths)), _MOST_RHYTHM), 2) if strengths else 0.0
