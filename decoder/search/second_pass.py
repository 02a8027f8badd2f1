"""The second pass: each whole candidate is kept, renamed or rejected."""

from dataclasses import replace

import numpy as np

from actdec.base.runs import runs_of
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.likeness import unlikeness
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.model.topology import first_states
from actdec.decoder.model.traits import view_traits
from actdec.decoder.search import kernels
from actdec.decoder.search.events import MOST_KEPT_FRAMES, Event, events_of
from actdec.decoder.search.grammar import pause_costs
from actdec.decoder.search.graph import Graph, choice_graph
from actdec.decoder.search.viterbi import best_path

_DOUBT_OF_SETS = 4.5  # in log odds: ordinary life is full of rhythm, as in walking and scrubbing


class SecondPass:
    """Gives each candidate the judge's evidence. A candidate waits only for one that follows it without a pause."""

    def __init__(self, model: Model) -> None:
        self._model, self._firsts = model, first_states(model.hmms)
        self._index = {hmm.label: index for index, hmm in enumerate(model.hmms)}
        self._is_exercise = np.array([hmm.label != BACKGROUND for hmm in model.hmms])
        self._pauses = pause_costs(model, model.settings.entry_penalty or 0.0)
        self._graphs: dict[int, Graph] = {}
        self._waiting: Event | None = None

    def push(self, candidates: list[Event]) -> list[Event]:
        if not self._model.judge or not candidates:
            return candidates
        final = []
        for event in self._judged(candidates):
            if self._waiting and (joined := self._joined(self._waiting, event)):
                (event,) = self._judged([joined])
            elif self._waiting:
                final.append(self._waiting)
            self._waiting = event if event.is_followed and self._can_change(event) else None
            final += [] if self._waiting else [event]
        return final

    def undecided(self) -> object:
        return repr(self._waiting)

    def _judged(self, events: list[Event]) -> list[Event]:
        model, judge = self._model, self._model.judge
        assert judge
        moving = [event.moving()[0] for event in events]
        first_pass = np.array([kernels.activity_scores(own.states, self._firsts) for own in moving])
        seen = (_bridged(event, judge.bridged_frames) for event in events)
        traits = [view_traits(frames, len(model.frontend.channels), model.triads) for frames in seen]
        second_pass = judge.scores(traits)
        all_votes = np.where(self._is_exercise, first_pass + judge.say * second_pass, -np.inf)
        all_odds = self._exercise_odds(first_pass) + self._exercise_odds(second_pass)
        judged = []
        for event, votes, odds in zip(events, all_votes.tolist(), all_odds.tolist(), strict=True):
            best = votes.index(max(votes))
            if judge.say and self._can_change(event) and best != self._index[event.label]:
                event = self._as_activity(best, event) or event
            assert event.evidence
            own = votes.pop(activity := self._index[event.label])
            odds -= _DOUBT_OF_SETS * (model.hmms[activity].topology == "cyclic")
            judged.append(replace(event, evidence=event.evidence._replace(margin=own - max(votes), odds=odds)))
        return judged

    def _exercise_odds(self, scores: np.ndarray) -> np.ndarray:
        return np.logaddexp.reduce(scores[:, self._is_exercise], axis=1) - scores[:, self._index[BACKGROUND]]

    def _can_change(self, event: Event) -> bool:
        return self._model.settings.second_pass == "on" and event.stop - event.start <= MOST_KEPT_FRAMES

    def _joined(self, first: Event, second: Event) -> Event | None:
        """The first pass can change its mind in the middle of a set: the parts get one name, or are one movement."""
        assert first.scores and second.scores and self._model.judge
        pair, whole = [self._index[first.label], self._index[second.label]], replace(second, start=first.start)
        if not self._model.hmms[pair[0]].sustained or not self._can_change(whole):
            return None
        if pair[0] != pair[1] and not _are_alike(first, second, self._model.judge.joins[*pair]):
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
        (own,) = events_of(graph, path, event.scores, keeps_scores=True)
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


def _are_alike(first: Event, second: Event, most_unlikeness: float) -> bool:
    return bool(most_unlikeness) and unlikeness(first.moving()[0].frames, second.moving()[0].frames) < most_unlikeness


def is_rejected(model: Model, event: Event) -> bool:
    least = model.settings.min_odds
    is_judged = model.judge and model.settings.second_pass == "on" and least is not None
    return bool(is_judged and event.evidence and event.evidence.odds < (least or 0.0))
