"""A model of formats 1 to 3."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.affine import Affine
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.legacy.format1_scores import Surround, perceptron_scores
from actdec.decoder.legacy.rescorer import Rescorer
from actdec.decoder.legacy.vectors import ReleasedVectors
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.model.vectors import of_length_one
from actdec.frontend.features.context import Reach

UNTAUGHT = "<unk>"  # the label of the HMM for any set that was not taught
DOUBT_OF_SETS = 4.5  # in log odds: ordinary life is full of rhythm, as in walking and scrubbing
_NEVER = -1000.0  # a score that no path takes


@dataclass(frozen=True)
class ReleasedHmm(ActivityHmm):
    former_format: int | None = None  # 1 or 2, as which it is searched and counted

    @property
    def is_taught(self) -> bool:
        return self.label not in (BACKGROUND, UNTAUGHT)


@dataclass(frozen=True)
class ReleasedModel(Model):
    hmms: tuple[ReleasedHmm, ...]
    rescorer: Rescorer | None = None
    perceptron: tuple[Affine, ...] = ()  # format 1's network: layers with ReLU between them, from features to states
    space: ReleasedVectors | None = None

    @property
    def is_before_format_3(self) -> bool:
        return any(hmm.former_format for hmm in self.hmms)

    @property
    def can_reject(self) -> bool:
        return self.rescorer is not None

    @property
    def has_vectors(self) -> bool:
        return self.space is not None

    @property
    def decision_in_words(self) -> str:
        return "A second classifier judged each candidate as a whole, and kept, renamed or rejected it."

    @cached_property
    def is_personal(self) -> bool:
        return bool(self.space and self.space.is_shown.any())

    @property
    def surround(self) -> Surround:
        return Surround.of(self.settings)

    @property
    def reach(self) -> Reach:
        reach = super().reach
        return Reach(*[max(reach.before, self.surround.reach)] * 2) if self.perceptron else reach

    def vectors_of(self, candidates: Sequence[np.ndarray]) -> np.ndarray:
        assert self.space
        return of_length_one(self.space.whitening.apply(self.pooled(candidates)))

    def _emissions(self, frames: np.ndarray, own: slice) -> tuple[np.ndarray, np.ndarray]:
        states, likelihoods = super()._emissions(frames, own)
        if self.perceptron:
            features = np.hstack([self.frontend.stacking.features(frames, own), self.surround.features(frames, own)])
            states = perceptron_scores(self.perceptron, features, likelihoods)
        if not self.tells_untaught and UNTAUGHT in self.index_of:
            states[:, self.first_states[self.index_of[UNTAUGHT]]] = _NEVER
        return states, likelihoods
