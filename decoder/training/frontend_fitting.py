"""Fits the frontend to the training excerpts: its scaling, and what healthy channels look like."""

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.settings import Settings
from actdec.decoder.training.data.excerpts import Excerpt, grouped
from actdec.frontend.features.frames import Framing
from actdec.frontend.features.moments import plain_moments
from actdec.frontend.features.normalization import Normalizer
from actdec.frontend.pipeline import Frontend, RawFrontend
from actdec.frontend.quality.health import fit_stuck_s
from actdec.frontend.quality.profile import Profiles, cut_epochs, stratified_sample
from actdec.frontend.quality.reference import MOST_EPOCHS, Reference


def fit_frontend(raw_frontend: RawFrontend, settings: Settings, excerpts: list[Excerpt]) -> Frontend:
    channel_count, framing = len(raw_frontend.channels), raw_frontend.framing
    subjects = list(grouped(excerpts, "subject").values())
    normalizer = Normalizer.fit(settings, framing, subjects, settings.is_measured(raw_frontend.channels))
    # However many days of ordinary life there are, it is exercise that shows how far and how often a channel moves.
    exercised = [excerpt.piece.raw for excerpt in excerpts if excerpt.events] or [each.piece.raw for each in excerpts]
    return Frontend(
        settings,
        raw_frontend.available,
        framing,
        normalizer,
        fit_stuck_s(exercised, channel_count, framing.hop_s),
        _fit_reference(excerpts, framing, channel_count),
        _sample_spreads(exercised, settings.measures),
        units=raw_frontend.units,
        placement_classifiers=raw_frontend.placement_classifiers,
    )


def _sample_spreads(raw_parts: list[np.ndarray], measures: tuple[str, ...]) -> np.ndarray:
    """A channel varies from window to window, and within a window."""
    moments = plain_moments(raw_parts)
    means, variances = (each.reshape(len(measures), -1) for each in (moments.mean, moments.variance))
    is_spread = np.array([[measure.startswith("log")] for measure in measures])  # logs are not yet taken
    return np.sqrt((variances + is_spread * means**2).max(axis=0))


def _fit_reference(excerpts: list[Excerpt], framing: Framing, channel_count: int) -> Reference | None:
    """Each subject's every activity gets the same share of the epochs, and so does their other time."""
    epochs: list[np.ndarray] = []
    kinds: list[object] = []
    for excerpt in excerpts:
        own, middles = cut_epochs(framing, channel_count, excerpt.piece.raw)
        labels = np.full(len(own), BACKGROUND, object)
        for event in excerpt.events:
            labels[(middles >= event.start) & (middles < event.stop)] = event.label
        epochs += list(own)
        kinds += [(excerpt.subject, excerpt.is_mirrored, label) for label in labels]
    chosen = [epochs[index] for index in stratified_sample(kinds, MOST_EPOCHS)]
    return Reference.of(Profiles.of(np.array(chosen))) if chosen else None
