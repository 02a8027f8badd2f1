"""Halves of the training data, each of which is decoded by a model of the other, to choose settings by."""

import logging
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from actdec.decoder.adaptation.unlabelled import event_sums, no_sums, self_adapted
from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.scoring.measures import Tally, match_events, tally
from actdec.decoder.search.decision import decided, implausible, weighed
from actdec.decoder.search.events import Event, events_of
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training.data.excerpts import Excerpt, moments_of
from actdec.frontend.features.moments import Moments

log = logging.getLogger(__name__)

_MOST_FRAMES, _MOST_OWN_FRAMES = 150_000, 30_000  # of each half, and of the check on the training data itself


def held_out_halves(excerpts: list[Excerpt], seed: int) -> list[tuple[list[Excerpt], list[Excerpt]]]:
    """Pairs of excerpts to train on and to judge on: split by subject or, failing that, by recording or example."""
    for by in ("subject", "trial"):
        keys = sorted({getattr(excerpt, by) for excerpt in excerpts if excerpt.events})
        first = {keys[i] for i in np.random.default_rng(seed).permutation(len(keys))[::2]}
        first |= set(sorted({getattr(excerpt, by) for excerpt in excerpts} - set(keys))[1::2])
        halves = [[each for each in excerpts if (getattr(each, by) in first) == side] for side in (True, False)]
        labels = [{event.label for excerpt in half for event in excerpt.events} - {BACKGROUND} for half in halves]
        if 2 * len(labels[0] & labels[1]) > len(labels[0] | labels[1]):
            return [(halves[0], halves[1]), (halves[1], halves[0])]
    halves = [[_half_of(excerpt, side) for excerpt in excerpts] for side in (0, 1)]
    if all(any(event.label != BACKGROUND for excerpt in half for event in excerpt.events) for half in halves):
        return [(halves[0], halves[1]), (halves[1], halves[0])]
    log.warning(
        "there are too few examples to hold any out, so the search and the confidence are tuned on the training data "
        "itself, and the confidence will be too high. Label more subjects, or more examples in a recording."
    )
    return [(excerpts, excerpts)]


def _half_of(excerpt: Excerpt, side: int) -> Excerpt:
    """Every other example of each label. The rest of the time becomes unlabelled."""
    spans, own = list(excerpt.spans()), []
    for label in {span.label for span in spans}:
        own += [span for span in spans if span.label == label][side::2]
    return replace(excerpt, events=tuple(sorted(own, key=lambda span: span.start)), unlabelled=True)


@dataclass(frozen=True)
class HeldOut:
    """Excerpts, with the scores of a model that has not seen them."""

    model: Model
    excerpts: list[Excerpt]
    moments: list[Moments]

    @classmethod
    def of(cls, model: Model, excerpts: list[Excerpt], most_frames: int = _MOST_FRAMES) -> "HeldOut":
        """Of a large half, those with exercise come first, since its errors are rarer than the background's."""
        moments = moments_of(model.frontend.normalizer, excerpts)
        order = sorted(
            np.random.default_rng(model.settings.seed).permutation(len(excerpts)), key=lambda i: not excerpts[i].events
        )
        frames_before = np.cumsum([0, *(len(excerpts[i].piece.raw) for i in order[:-1])])
        chosen = sorted(np.array(order)[frames_before < most_frames])
        return cls(model, [excerpts[i] for i in chosen], [moments[i] for i in chosen])

    @cached_property
    def scores(self) -> list[Scores]:
        pairs = zip(self.excerpts, self.moments, strict=True)
        return [self.model.score(self.model.frontend.normalize(each.piece.raw, own)) for each, own in pairs]

    def set_as(self, whole: Model) -> Model:
        """With the settings of the model of all the data, which may have other states."""
        return replace(self.model, settings=whole.settings, vectors=whole.vectors and self.model.vectors)

    def candidates(self, model: Model) -> list[list[Event]]:
        """In each excerpt, and not yet decided."""
        graph, found = model_graph(model), []
        for scores in self.scores:
            path = best_path(graph, scores.states, model.settings.score_scale or 1.0)
            assert path is not None
            found.append(list(events_of(graph, path, scores)))
        return found

    def events_as(self, whole: Model) -> list[list[Event]]:
        model = self.set_as(whole)
        return [[decided(model, weighed(model, event)) for event in own] for own in self.candidates(model)]

    def plausible_tally(self, whole: Model) -> Tally:
        """Of the search alone, which is far quicker than weighing each candidate."""
        model = self.set_as(whole)
        return self.tally([[each for each in own if not implausible(model, each)] for own in self.candidates(model)])

    def kept_events(self) -> list[list[Event]]:
        """Of a model that is tuned: the segments in each excerpt."""
        return kept(self.events_as(self.model))

    def adapted(self, events: list[list[Event]]) -> "HeldOut":
        """After one more pass of adaptation, to the events of each excerpt."""
        model, by = self.model, "trial" if self.model.settings.normalize == "trial" else "subject"
        keys = [(getattr(excerpt, by), excerpt.is_mirrored) for excerpt in self.excerpts]
        sums = dict.fromkeys(keys, no_sums(model))
        for key, own in zip(keys, events, strict=True):
            sums[key] += event_sums(model, own)
        moments = {
            key: self_adapted(model, own, sums[key]) for key, own in dict(zip(keys, self.moments, strict=True)).items()
        }
        return HeldOut(model, self.excerpts, [moments[key] for key in keys])

    def tallies(self, events: list[list[Event]]) -> list[Tally]:
        return [
            tally(_as_segments(excerpt.events), _as_segments(own), len(excerpt.piece.raw), excerpt.unlabelled)
            for excerpt, own in zip(self.excerpts, events, strict=True)
        ]

    def tally(self, events: list[list[Event]]) -> Tally:
        return sum(self.tallies(events), Tally())

    def verdicts(self, events: list[list[Event]]) -> list[tuple[Event, bool]]:
        """Each event with whether it is a hit. In unlabelled time nobody knows, so those are left out."""
        verdicts = []
        for excerpt, own in zip(self.excerpts, events, strict=True):
            hits = {index for _, index in match_events(_as_segments(excerpt.events), _as_segments(own))}
            verdicts += [
                (event, index in hits)
                for index, event in enumerate(own)
                if not excerpt.unlabelled
                or any(e.start <= (event.start + event.stop) / 2 < e.stop for e in excerpt.events)
            ]
        return verdicts

    def parted_sets(self) -> Counter[str]:
        """How often, by activity, the labels begin another set after a mere pause, as at each turn of a walk."""
        longest = model_graph(self.model).longest_pauses
        return Counter(
            first.label
            for excerpt in self.excerpts
            for first, second in pairwise(event for event in excerpt.events if event.label != BACKGROUND)
            if first.label == second.label and second.start - first.stop <= longest.get(first.label, -1)
        )


def kept(events: list[list[Event]]) -> list[list[Event]]:
    return [[event for event in own if not event.reason] for own in events]


def own_recall(model: Model, excerpts: list[Excerpt]) -> float:
    """The mean share of each activity's time that a model finds in some of its own training data.

    Hits would not do: where the labels part one steady walk by speed, a good model has none.
    """
    own = HeldOut.of(model, excerpts, _MOST_OWN_FRAMES)
    found = own.tally(own.kept_events())
    shares = [time.recall for time in map(found.time_of, found.activities) if time.reference]
    return float(np.mean(shares)) if shares else np.nan


def own_hits(model: Model, excerpts: list[Excerpt]) -> list[Event]:
    own = HeldOut.of(model, excerpts)
    return [event for event, is_hit in own.verdicts(own.kept_events()) if is_hit]


def _as_segments(events: Iterable[Event]) -> list[Segment]:
    """With frames for seconds: the measures are ratios."""
    return [Segment(event.start, event.stop - event.start, event.label) for event in events]
