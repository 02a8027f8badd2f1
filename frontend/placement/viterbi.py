"""Follows one sensor's placement through a stream, by Viterbi over the votes of the windows that hold exercise."""

import math
from dataclasses import dataclass

import numpy as np

from actdec.base.compiled import brief_kernel
from actdec.frontend.placement.classifier import Evidence

# Votes and costs are in log odds.
_CHANGE_COST = 4.0
# Nobody moves a sensor between two sets of a session, and one unusual set must not seem to. This cost fades with time.
_CHANGE_IN_SESSION_COST, _SESSION_S = 12.0, 600.0
_CHANGE_OF_AXES_COST = 20.0  # a device keeps its axes when it is put on anew, so one odd movement must not swap them
# A day holds much more ordinary movement than training did, so a window only somewhat like exercise counts little.
_DOUBT, _STEEPNESS = 4.3, 2.5
_NEAR_BEST = 1.0  # placements that fit about as well get the same vote, so that a slight preference never adds up
_MOST_VOTE = 8.0  # of one window
# Like windows are alike in their errors, too: after so many, one counts half. Hours later it is news again.
_LIKE_WINDOWS, _MEMORY_S = 3.0, 7200.0
_ENOUGH_WINDOWS = 5.0  # beyond so many they soon count nothing, or one long ride could pay for a change and its return


@dataclass(frozen=True)
class Span:
    """A placement from some frame on, and the path that led to it."""

    first_frame: int
    placement: int
    before: "Span | None"


class PlacementViterbi:
    """Frames are counted through the whole stream, and placements by their number."""

    def __init__(self, costs: np.ndarray, exercise_count: int, hop_s: float, orders: np.ndarray | None = None) -> None:
        """`costs` are those of taking up each placement: infinite for one that is ruled out.

        `orders`, (placements, 3), are those of their axes, if they differ.
        """
        self._costs, self._hop_s = costs, hop_s
        orders = np.zeros((len(costs), 3)) if orders is None else orders
        self._costs_from = costs + _CHANGE_OF_AXES_COST * (orders[:, None] != orders).any(axis=2)
        self._scores = -costs
        self._first_frames, self._paths = np.zeros(len(costs), int), np.full(len(costs), None)
        self._seen = np.zeros((len(costs), exercise_count))
        self._last_stop, self._in_session = 0, 0.0  # the second is from 0 to 1

    def add(self, start: int, stop: int, evidence: Evidence) -> np.ndarray:
        """Takes a window, and gives its votes. A change is placed halfway between it and the one before."""
        elapsed_s, leader = (stop - self._last_stop) * self._hop_s, self.best_path()
        self._in_session *= math.exp(-elapsed_s / _SESSION_S)
        change_cost = _CHANGE_COST + _CHANGE_IN_SESSION_COST * self._in_session
        votes, weight = _vote(*evidence, self._costs, self._seen, math.exp(-elapsed_s / _MEMORY_S))
        from_leader = self._scores[leader.placement] - change_cost
        changes = _advance(self._scores, from_leader, self._costs_from[leader.placement], votes)
        self._first_frames[changes], self._paths[changes] = (self._last_stop + start) // 2, leader
        self._last_stop, self._in_session = stop, max(self._in_session, weight)
        return votes

    def best_path(self) -> Span:
        """Its last span."""
        leader = int(self._scores.argmax())
        return Span(int(self._first_frames[leader]), leader, self._paths[leader])


@brief_kernel
def _vote(
    log_odds: np.ndarray, exercises: np.ndarray, costs: np.ndarray, seen: np.ndarray, fading: float
) -> tuple[np.ndarray, float]:
    """A window's votes, and its weight from 0 to 1. `seen`, (placements, exercises), fades and then counts it."""
    log_odds = np.where(np.isfinite(costs), log_odds, -np.inf)
    best = log_odds.max()
    odds = np.exp(log_odds - best)
    shares, of_exercise = odds / odds.sum(), best + math.log(odds.sum())
    weight, like_windows = 0.5 + 0.5 * math.tanh(_STEEPNESS * (of_exercise - _DOUBT) / 2), 0.0
    seen *= fading
    for placement, exercise in enumerate(exercises):
        like_windows += shares[placement] * seen[placement, exercise]
        seen[placement, exercise] += weight * shares[placement]
    like_windows /= (shares * shares).sum()
    shortfalls = np.minimum(np.maximum(best - log_odds - _NEAR_BEST, 0), _MOST_VOTE)
    return -shortfalls * weight / (1 + like_windows / _LIKE_WINDOWS + (like_windows / _ENOUGH_WINDOWS) ** 3), weight


@brief_kernel
def _advance(scores: np.ndarray, from_leader: float, costs: np.ndarray, votes: np.ndarray) -> np.ndarray:
    """One step of Viterbi, in place. Gives the placements that are best reached by a change."""
    changes = from_leader - costs > scores
    scores[:] = np.maximum(scores, from_leader - costs) + votes
    return changes
