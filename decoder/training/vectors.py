"""Fits the space of the sets' vectors, and keeps the sample of the network's hidden layer that a visit needs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from actdec.base.affine import Affine
from actdec.base.runs import runs_of
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import Network
from actdec.decoder.model.vectors import Rehearsal, VectorSpace, of_length_one
from actdec.decoder.search.events import MOST_KEPT_FRAMES
from actdec.decoder.search.grammar import fewest_frames
from actdec.decoder.training.data.examples import UNALIGNED
from actdec.decoder.training.network.fitting import Aligned

Stretch = tuple[np.ndarray, np.ndarray]  # augmented frames, and their states
_BATCHES = 20  # of sequences, which hold some 300 sets
_MOST_EXAMPLES = 300  # of those that are not augmented
_SHRINKAGE = 0.1  # of the covariance within an exercise, towards a sphere
_REHEARSED_STEPS = 4000


def with_vectors(aligned: Aligned, network: Network) -> Model:
    """Every set is familiar, until the model is tuned.

    A single movement gets no centre: it shows too little, and all those of an unusual person would be lost.
    """
    model = replace(aligned.model, network=network)
    if model.settings.second_pass == "off":
        return model
    stretches = augmented_stretches(replace(aligned, model=model))
    examples = [*_labelled_examples(aligned), *(each for own in stretches for each in _examples_in(model, *own))]
    activities, candidates = np.array([activity for activity, _ in examples]), [frames for _, frames in examples]
    whitening = _whitening(pooled := model.pooled(candidates).astype(float), activities)
    named = np.array([each for each in np.unique(activities) if model.hmms[each].topology == "cyclic"], int)
    means = np.reshape([pooled[activities == each].mean(axis=0) for each in named], (-1, pooled.shape[1]))
    centres = of_length_one(whitening.apply(means))
    vectors = VectorSpace(whitening, centres, named, np.full(len(named), -1.0))
    return replace(model, vectors=vectors, rehearsal=rehearsal_of(model, stretches).sample(_REHEARSED_STEPS))


def augmented_stretches(aligned: Aligned) -> list[Stretch]:
    """As the network meets them in training."""
    sequences = aligned.sequences(np.random.default_rng([aligned.model.settings.seed, 3]))
    return [
        (frames[start:stop], states[start:stop])
        for _ in range(_BATCHES)
        for frames, states, is_present in zip(*sequences.drawn(), strict=True)
        for start, stop in runs_of(is_present)
    ]


def rehearsal_of(model: Model, stretches: list[Stretch]) -> Rehearsal:
    assert model.network
    network, stride = model.network, model.network.stride
    hidden = [network.hidden(model.triads.with_lengths(frames))[: len(frames) // stride] for frames, _ in stretches]
    states = np.concatenate([own[: len(own) - len(own) % stride] for _, own in stretches]).reshape(-1, stride)
    is_known = (states != UNALIGNED).all(axis=1)
    return Rehearsal(np.concatenate(hidden)[is_known].astype(np.float16), states[is_known].astype(np.int32))


def _labelled_examples(aligned: Aligned) -> Iterator[tuple[int, np.ndarray]]:
    model, data = aligned.model, aligned.data
    for examples in (each for each in data.activities if each.label in model.labels):
        spans = examples.spans()
        for start, stop in spans[:: 1 + len(spans) * len(model.labels) // _MOST_EXAMPLES]:
            yield model.index_of[examples.label], data.padded[start : min(stop, start + MOST_KEPT_FRAMES)]


def _examples_in(model: Model, frames: np.ndarray, states: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    activities = model.first_states.searchsorted(states, side="right") - 1
    for label in model.labels:
        for start, stop in runs_of(activities == model.index_of[label]):
            if stop - start >= fewest_frames(model, label):
                yield model.index_of[label], frames[start:stop]


def _whitening(pooled: np.ndarray, activities: np.ndarray) -> Affine:
    mean, deviation = pooled.mean(axis=0), pooled.std(axis=0) + 1e-3
    scaled, numbers = (pooled - mean) / deviation, np.unique(activities, return_inverse=True)[1]
    residuals = scaled - np.array([scaled[numbers == each].mean(axis=0) for each in range(numbers.max() + 1)])[numbers]
    within = residuals.T @ residuals / len(residuals)
    sphere = _SHRINKAGE * (np.trace(within) / len(within)) * np.eye(len(within))
    variances, axes = np.linalg.eigh((1 - _SHRINKAGE) * within + sphere)
    matrix = (axes / np.sqrt(variances.clip(1e-6)) / deviation[:, None]).astype(np.float32)
    return Affine(matrix, (-mean @ matrix).astype(np.float32))
