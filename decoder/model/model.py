"""A trained model: everything between a recording and its state scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, singledispatch
from typing import Any

import numpy as np

from actdec.base.affine import Affine
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.confidence import Calibration
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.network import Network
from actdec.decoder.model.orders import Orders, compile_orders
from actdec.decoder.model.settings import ANY_ORDER, Settings, settings_from
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.model.triads import NO_TRIADS, Triads
from actdec.decoder.model.vectors import Rehearsal, VectorSpace, of_length_one
from actdec.frontend.features.context import ContextStream, Reach
from actdec.frontend.features.normalization import Scaler
from actdec.frontend.pipeline import Frontend
from actdec.frontend.placements import AUTO
from actdec.frontend.recording import Recording

_PROJECTED_AT_ONCE = 4096  # bounds the memory of stacked frames


@dataclass(frozen=True)
class Scores:
    """A row for each frame. The search sees only `states`."""

    states: np.ndarray
    likelihoods: np.ndarray  # for the confidence: the same, but in format 1 those of the mixtures alone
    frames: np.ndarray  # normalised and not stacked, to count repetitions and to adapt by
    is_heard: np.ndarray  # False in a dropout, where every state scores the same

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, rows: slice | np.ndarray) -> "Scores":
        return Scores(self.states[rows], self.likelihoods[rows], self.frames[rows], self.is_heard[rows])

    @classmethod
    def joined(cls, parts: Sequence["Scores"]) -> "Scores":
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])))


@dataclass(frozen=True)
class Model:
    settings: Settings
    frontend: Frontend
    lda: Affine | None
    hmms: tuple[ActivityHmm, ...]
    mixtures: Mixtures  # the states of every HMM, in order
    anchors: Anchors
    successions: np.ndarray  # (hmms, hmms): how often, in training, the column's activity followed the row's
    triads: Triads = NO_TRIADS
    network: Network | None = None  # with one, the mixtures serve only in training
    calibration: Calibration | None = None
    vectors: VectorSpace | None = None
    withheld: tuple[str, ...] = ()  # activities that it still knows, but names no set as
    shown: tuple[str, ...] = ()  # those that the person whose model it is has shown
    rehearsal: Rehearsal | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(hmm.label for hmm in self.hmms if hmm.is_taught and hmm.label not in self.withheld)

    @property
    def sought_labels(self) -> tuple[str, ...]:
        return self.settings.sought(self.labels)

    def orders(self) -> Orders:
        """Those that --grammar and --only allow. What the model knows and never names may come anywhere."""
        grammar, unnamed = self.settings.grammar, set(self.index_of) - {BACKGROUND, *self.labels}
        orders = compile_orders(grammar, self.labels + self.withheld, self.sought_labels + self.withheld)
        orders, state_counts = orders.with_free(unnamed), {hmm.label: hmm.state_count for hmm in self.hmms}
        if grammar:
            orders.check_size(grammar, state_counts, minds_last=self.settings.order != (ANY_ORDER,))
        return orders

    @property
    def tells_untaught(self) -> bool:
        return self.settings.untaught == self.settings.second_pass == "on"

    @property
    def is_discriminative(self) -> bool:
        """Whether its scores were trained against each other, and so are on the scale of log posteriors."""
        return bool(self.network) or self.settings.scoring == "mmi"

    @property
    def can_reject(self) -> bool:
        return self.settings.min_odds is not None

    @property
    def has_vectors(self) -> bool:
        return self.vectors is not None

    @property
    def decision_in_words(self) -> str:
        least, rhythm = self.settings.min_odds, self.settings.min_rhythm
        faint = f" A set with an autocorrelation under {rhythm:g} needed more." if rhythm else ""
        return f"A candidate was kept if its mean log odds against the background were at least {least:g}.{faint}"

    @cached_property
    def first_states(self) -> np.ndarray:
        return first_states(self.hmms)

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Of each label's HMM."""
        return {hmm.label: index for index, hmm in enumerate(self.hmms)}

    def searching(self, values: Mapping[str, Any]) -> "Model":
        """With other search settings, as parsed values by name."""
        settings = settings_from(vars(self.settings), values)
        settings.check_labels(
            {*self.labels, *(label for v in vars(self.settings).values() for label, _ in getattr(v, "named", ()))}
        )
        if settings.min_confidence and not self.calibration:
            raise ActdecError("--min-confidence: this model gives no confidence. Train it without --confidence none.")
        if not self.can_reject and (settings.second_pass == "on" or settings.min_odds is not None):
            raise ActdecError("this model has no second pass. Train it again, with --second-pass on.")
        if not self.has_vectors and values.get("untaught") == "on" != self.settings.untaught:
            raise ActdecError("this model cannot tell untaught exercises. Train it again, with the second pass.")
        frontend = replace(self.frontend, settings=replace(self.frontend.settings, placement=settings.placement))
        if not frontend.placement_searches and values.get("placement") == (AUTO,) != self.settings.placement:
            raise ActdecError("this model cannot find a placement. Train it again, with --placement auto.")
        model = replace(self, settings=settings, frontend=frontend)
        model.orders()  # refuses a grammar before any signal is read
        return model

    @property
    def reach(self) -> Reach:
        if self.network:
            return Reach(self.network.frames_before, self.network.frames_after, self.network.stride)
        return Reach(self.frontend.stacking.reach, self.frontend.stacking.reach)

    def project_recording(self, recording: Recording) -> np.ndarray:
        """The frames that the mixtures score, of a whole recording that is normalised by itself."""
        scaler, reach = (
            Scaler(self.frontend.normalizer, self.frontend.measure([recording])),
            self.frontend.stacking.reach,
        )
        context = ContextStream(Reach(reach, reach), 1, _PROJECTED_AT_ONCE)
        parts = (part for raw in self.frontend.raw_frames(recording) for part in context.push(scaler.push(raw)))
        return np.concatenate(
            [self._projected(self.frontend.stacking.features(np.nan_to_num(p.around), p.own)) for p in parts]
        )

    def score(self, frames: np.ndarray, own: slice = slice(None)) -> Scores:
        """Of the rows `own` of normalised frames. The others are their context, beyond which the stretch ends."""
        is_heard = ~np.isnan(frames[:, 0])
        frames, is_heard = frames if is_heard.all() else np.nan_to_num(frames), is_heard[own]
        states, likelihoods = self._emissions(frames, own)
        states[~is_heard] = 0.0
        return Scores(states, likelihoods, frames[own], is_heard)

    def pooled(self, candidates: Sequence[np.ndarray]) -> np.ndarray:
        """The network's mean hidden layer over each one's normalised frames, with nothing before or after them."""
        assert self.network
        return np.array([self.network.hidden(self.triads.with_lengths(own)).mean(axis=0) for own in candidates])

    def vectors_of(self, candidates: Sequence[np.ndarray]) -> np.ndarray:
        assert self.vectors
        return of_length_one(self.vectors.whitening.apply(self.pooled(candidates)))

    def _emissions(self, frames: np.ndarray, own: slice) -> tuple[np.ndarray, np.ndarray]:
        if self.network:
            states = self.network.score(self.triads.with_lengths(frames))[own]
        else:
            states = self.mixtures.score(self._projected(self.frontend.stacking.features(frames, own)))
        return states, states

    def _projected(self, features: np.ndarray) -> np.ndarray:
        return self.lda.apply(features) if self.lda else features[:, : self.mixtures.means.shape[1]]


@singledispatch
def renewed(model: Model) -> Model:
    """As one of today's format, to learn more exercises, if it has the parts for that."""
    return model
