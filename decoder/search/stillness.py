"""Which stillness a model need not search."""

from functools import singledispatch

import numpy as np

from actdec.base.stages import Stage
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import ANY_ORDER
from actdec.decoder.search.decision import log_posteriors
from actdec.decoder.search.grammar import longest_pause
from actdec.frontend.features.stillness import StillnessCutter

_STILL_SHARE = 0.15  # of the movement of the model's quietest exercise
_LEAST_MARGIN_S = 20.0


@singledispatch
def stillness_stages(model: Model) -> list[Stage]:
    """Raw frames in and out. None where stillness counts in the moments, or where an order reaches across it."""
    settings, frontend = model.settings, model.frontend
    is_unordered = not settings.grammar and settings.order == (ANY_ORDER,)
    if not (is_unordered and frontend.normalizer.mode == "train" and settings.measures[0] == "mean"):
        return []

    def is_background(raw: np.ndarray) -> bool:
        """Or it may be a posture, which lasts as long as it does."""
        states = model.score(frontend.normalize(raw, frontend.normalizer.prior)).states
        return model.hmms[log_posteriors(model, states).mean(axis=0).argmax()].label == BACKGROUND

    seen_frames = max(model.reach.before, model.reach.after) + max(longest_pause(model, hmm) for hmm in model.hmms)
    margin = max(seen_frames, frontend.framing.count_frames(_LEAST_MARGIN_S))
    cutter = StillnessCutter(frontend.framing, _tolerances(model), margin, model.reach.stride, is_background)
    return [Stage(cutter.push)]


def _tolerances(model: Model) -> np.ndarray:
    """An exercise's movement is the range of its states' means, in the channel where that is widest."""
    channels, normalizer = slice(len(model.frontend.channels)), model.frontend.normalizer
    by_activity = zip(model.hmms, np.split(model.anchors.means[:, channels], model.first_states[1:-1]), strict=True)
    least = min((np.ptp(means, axis=0).max() for hmm, means in by_activity if hmm.is_taught), default=0.0)
    tolerances = _STILL_SHARE * least * np.sqrt(normalizer.prior.variance[channels])
    return np.where(normalizer.varies, np.tile(tolerances, len(model.settings.measures)), np.inf)
