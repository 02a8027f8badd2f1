"""The second pass of formats 2 and 3: each whole candidate is kept, renamed or rejected."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from actdec.base.runs import runs_of
from actdec.decoder.legacy import kernels
from actdec.decoder.legacy.bhattacharyya import bhattacharyya_distance
from actdec.decoder.legacy.graph import pause_costs
from actdec.decoder.legacy.model import UNTAUGHT, ReleasedModel
from actdec.decoder.legacy.segment_features import segment_features
from actdec.decoder.legacy.verdicts import Verdict
from actdec.decoder.model.model import Scores
from actdec.decoder.search.events import MOST_KEPT_FRAMES, Event, events_of
from actdec.decoder.search.graph import Graph, choice_graph
from actdec.decoder.search.viterbi import best_path

_LENIENCE = 1.0  # in log odds, for other exercise: it counts towards no prescription, and looks like nothing taught


@dataclass(frozen=True)
class OtherEvent(Event):
    vector: tuple[float, ...] = field(default=(), compare=False, repr=False)  # to group it by


class SecondPass:
    """Gives each candidate the rescorer's evidence. A candidate waits only for one that follows it without a pause."""

    def __init__(self, model: ReleasedModel) -> None:
        self._model, self._firsts, self._index = model, model.first_states, model.index_of
        self._pauses = pause_costs(model, model.settings.entry_penalty or 0.0)
        self._graphs: dict[int, Graph] = {}
        self._waiting: Event | None = None

    def push(self, candidates: list[Event]) -> list[Event]:
        if not self._model.rescorer or not candidates:
            return candidates
        final = []
        for event in self._rescored(candidates):
            if self._waiting and (joined := self._joined(self._waiting, event)):
                (event,) = self._rescored([joined])
            elif self._waiting:
                final.append(self._waiting)
            self._waiting = event if event.is_followed and self._can_change(event) else None
            final += [] if self._waiting else [event]
        return final

    def undecided(self) -> object:
        return repr(self._waiting)

    def _rescored(self, events: list[Event]) -> list[Event]:
        model, rescorer = self._model, self._model.rescorer
        assert rescorer
        frames = [_bridged(event, rescorer.bridged_frames) for event in events]
        features = [segment_features(own, len(model.frontend.channels), model.triads) for own in frames]
        states = (event.moving()[0].states for event in events)
        verdicts = map(partial(Verdict, model), frames, states, rescorer.scores(features))
        return list(map(self._with_verdict, events, verdicts))

    def _with_verdict(self, event: Event, verdict: Verdict) -> Event:
        model, best = self._model, int(verdict.votes.argmax())
        may_rename = model.is_personal or (model.rescorer and model.rescorer.interpolation_weight)
        is_left_out = model.hmms[best].label in model.labels and model.hmms[best].label not in model.sought_labels
        if may_rename and self._can_change(event) and best != self._index[event.label] and not is_left_out:
            event = self._as_activity(best, event) or event
        assert event.evidence
        activity = self._index[event.label]
        evidence = event.evidence._replace(margin=verdict.margin(activity), lead=verdict.odds(activity))
        if evidence.lead < _least_odds(model) - _LENIENCE:
            return replace(event, evidence=evidence)  # as most of a day's are; they need no vector
        evidence = evidence._replace(familiarity=verdict.familiarity(activity))
        if 0 <= evidence.familiarity < math.inf:  # the second question was asked, and it keeps its name
            evidence = evidence._replace(lead=verdict.odds(activity, is_familiar=True))
        event = replace(event, evidence=evidence)
        if not model.space or not is_other(event):
            return event
        return OtherEvent(**vars(event), vector=tuple(verdict.vector.tolist()))

    def _can_change(self, event: Event) -> bool:
        settings = self._model.settings  # another name, or a join, could break a grammar
        return settings.second_pass == "on" and not settings.grammar and event.stop - event.start <= MOST_KEPT_FRAMES

    def _joined(self, first: Event, second: Event) -> Event | None:
        """The first pass can change its mind in the middle of a set: the parts get one name, or are one movement."""
        assert first.scores and second.scores and self._model.rescorer
        pair, whole = [self._index[first.label], self._index[second.label]], replace(second, start=first.start)
        if not self._model.hmms[pair[0]].sustained or not self._can_change(whole):
            return None
        if pair[0] != pair[1] and not _are_alike(first, second, self._model.rescorer.joins[*pair]):
            return None
        scores = Scores.joined([first.scores, second.scores])
        activity = pair[kernels.activity_scores(scores.states, self._firsts)[pair].argmax()]
        return self._as_activity(activity, replace(whole, scores=scores))

    def _as_activity(self, activity: int, event: Event) -> Event | None:
        """Aligned and counted anew. None if it is too short for that activity."""
        assert event.scores
        if not (graph := self._graphs.get(activity)):
            graph = self._graphs[activity] = choice_graph(self._model.hmms, [activity], self._pauses)
        if not (path := best_path(graph, event.scores.states, self._model.settings.score_scale or 1.0)):
            return None
        (own,) = events_of(graph, path, event.scores)
        return replace(own, start=event.start, stop=event.stop, is_followed=event.is_followed)


def _bridged(event: Event, most_frames: int) -> np.ndarray:
    """Its moving frames, with a straight line through each brief dropout."""
    assert event.scores
    if not most_frames or event.scores.is_heard.all():
        return event.moving()[0].frames
    frames, is_heard = event.scores.frames.copy(), event.scores.is_heard.copy()
    for start, stop in runs_of(~is_heard):
        if start > 0 and stop < len(frames) and stop - start <= most_frames:
            frames[start - 1 : stop + 1] = np.linspace(frames[start - 1], frames[stop], stop - start + 2)
            is_heard[start:stop] = True
    return replace(event, scores=replace(event.scores, frames=frames, is_heard=is_heard)).moving()[0].frames


def _are_alike(first: Event, second: Event, most_distance: float) -> bool:
    return (
        bool(most_distance)
        and bhattacharyya_distance(first.moving()[0].frames, second.moving()[0].frames) < most_distance
    )


def is_rejected(model: ReleasedModel, event: Event) -> bool:
    return bool(event.evidence and event.evidence.lead < _least_odds(model) - _LENIENCE * is_other(event))


def _least_odds(model: ReleasedModel) -> float:
    least = model.settings.min_odds
    return least if model.rescorer and model.settings.second_pass == "on" and least is not None else -math.inf


def is_other(event: Event) -> bool:
    """Whether it is a set of some exercise that was not taught, if it is not rejected."""
    return event.label == UNTAUGHT or bool(event.evidence and event.evidence.familiarity < 0)
