"""An affine map of frames, such as LDA's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.decoder.model.kernels import apply_affine, pack_panels


@dataclass(frozen=True)
class Affine:
    matrix: np.ndarray  # (inputs, outputs)
    offset: np.ndarray  # (outputs,)

    def apply(self, frames: np.ndarray) -> np.ndarray:
        """Columns of `frames` beyond the inputs are ignored."""
        mapped = np.empty((len(frames), len(self.offset)), np.float32)
        apply_affine(np.ascontiguousarray(frames, np.float32), self.panels, mapped)
        return mapped

    @cached_property
    def panels(self) -> np.ndarray:
        return pack_panels(np.column_stack([self.matrix.T, self.offset]))
