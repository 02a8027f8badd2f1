"""The LDA of the stacked frames, whose classes are the aligned states."""

import operator
from functools import reduce

import numpy as np

from actdec.base.affine import Affine
from actdec.base.parallel import ordered_map
from actdec.decoder.model.lda import ClassSums, fit_lda
from actdec.decoder.model.settings import Settings
from actdec.decoder.training.data.examples import TrainingSet
from actdec.frontend.features.spans import PARTS


def fit_projection(
    data: TrainingSet, classes: list[np.ndarray], class_count: int, settings: Settings, jobs: int
) -> Affine:
    """`classes` are those of each activity's frames."""

    def sums_of(index: int) -> ClassSums:
        chunks = data.stacked_chunks(data.activities[index])
        return reduce(
            operator.add, (ClassSums.of(frames, classes[index][rows], class_count) for rows, frames in chunks)
        )

    sums = reduce(operator.add, ordered_map(sums_of, range(len(classes)), jobs))
    # A steady offset in one dimension moves all its stacked copies and its span's mean together, and nothing else.
    width, stacking = data.padded.shape[1], data.frontend.stacking
    copies = np.tile([1.0, 0.0] if stacking.deltas else [1.0], len(stacking.offsets))
    moved = np.kron(np.append(copies, [1.0] * PARTS * bool(stacking.span_reach)), np.eye(width))
    moved = settings.lda_offset * np.pad(moved, ((0, 0), (0, len(sums.products) - moved.shape[1])))
    return fit_lda(sums, settings.lda_dim, settings.lda_shrinkage, moved.T @ moved)
