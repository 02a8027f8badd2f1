"""The second pass's classifier: from the features of a whole candidate to its activity, or to no exercise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from actdec.base.affine import Affine, layers_fit


@dataclass(frozen=True)
class Rescorer:
    layers: tuple[Affine, ...]  # with ReLU between them; an output for each HMM, the background's included
    joins: np.ndarray  # (hmms, hmms): neighbouring sets with these names are one, under this Bhattacharyya distance
    interpolation_weight: float = 0.0  # beside the first pass's, in the choice of a candidate's activity
    bridged_frames: int = 0  # it sees a dropout of up to so many frames filled in, which keeps a set's rhythm

    @property
    def output_count(self) -> int:
        """The HMMs beyond these were learned from one person."""
        return len(self.layers[-1].offset) if self.layers else 0

    def scores(self, features: Sequence[np.ndarray]) -> np.ndarray:
        """Each candidate's (crops, features) -> (candidates, outputs): mean log probabilities, but for a constant."""
        values, counts = np.concatenate(features), np.array([len(own) for own in features])
        for layer in self.layers[:-1]:
            values = np.maximum(layer.apply(values), 0)
        return self.layers[-1].apply(np.add.reduceat(values, counts.cumsum() - counts) / counts[:, None])

    def fits(self, feature_count: int, hmm_count: int) -> bool:
        has_its_shape = (
            0 <= self.interpolation_weight <= 100
            and self.bridged_frames >= 0
            and self.joins.shape == (hmm_count, hmm_count)
        )
        return has_its_shape and layers_fit(self.layers, feature_count, min(self.output_count, hmm_count))
