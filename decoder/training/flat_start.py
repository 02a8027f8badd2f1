"""A first guess at the state of each frame, made without a model."""

import numpy as np

from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.training.examples import Examples
from actdec.frontend.rhythm import find_rhythm, phase_turns

_MOST_CLUSTERED_FRAMES = 5000
_PHASE_ROUNDS = 3


def flat_start(hmm: ActivityHmm, examples: Examples, frames: np.ndarray, random: np.random.Generator) -> np.ndarray:
    if hmm.topology == "ergodic":
        states = _by_cluster(frames, hmm.state_count, random)
    elif hmm.topology == "cyclic":
        states = _by_phase(examples.split(frames), examples.repetitions, hmm.state_count)
    else:
        states = np.concatenate([np.arange(n) * hmm.state_count // n for n in np.diff(examples.bounds)])
    return states.astype(np.int32)


def _by_cluster(frames: np.ndarray, state_count: int, random: np.random.Generator) -> np.ndarray:
    from scipy.cluster.vq import kmeans, vq

    sample = frames[random.permutation(len(frames))[:_MOST_CLUSTERED_FRAMES]]
    return vq(frames, kmeans(sample, sample[:state_count], thresh=1e-3)[0])[0]


def _by_phase(examples: list[np.ndarray], repetitions: tuple[int | None, ...], state_count: int) -> np.ndarray:
    states, cycles = [], []
    for frames, count in zip(examples, repetitions, strict=True):
        period_frames = len(frames) / count if count else find_rhythm(frames).period_frames
        several_turns = len(frames) >= 2 * period_frames
        turns = phase_turns(frames, period_frames) if several_turns else np.arange(len(frames)) / period_frames
        states.append(np.floor(turns * state_count).astype(int) % state_count)
        members = np.eye(state_count)[states[-1]]
        cycles.append(members.T @ (frames - frames.mean(axis=0)) / np.maximum(members.sum(axis=0), 1)[:, None])
    # Each example's phase has its own zero. Turn each mean cycle until it best matches the others.
    turned = np.array([[np.roll(cycle, shift, axis=0) for shift in range(state_count)] for cycle in cycles])
    common = cycles[int(np.argmax([len(frames) for frames in examples]))]
    for _ in range(_PHASE_ROUNDS):
        shifts = np.einsum("esij,ij->es", turned, common).argmax(axis=1)
        common = turned[np.arange(len(cycles)), shifts].mean(axis=0)
    return np.concatenate([(own + shift) % state_count for own, shift in zip(states, shifts, strict=True)])
