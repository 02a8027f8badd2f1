"""Chooses how a model decodes, by how the models of the halves fare on training subjects whom they have not seen.

1. An activity keeps its pauses, unless they join sets that the labels keep apart.
2. The score scale and the entry penalty are the best on a grid.
3. The threshold on a candidate's lead is the strictest that costs little.
4. The least durations stay unless they clearly do harm, and so does adaptation to each person.
5. A set may be as unlike its exercise as nearly all of the held-out hits are.

Held-out sessions are short, and hold whole, steady sets. They cannot show how a model fares in hours of ordinary life,
or on the short and broken sets of a patient. So the choice that is safer for those may cost them a little: the price.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import product
from typing import Any

import numpy as np

from actdec.base.parallel import ordered_map
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import PerActivity, Settings, settings_from
from actdec.decoder.model.topology import are_mostly_sets, share_of_sets
from actdec.decoder.model.vectors import PER_COSINE
from actdec.decoder.scoring.evaluation import pooled
from actdec.decoder.scoring.measures import Tally
from actdec.decoder.search.decision import NO_EXERCISE, decided
from actdec.decoder.search.events import Event
from actdec.decoder.tasks.classification import classify, trial_graph
from actdec.decoder.training.calibration import fit_calibration
from actdec.decoder.training.held_out import HeldOut, kept
from actdec.decoder.training.request import Request

log = logging.getLogger(__name__)

# What is tried. Scales are per second of a frame: shorter frames repeat more of what their neighbours say.
_SCALES_PER_S = {"gmm": (1.33, 3.33, 8.33, 20.0), "mmi": (10.0, 23.3), "hybrid": (10.0, 23.3)}
_PENALTIES = {"gmm": (0.0, 5.0, 10.0, 20.0, 40.0, 80.0, 160.0), "hybrid": (0.0, 5.0, 12.0, 30.0, 70.0, 160.0, 320.0)}
_PENALTIES["mmi"] = _PENALTIES["hybrid"]
_MOST_LEAD = {"gmm": 8.0, "mmi": 1.6, "hybrid": 3.2}  # that a set may need. Above it, slow and small ones are lost
_MOST_SINGLE_LEAD, _MARGIN_OF_ONE_HIT = 1.05, 4.0  # that any other activity may need; and what few hits take off
_MOST_PASSES, _ADAPTATION_DOUBT = 3, 0.015  # of adaptation; and in F1, what so few people may show by chance

# The price, in F1. Sets are sought in whole days of life, and their rhythm tells them from it well.
_PRICE, _PRICE_FOR_SETS = 0.002, 0.025
# The penalty is what a lead of 1 earns in some time. With less, sets fall apart; with more, short ones are lost.
PENALTY_OF_SETS_S = (4.0, 15.0)
_UNLIKE_SHARE, _MOST_COSINE = 0.01, 0.5  # of the held-out hits, which may be taken for untaught; and the most to ask
_COSINE_MARGIN_OF_ONE_HIT = 3.0
_CHANCE_SETS = 3  # so few show nothing


@dataclass(frozen=True)
class _Trial:
    """One way to decode, which is that of `model`, and what the halves find in that way."""

    model: Model
    halves: Sequence[HeldOut]
    jobs: int
    found: list[list[list[Event]]]  # for each half, the candidates in each excerpt

    @classmethod
    def of(cls, model: Model, halves: Sequence[HeldOut], jobs: int) -> "_Trial":
        return cls(model, halves, jobs, list(ordered_map(lambda half: half.events_as(model), halves, jobs)))

    def again(self, model: Model) -> "_Trial":
        return _Trial.of(model, self.halves, self.jobs)

    def decided_as(self, model: Model) -> "_Trial":
        """With the same search."""
        pairs = zip((half.set_as(model) for half in self.halves), self.found, strict=True)
        found = [[[decided(own, event) for event in events] for events in excerpts] for own, excerpts in pairs]
        return replace(self, model=model, found=found)

    def adapted(self) -> "_Trial":
        """After one more pass."""
        settings = self.model.settings
        halves = [half.adapted(own) for half, own in zip(self.halves, self.found, strict=True)]
        return _Trial.of(_with(self.model, adapt=settings.adapt + 1), halves, self.jobs)

    @cached_property
    def by_subject(self) -> dict[str, Tally]:
        """Of the candidates that are kept."""
        tallies: dict[str, Tally] = defaultdict(Tally)
        for half, found in zip(self.halves, self.found, strict=True):
            for excerpt, tally in zip(half.excerpts, half.tallies(kept(found)), strict=True):
                tallies[excerpt.subject] += tally
        return tallies

    @cached_property
    def total(self) -> Tally:
        return pooled(self.by_subject)

    @property
    def merit(self) -> float:
        return _merit(self.total)


def tuned(model: Model, halves: Sequence[HeldOut], request: Request, jobs: int) -> Model:
    """With what the request leaves open settled, and its confidence fitted, as it will really decode."""
    given, is_auto = model.settings, request.is_derived
    scale, penalty = central_pair(given, model.frontend.framing.hop_s)
    closed = _with(replace(model, vectors=None), score_scale=scale, entry_penalty=penalty, adapt=0, min_confidence=0.0)
    trial = _Trial.of(closed, halves, jobs)
    trial = _searched(_without_harmful_pauses(trial, request) if is_auto else trial, given)
    if is_auto:
        trial = _unless_beaten(trial, _limited(trial, request, min_duration_s=PerActivity(0.0)))
    if is_auto and "adapt" not in request.given:
        trial = _adapted_unless_harmed(trial)
    for _ in range(given.adapt):
        trial = trial.adapted()
    if trial.model.settings.adapt:
        trial = _searched(trial, given)
    log.debug("held-out event F1 %.3f, frame F1 %.3f", trial.total.event_f1, trial.total.frame_f1)
    model = _with(replace(trial.model, vectors=model.vectors), min_confidence=given.min_confidence)
    return _calibrated(_with_least_cosine(model, trial), _verdicts(trial, (None, NO_EXERCISE)))


def tuned_for_trials(model: Model, halves: Sequence[HeldOut]) -> Model:
    verdicts = []
    for half in halves:
        graph = trial_graph(half.model)
        for excerpt, moments in zip(half.excerpts, half.moments, strict=True):
            event = classify(half.model, graph, model.frontend.normalize(excerpt.piece.raw, moments))
            verdicts.append((event, event.label == excerpt.events[0].label))
    return _calibrated(model, verdicts)


def central_pair(settings: Settings, hop_s: float) -> tuple[float, float]:
    scales, penalties = _grid(settings, hop_s)
    return scales[len(scales) // 2], penalties[len(penalties) // 2]


def _without_harmful_pauses(trial: _Trial, request: Request) -> _Trial:
    """The labels tell how many sets a pause would wrongly join, and the halves how many it saves."""
    parted = sum((half.parted_sets() for half in trial.halves), Counter[str]())
    if not (labels := sorted(label for label, count in parted.items() if count > _CHANCE_SETS)):
        return trial
    unbroken = _limited(trial, request, max_pause_s=PerActivity(0.0))

    def does_harm(label: str) -> bool:
        with_pauses, without = trial.total.events_of(label), unbroken.total.events_of(label)
        saved = with_pauses.correct - without.correct
        return parted[label] - saved > max(_CHANCE_SETS, _PRICE_FOR_SETS * without.reference)

    no_pauses = PerActivity(None, tuple((label, 0.0) for label in labels if does_harm(label)))
    return _limited(trial, request, max_pause_s=no_pauses)


def _limited(trial: _Trial, request: Request, **limits: PerActivity[float]) -> _Trial:
    """With other limits, except for the activities whose limits the user has given."""
    given = {name: value for name, value in request.given.items() if name in limits}
    return trial.again(replace(trial.model, settings=settings_from(vars(trial.model.settings), limits, given)))


def _searched(trial: _Trial, given: Settings) -> _Trial:
    """With the scale, the penalty and the least lead settled, as far as `given` leaves them open."""
    scale, penalty = _best_pair(trial, given)
    trial = trial.again(_with(trial.model, score_scale=scale, entry_penalty=penalty))
    return _with_least_lead(trial) if given.second_pass == "on" and given.min_odds is None else trial


def _best_pair(trial: _Trial, given: Settings) -> tuple[float, float]:
    """The score scale and the entry penalty, with no threshold on the lead."""
    from scipy.ndimage import gaussian_filter

    def merit_of(pair: tuple[float, float]) -> float:
        model = _with(trial.model, score_scale=pair[0], entry_penalty=pair[1])
        return _merit(sum((half.plausible_tally(model) for half in trial.halves), Tally()))

    hop_s = trial.model.frontend.framing.hop_s
    scales, penalties = _grid(given, hop_s)
    merits = np.reshape(list(ordered_map(merit_of, product(scales, penalties), trial.jobs)), (len(scales), -1))
    # The middle of a plateau carries over to new subjects better than a lone peak; on a flat grid, the centre.
    merit = gaussian_filter(merits, 0.6)
    merit -= 5e-5 * np.abs(np.indices(merit.shape) - (np.array(merit.shape)[:, None, None] - 1) / 2).sum(axis=0)
    if given.second_pass == "on" and are_mostly_sets(trial.model.hmms):
        times_s = np.array(penalties) * hop_s / np.c_[scales]
        merit -= _price(trial.model) * (times_s < PENALTY_OF_SETS_S[0]) + (times_s > PENALTY_OF_SETS_S[1])
    row, column = np.unravel_index(merit.argmax(), merit.shape)
    return scales[row], penalties[column]


def _with_least_lead(trial: _Trial) -> _Trial:
    """The strictest within the price."""
    limits = _MOST_SINGLE_LEAD, _MOST_LEAD[trial.model.settings.scoring]
    margin = _MARGIN_OF_ONE_HIT / np.sqrt(max(trial.total.hits, 1))
    most = float(np.interp(share_of_sets(trial.model.hmms), [0, 1], limits) - margin)
    leads = np.linspace(max(most, 0), 0, 14).round(2).tolist()
    trials = [trial.decided_as(_with(trial.model, min_odds=lead)) for lead in leads]
    best = max(each.merit for each in trials)
    return next(each for each in trials if each.merit >= best - _price(trial.model))


def _with_least_cosine(model: Model, trial: _Trial) -> Model:
    if not model.vectors or not len(model.vectors.centres):
        return model
    asking = trial.again(_with(model, untaught="on", min_confidence=0.0))
    # Until now the least cosine is -1.
    hits = [event.evidence for event, is_hit in _verdicts(asking, (None,)) if is_hit and event.evidence]
    cosines = [each.familiarity / PER_COSINE - 1 for each in hits if np.isfinite(each.familiarity)] or [-1.0]
    least = min(np.quantile(cosines, _UNLIKE_SHARE) - _COSINE_MARGIN_OF_ONE_HIT / np.sqrt(len(cosines)), _MOST_COSINE)
    return replace(model, vectors=replace(model.vectors, least_cosines=np.full(len(model.vectors.centres), least)))


def _verdicts(trial: _Trial, reasons: Container[str | None]) -> list[tuple[Event, bool]]:
    """The candidates with these reasons, and whether each is a hit."""
    return [
        verdict
        for half, found in zip(trial.halves, trial.found, strict=True)
        for verdict in half.verdicts([[event for event in own if event.reason in reasons] for own in found])
    ]


def _adapted_unless_harmed(trial: _Trial) -> _Trial:
    """Each person's own signal then decides. But it must show a gain for sets, whose whole days make a further pass
    dear, and for plain mixtures, whose narrow Gaussians lose an exercise that the person's transform has not seen.
    """
    adapted = reduce(lambda last, _: last.adapted(), range(_MOST_PASSES), trial)
    need = share_of_sets(trial.model.hmms) if trial.model.is_discriminative else 1.0
    return adapted if adapted.merit - trial.merit > _ADAPTATION_DOUBT * (2 * need - 1) else trial


def _unless_beaten(usual: _Trial, rival: _Trial) -> _Trial:
    """The rival must gain more than the price, even with the standard error over the subjects taken off."""
    gains = [
        (_merit(rival.by_subject[subject]) - _merit(own)) * own.events.reference / usual.total.events.reference
        for subject, own in usual.by_subject.items()
    ]
    return rival if rival.merit - usual.merit - np.linalg.norm(gains) > _price(usual.model) else usual


def _merit(total: Tally) -> float:
    return float(np.nan_to_num([total.event_f1, total.frame_f1]).mean())


def _price(model: Model) -> float:
    """The mean over its activities."""
    return _PRICE + share_of_sets(model.hmms) * (_PRICE_FOR_SETS - _PRICE)


def _grid(settings: Settings, hop_s: float) -> tuple[list[float], list[float]]:
    scales = [float(f"{scale * hop_s:.2g}") for scale in _SCALES_PER_S[settings.scoring]]
    return (
        scales if settings.score_scale is None else [settings.score_scale],
        list(_PENALTIES[settings.scoring]) if settings.entry_penalty is None else [settings.entry_penalty],
    )


def _with(model: Model, **values: Any) -> Model:
    return replace(model, settings=replace(model.settings, **values))


def _calibrated(model: Model, verdicts: list[tuple[Event, bool]]) -> Model:
    if model.settings.confidence == "none":
        return model
    return replace(model, calibration=fit_calibration(model.hmms, verdicts, model.can_reject))
