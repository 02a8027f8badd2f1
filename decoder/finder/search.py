"""The finder's search on a stream: scored steps in, and final segments out."""

import math
from datetime import timedelta, tzinfo
from functools import partial
from typing import NamedTuple

import numpy as np

from actdec.base.runs import runs_of
from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.finder.claims import NO_CLAIMS, Claims
from actdec.decoder.finder.model import StepScores
from actdec.decoder.finder.sets import PAUSE_STEPS, Candidate, Spell, candidates_in
from actdec.decoder.finder.states import FIRST_PERIOD, REST, period_graph
from actdec.decoder.model.confidence import probability
from actdec.decoder.search.viterbi import Viterbi
from actdec.frontend.features.frames import Frames, Stretch
from actdec.frontend.features.recurrence import FRAMING, STEP_FRAMES, STEP_S

_MOST_DELAY_STEPS = round(120 / STEP_S)
_LONGEST_SPELL_STEPS = round(1200 / STEP_S)  # bounds the memory, where a person never rests


class Finding(NamedTuple):
    segment: Segment  # its vector is its mean repetition, row by row
    is_kept: bool


class SetSearch:
    """Holds the steps of a spell of movement until a rest ends it that is longer than any pause."""

    def __init__(self, zone: tzinfo | None, first_frame: int = 0, claims: Claims = NO_CLAIMS) -> None:
        self._zone, self._claims = zone, claims
        self._held: Spell | None = None  # its states lag behind its scores
        self._begin(first_frame // STEP_FRAMES)

    def push(self, frames: Frames, scores: StepScores) -> list[Finding]:
        """`frames` only say where the steps lie. A gap restarts the search."""
        states, ends = self._viterbi.push(scores.states).nodes, frames.end_sample is not None
        latest = Spell(np.append(states, self._viterbi.finish().nodes) if ends else states, scores.leads, scores.means)
        self._held = Spell(*map(np.concatenate, zip(self._held, latest, strict=True))) if self._held else latest
        findings = []
        while stop := self._next_spell(ends):
            spell = self._held.part(0, stop)
            candidates = candidates_in(spell, partial(self._is_claimed, frames.stretch))
            findings += [self._finding(each, frames) for each in candidates]
            # The next spell's first set may reach back into this one's rest, as far as no set has taken it.
            last_moving = np.flatnonzero(spell.states != REST).max(initial=0)
            taken = [math.ceil(each.repetitions.spans[-1, 1] / STEP_FRAMES) for each in candidates]
            self._drop(max([int(last_moving) + 1, *taken]))
        if ends:
            self._begin(0)
        return findings

    def undecided(self) -> object:
        return self._viterbi.undecided(), self._first_step, self._held and self._held.states.tobytes()

    def _begin(self, first_step: int) -> None:
        self._viterbi = Viterbi(period_graph(), 1.0, _MOST_DELAY_STEPS, first_step)
        self._first_step, self._held = first_step, None

    def _drop(self, count: int) -> None:
        assert self._held
        self._held, self._first_step = self._held.part(count), self._first_step + count

    def _next_spell(self, ends: bool) -> int:
        """Drops the rest before it, but for a pause's length. Gives its length, or 0 while it may go on."""
        assert self._held
        moving = np.flatnonzero(self._held.states != REST)
        self._drop(max(0, (moving[0] if len(moving) else len(self._held.states)) - PAUSE_STEPS))
        if not len(moving):
            return 0
        states = self._held.states[:_LONGEST_SPELL_STEPS]
        if rests := [start for start, stop in runs_of(states == REST) if start and stop - start >= PAUSE_STEPS]:
            return rests[0] + PAUSE_STEPS
        if len(states) == _LONGEST_SPELL_STEPS:
            between_sets = np.flatnonzero(states[len(states) // 2 :] < FIRST_PERIOD)
            return len(states) // 2 + between_sets[-1] if len(between_sets) else len(states)
        return len(states) * ends

    def _is_claimed(self, stretch: Stretch, start: int, stop: int) -> bool:
        frames = (STEP_FRAMES * (self._first_step + step) for step in (start, stop))
        return self._claims.cover(*(FRAMING.onset_s(stretch, frame) for frame in frames))

    def _finding(self, candidate: Candidate, latest: Frames) -> Finding:
        stretch, frames = latest.stretch, self._first_step * STEP_FRAMES + candidate.repetitions.spans
        spans_s = FRAMING.onset_s(stretch, 1) + (frames - 1) * FRAMING.hop_s
        if latest.end_sample is not None:  # the last step is filled up, and the last sample made by resampling
            spans_s = spans_s.clip(max=(latest.end_sample - 1) / FRAMING.rate_hz)
        onset_s, end_s = float(spans_s[0, 0]), float(spans_s[-1, 1])
        clock = stretch.clock and stretch.clock + timedelta(seconds=onset_s - FRAMING.onset_s(stretch, 0))
        segment = Segment(
            *(onset_s, end_s - onset_s, OTHER_EXERCISE, len(spans_s), probability(candidate.log_odds)),
            clock.astimezone(self._zone) if clock and self._zone else clock,
            tuple(spans_s[1:, 0].tolist()),
            tuple(map(tuple, spans_s.tolist())),
            vector=tuple(candidate.repetitions.mean.ravel().tolist()),
        )
        return Finding(segment, candidate.log_odds >= 0)
