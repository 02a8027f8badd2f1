"""Finds the repetitions within one set, by aligning the set to its own mean repetition.

A template of one cycle gains, at each step, the share of the movement that it explains, and a pause gains nothing.
Viterbi lays exactly as many cycles as the label counts, with an optional pause around each. The template is then
averaged anew from those cycles, and so on. Stillness and other movement gain little, so they are left to the pauses.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from actdec.base.runs import runs_of
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import Arcs
from actdec.frontend.features.rhythm import find_rhythm

PHASES = 16  # the steps of a cycle. Each set is resampled to about one step for each
_PAUSED = -1  # in place of a position
_MOST_COUNTED = 100  # a longer set is aligned without its count, since the work grows with its square
# The periods considered reach down to a set that is mostly pause, in steps that warping can bridge.
_LEAST_BUSY_SHARE, _PERIOD_STEP, _PERIODS_TRIED = 0.15, 1.07, 3
_FEWEST_FRAMES_IN_CYCLE = 3.0  # fewer cannot show a there and back
_ROUNDS = 3  # of aligning to the mean repetition, and taking the mean again
# Costs, beside a gain of 1 for a step that is just like the template. Cheaper warps would fit a template to noise.
_WARP_COST, _PAUSE_COST, _POSTURE_COST = 0.8, 8.0, 2.0
_QUIET_VARIANCE = 0.003  # of a normalised dimension
_UNCOUNTED_STEPS, _UNCOUNTED_GAIN = 28, 0.5  # a pause so long and so like the template holds repetitions after all


class _Steps(NamedTuple):
    """A set at one period, as arrays of (steps, width)."""

    movement: np.ndarray  # less the posture, and evened out so that one jolt cannot outweigh a set
    posture: np.ndarray  # the mean over a cycle


class Template(NamedTuple):
    movement: np.ndarray  # (PHASES, width)
    posture: np.ndarray  # (width,)


@dataclass(frozen=True)
class Cycles:
    steps: _Steps
    frame_count: int
    count: int  # 0 where it is not known
    template: Template
    positions: np.ndarray  # for each step: PHASES times the cycles that are done, plus the phase
    merit: float  # comparable between periods

    def turned(self, phases: int) -> "Cycles":
        """With each cycle beginning so many phases later."""
        template = self.template._replace(movement=np.roll(self.template.movement, -phases, axis=0))
        return _aligned(self.steps, self.frame_count, self.count, template, 1)

    def turns(self) -> np.ndarray:
        """For each frame, the phase in turns, whose whole part counts the cycles; NaN in a pause."""
        positions = self.positions.copy()
        for start, stop in runs_of(positions == _PAUSED):
            if stop - start >= _UNCOUNTED_STEPS:  # people miscount
                own, gain = _best_positions(_Steps(*(each[start:stop] for each in self.steps)), 0, self.template)
                positions[start:stop] = own if gain >= _UNCOUNTED_GAIN * (stop - start) else _PAUSED
        places = (np.arange(self.frame_count) + 0.5) * len(positions) / self.frame_count
        own = positions[places.astype(int)]
        return np.where(own == _PAUSED, np.nan, (own + places % 1) / PHASES)


def find_cycles(frames: np.ndarray, count: int | None, channel_count: int) -> Cycles | None:
    """Of normalised frames. None if they are too few for the count."""
    if not count:  # by the channels' levels alone, since a spread repeats twice in each cycle
        return best_cycles(frames, 0, [find_rhythm(frames[:, :channel_count]).period_frames])
    if count > _MOST_COUNTED:
        return best_cycles(frames, 0, [len(frames) / count])
    return best_cycles(frames, count, _likely_periods(frames, count))


def best_cycles(frames: np.ndarray, count: int, periods: list[float]) -> Cycles | None:
    """At whichever of the periods fits best. A `count` of 0 is any, with no pause."""
    tried = (_resampled(frames, period) for period in periods if period >= _FEWEST_FRAMES_IN_CYCLE)
    found = (_aligned(steps, len(frames), count, _seed(steps), _ROUNDS) for steps in tried)
    return max(found, key=lambda cycles: cycles.merit, default=None)


def _likely_periods(frames: np.ndarray, count: int) -> list[float]:
    """Those at which `count` cycles' worth of frames repeat best, and that of a set with no pause."""
    longest = len(frames) / count
    periods = longest * _PERIOD_STEP ** np.arange(2, np.log(_LEAST_BUSY_SHARE) / np.log(_PERIOD_STEP), -1)
    lags = np.unique(np.rint(periods[(periods >= _FEWEST_FRAMES_IN_CYCLE) & (periods < len(frames) - 1)]).astype(int))
    merits = np.full(len(lags) + 2, -np.inf)
    for place, lag in enumerate(lags.tolist() if count > 1 else (), start=1):
        movement = _parted(frames, lag).movement
        repeats = uniform_filter1d(np.einsum("td,td->t", movement[lag:], movement[:-lag]), lag)
        merits[place] = np.sort(repeats)[-(count - 1) * lag :].sum()
    peaks = np.flatnonzero((merits[1:-1] > merits[:-2]) & (merits[1:-1] >= merits[2:]))
    best = [min(float(lag), longest) for lag in lags[peaks[np.argsort(-merits[1 + peaks])][:_PERIODS_TRIED]]]
    return best if any(period > 0.85 * longest for period in best) else [*best, longest]


def _parted(frames: np.ndarray, period: int) -> _Steps:
    posture = uniform_filter1d(frames, period, axis=0)
    movement = frames - posture
    energy = uniform_filter1d(np.einsum("td,td->t", movement, movement), period)
    return _Steps(movement / np.sqrt(energy.clip(0) + _QUIET_VARIANCE * frames.shape[1])[:, None], posture)


def _resampled(frames: np.ndarray, period: float) -> _Steps:
    count = max(PHASES, round(len(frames) * PHASES / period))
    places = ((np.arange(count) + 0.5) * len(frames) / count - 0.5).clip(0, len(frames) - 1)
    rows = places.astype(int)
    movement, posture = _parted(frames, round(period))
    movement = uniform_filter1d(movement, max(1, round(period / PHASES)), axis=0)
    slopes = movement.take(rows + 1, axis=0, mode="clip") - movement[rows]
    return _Steps(movement[rows] + (places - rows).astype(np.float32)[:, None] * slopes, posture[rows])


def _seed(steps: _Steps) -> Template:
    """The mean of the two neighbouring cycles that are most alike."""
    if len(steps.movement) < 2 * PHASES:
        return Template(steps.movement[:PHASES], steps.posture[0])
    early, late = steps.movement[:-PHASES], steps.movement[PHASES:]
    repeats = uniform_filter1d((early * late - (early - late) ** 2 / 4).sum(axis=1), 2 * PHASES, mode="constant")
    start = int(np.clip(repeats.argmax() - PHASES // 2, 0, len(early) - PHASES))
    return Template((early[start:][:PHASES] + late[start:][:PHASES]) / 2, steps.posture[start + PHASES])


def _aligned(steps: _Steps, frame_count: int, count: int, template: Template, rounds: int) -> Cycles:
    for _ in range(rounds):
        positions, _ = _best_positions(steps, count, template)
        is_used = positions != _PAUSED
        members = ((positions % PHASES == np.arange(PHASES)[:, None]) & is_used).astype(np.float32)
        sizes = members.sum(axis=1)
        template = Template(members @ steps.movement / sizes.clip(1)[:, None], steps.posture[is_used].mean(axis=0))
    explained = sizes @ (template.movement**2).sum(axis=1)
    share = explained / ((steps.movement[is_used] ** 2).sum() + 1e-9)
    warped_share = np.count_nonzero((np.diff(positions) != 1) & is_used[1:]) / sizes.sum()
    merit = explained * frame_count / len(positions) * (share / np.exp(warped_share)) ** 2
    return Cycles(steps, frame_count, count, template, positions, float(merit))


def _best_positions(steps: _Steps, count: int, template: Template) -> tuple[np.ndarray, float]:
    """And what they gain."""
    (arcs, node_positions), energies = _graph(count), (template.movement**2).sum(axis=1)
    gains = np.zeros((len(steps.movement), PHASES + 1), np.float32)  # the last column is the pauses'
    gains[:, :PHASES] = (2 * steps.movement @ template.movement.T - energies) / (energies.mean() + 1e-9)
    gains[:, :PHASES] -= _POSTURE_COST * ((steps.posture - template.posture) ** 2).mean(axis=1).clip(0, 1)[:, None]
    best, back = arcs.initial.copy(), np.empty((len(gains), len(node_positions)), np.int32)
    kernels.forward(arcs, gains, 1.0, best, back)
    totals = best + arcs.final
    positions = node_positions[kernels.trace(back, len(best), int(totals.argmax()))[0]]
    if not count:
        positions = positions[0] + np.cumsum(np.diff(positions, prepend=positions[0]) % PHASES)
    return positions, float(totals.max())


@lru_cache(128)
def _graph(count: int) -> tuple[Arcs, np.ndarray]:
    """`count` cycles with a pause around each or, with no count, one cycle as a ring. And each node's position."""
    cycles = np.arange(max(count, 1) * PHASES).reshape(-1, PHASES)
    positions = np.append(np.insert(cycles, 0, _PAUSED, axis=1), _PAUSED) if count else cycles[0]
    is_pause, chain = positions == _PAUSED, np.flatnonzero(positions != _PAUSED).tolist()
    chain += [] if count else chain[:2]
    skips = [(chain[i - 2], chain[i], -_WARP_COST) for i in range(2, len(chain))]
    past_pauses = [(chain[i - 1], chain[i], 0.0) for i in range(PHASES, len(chain), PHASES)]
    sources, targets, weights = map(np.array, zip(*skips, *past_pauses, strict=True))
    advance = np.where(is_pause, -_PAUSE_COST, 0.0)
    initial, final = np.full((2, len(positions)), -np.inf if count else 0.0)
    advance[-1] = initial[0] = final[-2:] = 0.0
    states = np.where(is_pause, PHASES, positions % PHASES).astype(np.uint32)
    stay = np.where(is_pause, 0.0, -_WARP_COST)
    arcs = Arcs(states, stay, advance, sources.astype(np.uint32), targets.astype(np.uint32), weights, initial, final)
    return arcs, positions
