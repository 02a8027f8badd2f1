"""From what the search saw of a segment to the probability that it is right."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

_CUE_COUNTS = (4, 6)  # of the path alone, and with those of the whole candidate
ANY = 1e6  # as a spread
_FAMILIARITY_WEIGHT = 2.0  # so that only the sets near the threshold lose much
_LIMIT = 6.0  # in deviations


class Evidence(NamedTuple):
    frames: int
    state_lead: float  # of the path's state over the best state of any other activity: its mean, squashed to -1 to 1
    likelihood: float  # the mean, under the path's states
    margin: float = 0.0  # the mean log odds of its activity against the next best
    lead: float = 0.0  # and against the background
    familiarity: float = math.inf  # about the log odds that it is the exercise that it is named as, and no untaught one
    missing_rhythm: float = 0.0  # how far its autocorrelation falls short of what is asked of a set so long


@dataclass(frozen=True)
class Calibration:
    """A logistic regression, fitted to segments decoded from training subjects by models that had not seen them."""

    usual: np.ndarray  # (hmms, 2) the log of the length, and the likelihood, of an activity's right segments
    spread: np.ndarray  # (hmms, 2)
    weights: np.ndarray

    def cues(self, activity: int, evidence: Evidence) -> np.ndarray:
        length, likelihood = ((math.log(evidence.frames), evidence.likelihood) - self.usual[activity]) / self.spread[
            activity
        ]
        of_path = [1.0, 4 * evidence.state_lead - 2, -min(abs(length), _LIMIT), max(min(likelihood, 0), -_LIMIT)]
        of_whole = [4 * math.tanh(evidence.margin / 8) - 2, 4 * math.tanh(evidence.lead / 8) - 2]
        return np.array([*of_path, *of_whole][: len(self.weights)])

    def confidence(self, activity: int, evidence: Evidence) -> float:
        """Held-out subjects do no untaught exercise, so the regression knows nothing of that doubt."""
        is_taught = probability(_FAMILIARITY_WEIGHT * evidence.familiarity)
        return probability(self.weights @ self.cues(activity, evidence)) * is_taught

    def with_one_more(self) -> "Calibration":
        """For one more activity, of which no length or likelihood is unusual."""
        return replace(self, usual=np.pad(self.usual, ((0, 1), (0, 0))), spread=np.vstack([self.spread, [ANY, ANY]]))

    def fits(self, hmm_count: int) -> bool:
        return (
            self.usual.shape == self.spread.shape == (hmm_count, 2)
            and self.weights.shape in [(count,) for count in _CUE_COUNTS]
            and bool(self.spread.min() > 0)
        )


def probability(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)
