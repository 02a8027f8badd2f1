"""A first guess at the state of each frame, made without a model."""

import numpy as np

from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.training.data.examples import Examples, TrainingSet

_MOST_CLUSTERED_FRAMES = 5000  # ample for a first guess


def flat_start(hmm: ActivityHmm, examples: Examples, data: TrainingSet, random: np.random.Generator) -> np.ndarray:
    if hmm.topology == "ergodic":
        states = _by_cluster(data.unstacked(examples), hmm.state_count, random)
    elif hmm.topology == "cyclic":
        states = np.floor(np.nan_to_num(data.turns[examples.rows]) * hmm.state_count) % hmm.state_count
    else:
        states = np.concatenate([np.arange(n) * hmm.state_count // n for n in np.diff(examples.bounds)])
    return states.astype(np.int32)


def _by_cluster(frames: np.ndarray, state_count: int, random: np.random.Generator) -> np.ndarray:
    from scipy.cluster.vq import kmeans, vq

    sample = frames[random.permutation(len(frames))[:_MOST_CLUSTERED_FRAMES]]
    return vq(frames, kmeans(sample, sample[:state_count], thresh=1e-3)[0])[0]
