"""The second pass's two questions about a candidate: is it exercise at all, and which, if it is a taught one?

The study's activities come first among a model's HMMs, and only those have an output of the rescorer. They are compared
without the exercises that one person has added, so that these change nothing else.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.legacy import kernels
from actdec.decoder.legacy.model import DOUBT_OF_SETS, UNTAUGHT, ReleasedModel
from actdec.frontend.features.rhythm import LEAST_RHYTHM, find_rhythm

_PER_COSINE = 15.0  # what a cosine is worth in log odds
_PER_LEAD = 2.0  # of the rescorer, over an untaught set. The first pass's lead fades for a slow set or another device
# Of an exercise that the person has shown, whose centres are their own:
_LEAST_COSINE = 0.5  # a set that is less like it is another exercise
_VOTE_SHARE = 0.5  # both passes have a say in the name beside the vector, but they know other people better
_NEUTRAL_COSINE = 0.7  # a higher one speaks for its being exercise at all, and a lower one against
_PER_LACKING_RHYTHM = 10.0  # a faint exercise's vector is much like that of keeping still, which has no rhythm
# The rescorer has never seen an exercise that the person added, so its log odds count less, and start higher.
_NEW_RESCORER_WEIGHT, _NEW_RESCORER_OFFSET = 0.33, 3.0


@dataclass(frozen=True)
class Verdict:
    model: ReleasedModel
    frames: np.ndarray  # normalised
    state_scores: np.ndarray  # (frames, states)
    rescorer_scores: np.ndarray  # for each of the study's HMMs

    @cached_property
    def vector(self) -> np.ndarray:
        return self.model.vectors_of([self.frames])[0]

    @cached_property
    def votes(self) -> np.ndarray:
        """For each HMM. The highest names the candidate."""
        assert self.model.rescorer
        votes = self._of_exercises(self._first_pass + self.model.rescorer.interpolation_weight * self.rescorer_scores)
        return self._personal_votes(votes) if self.model.is_personal else votes

    def margin(self, activity: int) -> float:
        """Of its vote over the next best."""
        return float(self.votes[activity] - np.delete(self.votes, activity).max())

    def odds(self, activity: int, *, is_familiar: bool = False) -> float:
        """The log odds that it is an exercise at all.

        Once it is found familiar, a likeness to an untaught set is no evidence. It remains so for an exercise that the
        person has shown, since that is how the study's model may see it.
        """
        model, is_set = self.model, self.model.hmms[activity].topology == "cyclic"
        doubt = DOUBT_OF_SETS * is_set
        if not model.space or not model.space.is_shown[activity]:
            passes = (self._first_pass, self.rescorer_scores)
            return sum(self._exercise_odds(scores, taught_only=is_familiar) for scores in passes) - doubt
        if is_set:
            rhythm = find_rhythm(self.frames[:, : len(model.frontend.channels)]).strength
            doubt += _PER_LACKING_RHYTHM * max(LEAST_RHYTHM - rhythm, 0.0)
        by_rescorer = self._exercise_odds(self.rescorer_scores)
        if activity >= len(self.rescorer_scores):
            by_rescorer = _NEW_RESCORER_WEIGHT * by_rescorer + _NEW_RESCORER_OFFSET
        by_first_pass = self._exercise_odds(kernels.activity_scores(self.state_scores, model.first_states))
        by_vector = float(_PER_COSINE * (self._cosines[activity] - _NEUTRAL_COSINE))
        return by_first_pass + by_rescorer + by_vector - doubt + model.space.shown_odds

    def familiarity(self, activity: int) -> float:
        """About the log odds that it is this activity, and no untaught one. A posture is never in doubt."""
        model, hmm = self.model, self.model.hmms[activity]
        if not hmm.is_taught or hmm.label in model.withheld:
            return -math.inf
        if not model.space or not model.tells_untaught or hmm.topology == "ergodic":
            return math.inf
        if model.space.is_shown[activity]:
            return float(_PER_COSINE * (self._cosines[activity] - _LEAST_COSINE))
        untaught = model.index_of.get(UNTAUGHT)
        lead = 0.0 if untaught is None else self.rescorer_scores[activity] - self.rescorer_scores[untaught]
        return float(_PER_LEAD * lead + _PER_COSINE * self._cosines[activity] - model.space.least_familiarity)

    def _personal_votes(self, study_votes: np.ndarray) -> np.ndarray:
        """The vector chooses between the exercises that were shown, and the one that both passes prefer of the rest."""
        assert self.model.space
        is_rival = self.model.space.is_shown.copy()
        is_rival[np.where(is_rival[: len(study_votes)], -np.inf, study_votes).argmax()] = True
        shortfalls = np.pad(study_votes - study_votes.max(), (0, len(is_rival) - len(study_votes)))
        return np.where(is_rival, _PER_COSINE * self._cosines + _VOTE_SHARE * shortfalls, -np.inf)

    def _exercise_odds(self, scores: np.ndarray, *, taught_only: bool = False) -> float:
        of_exercises = self._of_exercises(scores, taught_only=taught_only)
        return float(np.logaddexp.reduce(of_exercises) - scores[self.model.index_of[BACKGROUND]])

    def _of_exercises(self, scores: np.ndarray, *, taught_only: bool = False) -> np.ndarray:
        """With no chance for the others."""
        index_of, scores = self.model.index_of, scores.copy()
        scores[index_of[BACKGROUND]] = -np.inf
        if UNTAUGHT in index_of and (taught_only or not self.model.tells_untaught):
            scores[index_of[UNTAUGHT]] = -np.inf
        return scores

    @cached_property
    def _first_pass(self) -> np.ndarray:
        """The mean score of each of the study's HMMs."""
        return kernels.activity_scores(self.state_scores, self.model.first_states[: len(self.rescorer_scores) + 1])

    @cached_property
    def _cosines(self) -> np.ndarray:
        """A set that changes sides is like neither side's centre, but each of its ends is like one."""
        model, space, count = self.model, self.model.space, 1 + len(self.frames) // 3
        assert space
        cosines, has_several = space.cosines(self.vector), np.bincount(space.activities, minlength=len(model.hmms)) > 1
        if not has_several.any():
            return cosines
        ends = model.vectors_of([self.frames[:count], self.frames[-count:]])
        return np.maximum(cosines, has_several * np.minimum(*map(space.cosines, ends)))
