"""Fits the frontend to the training excerpts: its scaling, and what healthy channels look like."""

import numpy as np

from actdec.decoder.model.settings import Settings
from actdec.decoder.training.excerpts import Excerpt, grouped
from actdec.frontend.health import fit_stuck_s
from actdec.frontend.normalization import Normalizer
from actdec.frontend.pipeline import Frontend, RawFrontend
from actdec.frontend.profile import Reference

_PROFILE_S = 20.0


def fit_frontend(raw_frontend: RawFrontend, settings: Settings, excerpts: list[Excerpt]) -> Frontend:
    normalizer = Normalizer.fit(settings, raw_frontend.framing, list(grouped(excerpts, "subject").values()))
    channels, framing = raw_frontend.channels, raw_frontend.framing
    stuck_s = fit_stuck_s([excerpt.piece.raw for excerpt in excerpts], len(channels), framing.hop_s)
    by_recording = grouped(excerpts, "trial")  # unless they are too short for a profile of their own
    is_long = (
        np.median([sum(len(piece.raw) for piece in pieces) for pieces in by_recording.values()]) * framing.hop_s
        > _PROFILE_S
    )
    groups = by_recording if is_long else grouped(excerpts, "subject")
    reference = Reference.fit(framing, len(channels), [[piece.raw for piece in pieces] for pieces in groups.values()])
    return Frontend(settings, raw_frontend.available, framing, normalizer, stuck_s, reference)
