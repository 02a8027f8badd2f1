"""Chooses the score scale and the entry penalty, on training subjects whom the judging model has not seen."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import Settings
from actdec.decoder.scoring.measures import Tally, match_events, tally
from actdec.decoder.search.classification import classify, trial_graph
from actdec.decoder.search.events import Event, events_of
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.segments import of_plausible_length
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training.excerpts import Excerpt, moments_of

# Scales are per 30 ms of signal: shorter frames repeat more of what their neighbours say.
_SCALES, _SCALE_HOP_S = (0.04, 0.1, 0.25, 0.6), 0.03
_PENALTIES = (0.0, 5.0, 10.0, 20.0, 40.0, 80.0, 160.0)
_MOST_FRAMES = 100_000  # of each held-out half


def held_out_halves(excerpts: list[Excerpt], seed: int) -> list[tuple[list[Excerpt], list[Excerpt]]]:
    """Pairs of excerpts to train on and to judge on: split by subject or, failing that, by recording or example."""
    for by in ("subject", "trial"):
        keys = sorted({getattr(excerpt, by) for excerpt in excerpts if excerpt.events})
        first = {keys[i] for i in np.random.default_rng(seed).permutation(len(keys))[::2]}
        halves = [[each for each in excerpts if (getattr(each, by) in first) == side] for side in (True, False)]
        labels = [{event.label for excerpt in half for event in excerpt.events} - {BACKGROUND} for half in halves]
        if 2 * len(labels[0] & labels[1]) > len(labels[0] | labels[1]):
            return [(halves[0], halves[1]), (halves[1], halves[0])]
    halves = [[_half_of(excerpt, side) for excerpt in excerpts] for side in (0, 1)]
    if all(any(event.label != BACKGROUND for excerpt in half for event in excerpt.events) for half in halves):
        return [(halves[0], halves[1]), (halves[1], halves[0])]
    return [(excerpts, excerpts)]


def _half_of(excerpt: Excerpt, side: int) -> Excerpt:
    """Every other example of each label. The rest of the time becomes unlabelled."""
    spans, kept = list(excerpt.spans()), []
    for label in {span.label for span in spans}:
        kept += [span for span in spans if span.label == label][side::2]
    return replace(excerpt, events=tuple(sorted(kept, key=lambda span: span.start)), unlabelled=True)


def candidates(settings: Settings, hop_s: float) -> tuple[list[float], list[float]]:
    scales = [float(f"{scale * hop_s / _SCALE_HOP_S:.2g}") for scale in _SCALES]
    return (
        scales if settings.score_scale is None else [settings.score_scale],
        list(_PENALTIES) if settings.entry_penalty is None else [settings.entry_penalty],
    )


def central_pair(settings: Settings, hop_s: float) -> tuple[float, float]:
    scales, penalties = candidates(settings, hop_s)
    return scales[len(scales) // 2], penalties[len(penalties) // 2]


@dataclass(frozen=True)
class Verdict:
    tally: Tally = field(default_factory=Tally)
    events: tuple[tuple[Event, bool], ...] = ()  # each with whether it is right

    def __add__(self, other: "Verdict") -> "Verdict":
        return Verdict(self.tally + other.tally, self.events + other.events)


def judge(model: Model, excerpts: list[Excerpt]) -> list[Verdict]:
    """One for each candidate pair of scale and penalty."""
    scales, penalties = candidates(model.settings, model.frontend.framing.hop_s)
    pairs = list(itertools.product(scales, [model_graph(model, penalty) for penalty in penalties]))
    verdicts = [Verdict() for _ in pairs]
    moments = moments_of(model.frontend.normalizer, excerpts)
    order = np.random.default_rng(model.settings.seed).permutation(len(excerpts))
    frames_before = np.cumsum([0, *(len(excerpts[i].piece.raw) for i in order[:-1])])
    for index in order[frames_before < _MOST_FRAMES]:
        excerpt = excerpts[index]
        scores = model.score(model.frontend.features(excerpt.piece.raw, moments[index]))
        for i, (scale, graph) in enumerate(pairs):
            path = best_path(graph, scores.states, scale)
            assert path is not None
            verdicts[i] += _verdict(excerpt, of_plausible_length(model, events_of(graph, path, scores, counts=False)))
    return verdicts


def judge_trials(model: Model, excerpts: list[Excerpt]) -> list[Verdict]:
    graph, moments = trial_graph(model), moments_of(model.frontend.normalizer, excerpts)
    events = (
        classify(model, graph, model.frontend.features(e.piece.raw, own))
        for e, own in zip(excerpts, moments, strict=True)
    )
    return [
        Verdict(
            events=tuple((event, event.label == e.events[0].label) for event, e in zip(events, excerpts, strict=True))
        )
    ]


def _verdict(excerpt: Excerpt, events: list[Event]) -> Verdict:
    reference, found = _as_segments(excerpt.events), _as_segments(events)
    hits = {index for _, index in match_events(reference, found)}
    # In unlabelled time, nobody knows whether a segment is right.
    judged = tuple(
        (event, index in hits)
        for index, event in enumerate(events)
        if not excerpt.unlabelled or any(e.start <= (event.start + event.stop) / 2 < e.stop for e in excerpt.events)
    )
    return Verdict(tally(reference, found, len(excerpt.piece.raw), excerpt.unlabelled), judged)


def best_pair(tallies: list[Tally], settings: Settings, hop_s: float) -> tuple[int, float, float]:
    """Its index, scale and penalty."""
    from scipy.ndimage import gaussian_filter

    scales, penalties = candidates(settings, hop_s)
    merit = np.nan_to_num([each.event_f1 + each.frame_f1 for each in tallies]).reshape(len(scales), len(penalties))
    # The middle of a plateau carries over to new subjects better than a lone peak; on a flat grid, the centre.
    off_centre = np.abs(np.indices(merit.shape) - (np.array(merit.shape)[:, None, None] - 1) / 2).sum(axis=0)
    row, column = np.unravel_index((gaussian_filter(merit, 0.6) - 1e-4 * off_centre).argmax(), merit.shape)
    return int(row * len(penalties) + column), scales[row], penalties[column]


def _as_segments(events: Iterable[Event]) -> list[Segment]:
    """With frames for seconds: the measures are ratios."""
    return [Segment(event.start, event.stop - event.start, event.label) for event in events]
