"""What becomes of a candidate. Decoding, tuning and adaptation all ask `decided`, once it has been `weighed`."""

import math
from dataclasses import replace

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.search.events import Event
from actdec.decoder.search.grammar import fewest_frames
from actdec.frontend.features.rhythm import find_rhythm

TOO_SHORT, TOO_LONG, NO_EXERCISE = "too short", "too long", "no exercise"
NOT_SHOWN, UNLIKE, UNSURE = "not shown", "unlike its name", "low confidence"
_LEAST_POSTERIOR = 1e-12
_LEAD_PER_RHYTHM = 10.0
_CYCLES_TO_SHOW_RHYTHM = (2.5, 5.0)  # a shorter set is asked for none, and a longer one for all


def decided(model: Model, event: Event, enough_frames: float = math.inf) -> Event:
    """With the reason, if it is rejected. One of `enough_frames` is never too short."""
    settings = model.settings
    assert event.evidence
    if reason := implausible(model, event, enough_frames):
        return replace(event, reason=reason)
    least_lead = -math.inf if settings.min_odds is None or settings.second_pass != "on" else settings.min_odds
    if event.evidence.lead < least_lead + _LEAD_PER_RHYTHM * event.evidence.missing_rhythm:
        return replace(event, reason=NO_EXERCISE)
    if event.label in model.withheld:
        return replace(event, reason=NOT_SHOWN)
    if model.tells_untaught and (familiarity := _familiarity(model, event)) < math.inf:
        event = replace(event, evidence=event.evidence._replace(familiarity=familiarity))
        if familiarity < 0:
            return replace(event, reason=UNLIKE)
    return replace(event, reason=UNSURE if is_unsure(model, event) else None)


def weighed(model: Model, event: Event) -> Event:
    """With its lead, its margin and the rhythm that it lacks, unless the model has no use for them."""
    assert event.evidence
    if BACKGROUND not in model.index_of or not (model.can_reject or model.settings.second_pass == "on"):
        return event
    scores = event.moving()[0]
    means = log_posteriors(model, scores.states).mean(axis=0).tolist()
    background = means[model.index_of[BACKGROUND]]
    own = means.pop(model.index_of[event.label])  # which leaves its rivals
    missing = _missing_rhythm(model, event.label, scores.frames)
    evidence = event.evidence._replace(margin=own - max(means), lead=own - background, missing_rhythm=missing)
    return replace(event, evidence=evidence)


def implausible(model: Model, event: Event, enough_frames: float = math.inf) -> str | None:
    frame_count, longest_s = event.stop - event.start, model.settings.max_duration_s.of(event.label) or math.inf
    if frame_count < min(enough_frames, fewest_frames(model, event.label)):
        return TOO_SHORT
    return TOO_LONG if frame_count > longest_s / model.frontend.framing.hop_s else None


def is_unsure(model: Model, event: Event) -> bool:
    least = model.settings.min_confidence
    return bool(least) and (confidence := confidence_of(model, event)) is not None and confidence < least


def confidence_of(model: Model, event: Event) -> float | None:
    if not model.calibration or not event.evidence:
        return None
    return model.calibration.confidence(model.index_of[event.label], event.evidence)


def log_posteriors(model: Model, state_scores: np.ndarray) -> np.ndarray:
    """(frames, states) -> (frames, activities)"""
    odds = np.exp(state_scores - state_scores.max(axis=1, keepdims=True))
    shares = np.add.reduceat(odds, model.first_states[:-1], axis=1)
    return np.log(shares / shares.sum(axis=1, keepdims=True) + _LEAST_POSTERIOR)


def _missing_rhythm(model: Model, label: str, frames: np.ndarray) -> float:
    least, hmm = model.settings.min_rhythm, model.hmms[model.index_of[label]]
    if not least or hmm.topology != "cyclic":
        return 0.0
    asked = float(np.interp(len(frames) / hmm.cycle_frames(), _CYCLES_TO_SHOW_RHYTHM, (0.0, least)))
    return asked and max(asked - find_rhythm(frames[:, : len(model.frontend.channels)]).strength, 0.0)


def _familiarity(model: Model, event: Event) -> float:
    activity = model.index_of[event.label]
    if not model.vectors or activity not in model.vectors.activities:
        return math.inf
    return model.vectors.familiarity(model.vectors_of([event.moving()[0].frames])[0], activity)
