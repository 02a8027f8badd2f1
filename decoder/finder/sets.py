"""From the best path through a spell of movement to its sets, and the decision on each."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from actdec.base.runs import runs_of
from actdec.decoder.corpus.sets import LONGEST_PAUSE_S
from actdec.decoder.finder.likeness import Movements, distances
from actdec.decoder.finder.repetitions import Repetitions, find_repetitions
from actdec.decoder.finder.states import FIRST_PERIOD, PERIODS_S
from actdec.frontend.features.recurrence import FRAMING, STEP_FRAMES, STEP_S

PAUSE_STEPS = round(LONGEST_PAUSE_S / STEP_S)
_SAME_SET = 0.55  # the greatest distance between its parts
_USUAL_COUNT, _USUAL_REGULARITY = 10, 0.9  # such a set needs only even odds from the network
_COUNT_WEIGHT, _REGULARITY_WEIGHT = 1.6, 10.0


class Spell(NamedTuple):
    """Consecutive steps."""

    states: np.ndarray
    leads: np.ndarray  # these two as in StepScores
    means: np.ndarray

    def part(self, start: int, stop: int | None = None) -> "Spell":
        return Spell(*(each[start:stop] for each in self))


class Candidate(NamedTuple):
    start: int  # of the path's steps in it
    stop: int
    lead: float
    repetitions: Repetitions  # counted from the spell's first frame

    @property
    def movement(self) -> Movements:
        spans, mean, _ = self.repetitions
        return Movements(mean[None], np.median(np.diff(spans))[None] * FRAMING.hop_s)

    @property
    def log_odds(self) -> float:
        """That it is a set, so it is kept from 0 up. Life repeats itself by chance, but seldom often or closely."""
        spans, _, regularity = self.repetitions
        repeats = max(len(spans) - 2, 0.01) / (_USUAL_COUNT - 2)  # the first two make the mean repetition
        return self.lead + _COUNT_WEIGHT * math.log(repeats) + _REGULARITY_WEIGHT * (regularity - _USUAL_REGULARITY)


def candidates_in(spell: Spell, is_claimed: Callable[[int, int], bool]) -> list[Candidate]:
    """A set goes on after a pause, if the movement is the same again."""
    found: list[Candidate] = []
    runs = runs_of(spell.states >= FIRST_PERIOD)
    claimed = [is_claimed(*run) for run in runs]
    for number, (start, stop) in enumerate(runs):
        if all(claimed[max(0, number - 1) : number + 2]):  # it is not counted, since no unclaimed set can join it
            continue
        if not (candidate := _candidate(spell, start, stop, runs)):
            continue
        if found and _goes_on(found[-1], candidate) and (whole := _candidate(spell, found[-1].start, stop, runs)):
            found[-1] = whole
        else:
            found.append(candidate)
    return found


def _goes_on(earlier: Candidate, later: Candidate) -> bool:
    return later.start - earlier.stop <= PAUSE_STEPS and distances(earlier.movement, later.movement).item() < _SAME_SET


def _candidate(spell: Spell, start: int, stop: int, runs: list[tuple[int, int]]) -> Candidate | None:
    """It may reach a period beyond the path's steps, but only halfway to its neighbours."""
    own = start + np.flatnonzero(spell.states[start:stop] >= FIRST_PERIOD)
    rates = STEP_S / PERIODS_S[spell.states[own] - FIRST_PERIOD]  # in cycles a step
    period = 1 / rates.mean()
    reach = min(round(period), PAUSE_STEPS)
    first = max(0, start - reach, *((end + start + 1) // 2 for _, end in runs if end <= start))
    end = min(len(spell.states), stop + reach, *((stop + onset + 1) // 2 for onset, _ in runs if onset >= stop))
    steps = np.arange(first, end).repeat(STEP_FRAMES)
    smooth = uniform_filter1d(rates, max(1, round(2 * period)))
    frames = spell.means[first:end].reshape(len(steps), -1)
    if not (found := find_repetitions(frames, np.interp(steps, own, smooth) / STEP_FRAMES, np.isin(steps, own))):
        return None
    repetitions = found._replace(spans=found.spans + first * STEP_FRAMES)
    return Candidate(start, stop, float(np.nanmean(spell.leads[own])), repetitions)
