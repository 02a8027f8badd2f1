"""A trained model: everything between a recording and its state scores."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.affine import Affine
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.confidence import Calibration
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.settings import Settings, settings_from
from actdec.decoder.model.topology import ActivityHmm
from actdec.frontend.errors import ActdecError
from actdec.frontend.pipeline import FeatureStream, Frontend
from actdec.frontend.recording import Recording

_MIXTURE_WEIGHT = 0.1  # beside the network: the two make different errors
_MIXTURE_RANGE = 25.0  # far from their training data the mixtures are confidently wrong, and must not outvote it


@dataclass(frozen=True)
class Scores:
    """A row for each frame. The search sees only `states`."""

    states: np.ndarray
    likelihoods: np.ndarray  # of the mixtures alone, for the confidence
    frames: np.ndarray  # normalised and not stacked, to count repetitions and to adapt by

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, rows: slice) -> "Scores":
        return Scores(self.states[rows], self.likelihoods[rows], self.frames[rows])


@dataclass(frozen=True)
class Model:
    settings: Settings
    frontend: Frontend
    lda: Affine | None
    hmms: tuple[ActivityHmm, ...]
    mixtures: Mixtures  # the states of every HMM, in order
    anchors: Anchors
    successions: np.ndarray  # (hmms, hmms): how often, in training, the column's activity followed the row's
    network: tuple[Affine, ...] = ()  # layers with ReLU between them, from features to states
    calibration: Calibration | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(hmm.label for hmm in self.hmms if hmm.label != BACKGROUND)

    def searching(self, values: Mapping[str, Any]) -> "Model":
        """With other search settings, as parsed values by name."""
        settings = settings_from(vars(self.settings), values)
        settings.check_labels(
            {*self.labels, *(label for v in vars(self.settings).values() for label, _ in getattr(v, "named", ()))}
        )
        if settings.min_confidence and not self.calibration:
            raise ActdecError("--min-confidence: this model gives no confidence. Train it without --confidence none.")
        return replace(self, settings=settings)

    def project(self, features: np.ndarray) -> np.ndarray:
        """The frames that the mixtures score."""
        return self.lda.apply(features) if self.lda else features[:, : self.mixtures.means.shape[1]]

    def project_recording(self, recording: Recording) -> np.ndarray:
        """Those of a whole recording, normalised by itself."""
        features = FeatureStream(self.frontend, self.frontend.measure([recording]))
        return np.concatenate([self.project(features.push(raw).values) for raw in self.frontend.raw_frames(recording)])

    def score(self, features: np.ndarray) -> Scores:
        likelihoods = self.mixtures.score(self.project(features))
        own = features[:, self.frontend.stacking.own_columns(len(self.anchors.within))]
        if not self.network:
            return Scores(likelihoods, likelihoods, own)
        for layer in self.network[:-1]:
            features = np.maximum(layer.apply(features), 0)
        # No softmax: it would subtract the same from every state of a frame.
        bounded = np.maximum(likelihoods, likelihoods.max(axis=1, keepdims=True) - np.float32(_MIXTURE_RANGE))
        return Scores(self.network[-1].apply(features) + np.float32(_MIXTURE_WEIGHT) * bounded, likelihoods, own)
