"""Where each repetition of a set begins and ends, from the path's turns through the states."""

from dataclasses import replace
from functools import singledispatch
from itertools import pairwise

import numpy as np

from actdec.decoder.model.model import Model, Scores
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.decision import NO_EXERCISE
from actdec.decoder.search.events import PAUSED, Event, Spans
from actdec.frontend.features.rhythm import LEAST_RHYTHM, find_rhythm

_LEAST_RHYTHM_SHARE = 0.6  # of the path's count; a rhythm of about half takes a left and a right repetition for one
_LEAST_SHARPNESS = 0.45  # a sharper path misses no turns, so a quicker rhythm is one within each repetition
_STRAY_PAUSE_SHARE = 0.15  # the path often crosses a dropout in the pause state, and leaves it a little late


@singledispatch
def counted(model: Model, event: Event) -> Event:
    if not event.course:
        return event
    index, (states, is_heard, _), scores = model.index_of[event.label], event.course, event.scores
    spans = find_repetitions(hmm := model.hmms[index], states, is_heard)
    if spans and scores and len(scores) == len(states) and event.reason != NO_EXERCISE:  # as most of a day's are
        spans = checked_by_rhythm(spans, hmm, model.first_states[index], scores, states, len(model.frontend.channels))
    return replace(event, repetitions=len(spans) or 1, spans=spans)


def find_repetitions(hmm: ActivityHmm, states: np.ndarray, is_heard: np.ndarray) -> Spans:
    """`states` count from the activity's first."""
    return spans_of_steps(
        hmm, states, is_heard, steps_of(hmm, states[is_heard & (states != PAUSED)]), _STRAY_PAUSE_SHARE
    )


def steps_of(hmm: ActivityHmm, moving_states: np.ndarray) -> np.ndarray:
    """In turns. Only after a pause or a dropout can the path be anywhere, and then it has hardly gone back."""
    size = hmm.state_count
    return ((np.diff(moving_states) + size // 4) % size - size // 4) / size


def spans_of_steps(
    hmm: ActivityHmm, states: np.ndarray, is_heard: np.ndarray, steps: np.ndarray, stray_pause_share: float
) -> Spans:
    size, seen = hmm.state_count, np.flatnonzero(is_heard & (states != PAUSED))
    if len(seen) < 2 or size < 2:
        return ((0, len(states)),)
    frames_between, is_paused = np.diff(seen), is_heard & (states == PAUSED)
    most_paused = stray_pause_share * frames_between
    is_dropout = (frames_between > 1) & (np.diff(np.cumsum(is_paused)[seen]) <= most_paused)
    if is_dropout.any():  # the set went on at its own tempo
        is_plain = frames_between == 1
        turns_per_frame = (steps[is_plain].sum() + 1) / (is_plain.sum() + hmm.cycle_frames())
        steps += is_dropout * np.rint(frames_between * turns_per_frame - steps).clip(0)
    turns = (states[seen[0]] + 0.5) / size + np.maximum.accumulate(np.cumsum(np.append(0.0, steps)))
    count = max(1, round(turns[-1] - turns[0] + 1 / size))
    numbers = round((turns[0] + turns[-1] - count) / 2) + np.arange(count)  # the turns that are most nearly whole
    frames = seen[0] + np.flatnonzero(~is_paused[seen[0] : seen[-1] + 1])
    firsts, ends = np.interp(frames, seen, turns).searchsorted([numbers, numbers + 1])
    return tuple((int(frames[a]), int(frames[b - 1]) + 1) for a, b in zip(firsts, ends, strict=True) if b > a)


def checked_by_rhythm(
    spans: Spans, hmm: ActivityHmm, first_state: int, scores: Scores, states: np.ndarray, channel_count: int
) -> Spans:
    """The path adds turns to a slow set, and misses some of a quick or unusual one. Its rhythm then counts better."""
    rows = np.flatnonzero(scores.is_heard & (states != PAUSED))
    if len(rows) < 2:
        return spans
    rhythm = find_rhythm(scores.frames[rows, :channel_count])  # levels alone: a spread repeats twice in each cycle
    if rhythm.strength < LEAST_RHYTHM and hmm.state_count > 1:  # as in EMG, whose level is only noise
        return spans
    count = round(len(rows) / rhythm.period_frames)
    has_added = _LEAST_RHYTHM_SHARE * len(spans) < count < len(spans) and scores.is_heard.all()
    has_missed = count > len(spans) and sharpness(hmm, first_state, scores, states, rows) < _LEAST_SHARPNESS
    return (_at_period(scores.frames, rows, rhythm.period_frames) or spans) if has_added or has_missed else spans


def _at_period(frames: np.ndarray, rows: np.ndarray, period_frames: float) -> Spans:
    """The `rows` in which the set moves are aligned to its own mean repetition."""
    from actdec.decoder.search.cycles import best_cycles  # it loads scipy

    if not (cycles := best_cycles(frames[rows], 0, [period_frames])):
        return ()
    turns = cycles.turns()
    count = max(1, round(turns[-1] - turns[0]))
    edges = [*turns.searchsorted(np.linspace(turns[0], turns[-1], count, endpoint=False)), len(turns)]
    return tuple((int(rows[start]), int(rows[stop - 1]) + 1) for start, stop in pairwise(edges) if stop > start)


def sharpness(hmm: ActivityHmm, first_state: int, scores: Scores, states: np.ndarray, rows: np.ndarray) -> float:
    """0 if a set's states all score the same in `rows`, and 1 if the scores are sure of `states` there."""
    if hmm.state_count < 2:
        return 0.0
    own, chance = scores.states[rows, first_state : first_state + hmm.state_count], 1 / hmm.state_count
    odds = np.exp(own - own.max(axis=1, keepdims=True))
    return float((np.mean(odds[np.arange(len(rows)), states[rows]] / odds.sum(axis=1)) - chance) / (1 - chance))
