"""Chooses how a model decodes, on training subjects whom the judging models have not seen."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from actdec.base.parallel import ordered_map
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.armband import rings_of
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import share_of_sets
from actdec.decoder.scoring.measures import Tally
from actdec.decoder.search.events import Event
from actdec.decoder.tasks.classification import classify, trial_graph
from actdec.decoder.training.calibration import fit_calibration
from actdec.decoder.training.held_out import HeldOut

log = logging.getLogger(__name__)

# Scales are per 30 ms of signal: shorter frames repeat more of what their neighbours say.
_SCALE_HOP_S = 0.03
_SCALES = {"gmm": (0.04, 0.1, 0.25, 0.6), "hybrid": (0.3, 0.7)}
_PENALTIES = {"gmm": (0.0, 5.0, 10.0, 20.0, 40.0, 80.0, 160.0), "hybrid": (0.0, 5.0, 12.0, 30.0, 70.0, 160.0, 320.0)}
# Held-out sessions hold whole, steady sets, and would choose a penalty that loses short, quick and broken ones. So it
# is at most what a lead of 1 earns in this time, and the second pass rejects what that lets in.
_MOST_PENALTY_OF_SETS_S = 7.5
_SAYS = (0.25, 0.0)  # in order of preference. More would suit the weaker networks of the halves, but not the whole
_NO_DIFFERENCE = 0.003  # of event F1
# The gain in event F1 that is worth adapting for. Sets are sought in whole days, which each pass must read once more.
_PASSES, _WORTH_ADAPTING, _WORTH_ADAPTING_SETS = 4, 0.01, 0.025
_CHANCE_EVENTS = 3.5  # a gain of fewer events shows nothing
_STRICTEST_ODDS = 0.0  # beyond it, slow, short and unusual exercise is lost, which the held-out subjects would not show
# Ordinary life is much longer than the sessions that are held out, so silence is worth some of their event F1.
# A rhythm tells a set from life well, which makes it worth more there than for single movements and postures.
_PRICE_OF_SILENCE, _PRICE_FOR_SETS = 0.003, 0.02
_DOUBT = 8.0  # with n hits, the threshold stays this much over the root of n below the one that they suggest


@dataclass(frozen=True)
class _Point:
    """A way to decode, and what it finds in each half."""

    scale: float
    penalty: float
    say: float
    min_odds: float | None
    event_f1: float
    events: list[list[list[Event]]]


def tuned(model: Model, halves: Sequence[HeldOut], chooses_adaptation: bool, jobs: int) -> Model:
    """With what its settings leave open settled, and its confidence fitted, as it will really decode."""
    settings, point = model.settings, _best_point(model, halves, jobs)
    tried = [(halves, point)]
    worth = max(_by_kind(model, _WORTH_ADAPTING_SETS, _WORTH_ADAPTING), _CHANCE_EVENTS / _reference_count(halves))
    for done in range(1, 1 + (_PASSES if chooses_adaptation else settings.adapt)):
        halves = [half.adapted(own, point.min_odds) for half, own in zip(halves, point.events, strict=True)]
        point = _point_at(model, halves, point.scale, point.penalty, point.say, jobs)
        tried.append((halves, point))
        gain = max(each.event_f1 for _, each in tried) - tried[0][1].event_f1
        if chooses_adaptation and gain < worth * min(done / 3, 1):  # most of it comes in three passes
            break
    passes, figures = settings.adapt, np.array([each.event_f1 for _, each in tried])
    if chooses_adaptation and figures.max() >= figures[0] + worth:
        passes = int(np.flatnonzero(figures >= figures.max() - _NO_DIFFERENCE)[0])
        if rings_of(model.frontend):  # few wear an armband turned, and they need more passes than the others show
            passes = 1 + int(np.flatnonzero(figures[1:] >= figures.max() - worth)[-1])
    halves, point = tried[passes]
    point = _best_point(model, halves, jobs) if passes else point
    log.debug("held-out event F1 by passes of adaptation: %s; in the end %.3f", figures.round(3), point.event_f1)
    chosen = replace(
        settings, score_scale=point.scale, entry_penalty=point.penalty, min_odds=point.min_odds, adapt=passes
    )
    model = replace(model, settings=chosen, judge=model.judge and replace(model.judge, say=point.say))
    return _calibrated(
        model, [each for half, own in zip(halves, point.events, strict=True) for each in half.verdicts(own)]
    )


def tuned_for_trials(model: Model, halves: Sequence[HeldOut]) -> Model:
    verdicts = []
    for half in halves:
        graph = trial_graph(half.model)
        for excerpt, moments in zip(half.excerpts, half.moments, strict=True):
            event = classify(half.model, graph, model.frontend.normalize(excerpt.piece.raw, moments))
            verdicts.append((event, event.label == excerpt.events[0].label))
    return _calibrated(model, verdicts)


def central_pair(settings: Settings, hop_s: float) -> tuple[float, float]:
    scales, penalties = _candidates(settings, hop_s)
    return scales[len(scales) // 2], penalties[len(penalties) // 2]


def _calibrated(model: Model, verdicts: list[tuple[Event, bool]]) -> Model:
    if model.settings.confidence == "none":
        return model
    return replace(model, calibration=fit_calibration(model.hmms, verdicts, bool(model.judge)))


def _candidates(settings: Settings, hop_s: float) -> tuple[list[float], list[float]]:
    scales = [float(f"{scale * hop_s / _SCALE_HOP_S:.2g}") for scale in _SCALES[settings.emissions]]
    return (
        scales if settings.score_scale is None else [settings.score_scale],
        list(_PENALTIES[settings.emissions]) if settings.entry_penalty is None else [settings.entry_penalty],
    )


def _best_point(model: Model, halves: Sequence[HeldOut], jobs: int) -> _Point:
    scale, penalty = _best_pair(model, halves, jobs)
    points = [_point_at(model, halves, scale, penalty, say, jobs) for say in (_SAYS if model.judge else _SAYS[-1:])]
    return next(each for each in points if each.event_f1 >= max(p.event_f1 for p in points) - _NO_DIFFERENCE)


def _best_pair(model: Model, halves: Sequence[HeldOut], jobs: int) -> tuple[float, float]:
    """The score scale and the entry penalty."""
    from scipy.ndimage import gaussian_filter

    scales, penalties = _candidates(model.settings, model.frontend.framing.hop_s)

    def tallies(half: HeldOut) -> list[Tally]:
        return [half.tally(half.events(*pair)) for pair in itertools.product(scales, penalties)]

    totals = [sum(each, Tally()) for each in zip(*ordered_map(tallies, halves, jobs), strict=True)]
    merit = np.nan_to_num([each.event_f1 + each.frame_f1 for each in totals]).reshape(len(scales), len(penalties))
    # The middle of a plateau carries over to new subjects better than a lone peak; on a flat grid, the centre.
    off_centre = np.abs(np.indices(merit.shape) - (np.array(merit.shape)[:, None, None] - 1) / 2).sum(axis=0)
    merit = gaussian_filter(merit, 0.6) - 1e-4 * off_centre
    if model.judge and share_of_sets(model.hmms) > 0.5:
        merit -= np.array(penalties) > _MOST_PENALTY_OF_SETS_S * np.c_[scales] / model.frontend.framing.hop_s
    row, column = np.unravel_index(merit.argmax(), merit.shape)
    return scales[row], penalties[column]


def _point_at(model: Model, halves: Sequence[HeldOut], scale: float, penalty: float, say: float, jobs: int) -> _Point:
    found = list(ordered_map(lambda half: half.events(scale, penalty, say), halves, jobs))
    min_odds = model.settings.min_odds
    if model.judge and min_odds is None:
        verdicts = [each for half, own in zip(halves, found, strict=True) for each in half.verdicts(own)]
        min_odds = _least_odds(verdicts, _reference_count(halves), _by_kind(model, _PRICE_FOR_SETS, _PRICE_OF_SILENCE))
    total = Tally()
    for half, own in zip(halves, found, strict=True):
        kept = [
            [e for e in events if min_odds is None or (e.evidence and e.evidence.odds >= min_odds)] for events in own
        ]
        total += half.tally(kept)
    return _Point(scale, penalty, say, min_odds, float(np.nan_to_num(total.event_f1)), found)


def _reference_count(halves: Sequence[HeldOut]) -> int:
    return max(1, sum(e.label != BACKGROUND for half in halves for each in half.excerpts for e in each.events))


def _by_kind(model: Model, for_sets: float, for_others: float) -> float:
    """The mean over the model's activities."""
    return for_others + share_of_sets(model.hmms) * (for_sets - for_others)


def _least_odds(verdicts: list[tuple[Event, bool]], reference_count: int, price: float) -> float:
    """The strictest threshold that costs no more than `price` of the event F1."""
    by_odds = sorted(((event.evidence.odds, is_hit) for event, is_hit in verdicts if event.evidence), reverse=True)
    if not any(is_hit for _, is_hit in by_odds):
        return -_DOUBT
    odds, hits = np.array(by_odds)[:, 0], np.cumsum([is_hit for _, is_hit in by_odds])
    event_f1 = 2 * hits / (reference_count + 1 + np.arange(len(hits)))  # were each the last to be kept
    suggested = odds[np.flatnonzero(event_f1 >= event_f1.max() - price)[0]]
    return round(float(min(suggested - _DOUBT / np.sqrt(hits[-1]), _STRICTEST_ODDS)), 1)
