"""A first guess at the state of each frame, made without a model."""

from itertools import cycle

import numpy as np

from actdec.decoder.training.data.examples import Examples, TrainingSet
from actdec.decoder.training.hmm.units import Layout

_MOST_CLUSTERED_FRAMES = 5000  # ample for a first guess


def flat_start(layout: Layout, examples: Examples, data: TrainingSet, random: np.random.Generator) -> np.ndarray:
    """The examples take the alternatives in turn, until an alignment can tell."""
    hmm = layout.hmm
    if hmm.topology == "ergodic":
        states = _by_cluster(data.unstacked(examples), hmm.state_count, random)
    elif hmm.topology == "cyclic":
        states = np.floor(np.nan_to_num(data.turns[examples.rows]) * hmm.state_count) % hmm.state_count
    else:
        pairs = zip(np.diff(examples.bounds), cycle(layout.branches))
        states = np.concatenate([branch.start + np.arange(n) * len(branch) // n for n, branch in pairs])
    return states.astype(np.int32)


def _by_cluster(frames: np.ndarray, state_count: int, random: np.random.Generator) -> np.ndarray:
    from scipy.cluster.vq import kmeans, vq

    sample = frames[random.permutation(len(frames))[:_MOST_CLUSTERED_FRAMES]]
    return vq(frames, kmeans(sample, sample[:state_count], thresh=1e-3)[0])[0]
