"""Trains the network to tell the aligned states apart, or only its outputs for some more states."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from actdec.base.affine import Affine
from actdec.base.progress import Advance
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import MOST_TAP_STEPS, Network
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import ActivityHmm, first_states, share_of_sets
from actdec.decoder.training.data.examples import TrainingSet
from actdec.decoder.training.network.descent import Batch, Descent, Grouping, Taps, descend, random_layer
from actdec.decoder.training.network.sequences import Sequences

EXAMPLES_IN_BATCH = 256
_STEP_S, _MOST_STRIDE = 0.25, 4  # the network steps more slowly than the frames come, which saves most of its work
_LEARNING_RATE, _WEIGHT_DECAY = 0.01, 0.1  # both high, since training is short and the subjects are few
_NAME_WEIGHT = 4.0  # with a loss on states alone, a network spends itself on the phase of a set, and misnames it
_PRIOR_WEIGHT = 0.4  # dividing posteriors by the whole prior would favour rare states too much
_OUTPUT_STEPS, _OUTPUT_LEARNING_RATE = 200, 0.02
_OUTPUT_LEAD = 1.0  # a set that the search misses is lost, while a false one still meets the second pass


def fit_network(
    data: TrainingSet,
    settings: Settings,
    hmms: tuple[ActivityHmm, ...],
    states: np.ndarray,
    between: np.ndarray,
    advance: Advance,
) -> Network:
    """`between` is the covariance of the subjects' offsets. `advance` is told of each share of the work."""
    random, state_count = np.random.default_rng([settings.seed, 2]), int(first_states(hmms)[-1])
    stride, taps = layout = plan_layers(settings, data.frontend.framing.hop_s)
    step_count = max(1, settings.examples // EXAMPLES_IN_BATCH)
    sequences = Sequences(data, settings, hmms, states, between, layout, random)

    def batches() -> Iterator[Batch]:
        for batch in sequences.batches():
            advance(1 / step_count)
            yield batch

    width, inputs = settings.network_width, stride * (data.padded.shape[1] + len(data.triads))
    layers = [
        random_layer(inputs, width, 1.0, random),
        *(random_layer(taps.shape[1] * width, width, 0.7, random) for _ in taps),
        random_layer(width, stride * state_count, 0.1, random),
    ]
    descent = Descent(layers, _as_tuples(taps), step_count, _LEARNING_RATE, _WEIGHT_DECAY, _by_activity(hmms))
    first, *blocks, last = descend(descent, batches())
    shares = sequences.state_counts / max(sequences.state_counts.sum(), 1)
    priors = _PRIOR_WEIGHT * np.log(shares + 0.01 / state_count)
    last = Affine(last.matrix, (last.offset - np.tile(priors, stride)).astype(np.float32))
    return Network(stride, first, tuple(blocks), taps, last)


def fit_outputs(model: Model, data: TrainingSet, states: np.ndarray, is_trained: np.ndarray) -> Network:
    """The model's network, in which only the outputs of the states `is_trained` have learned from the data."""
    network, random = model.network, np.random.default_rng([model.settings.seed, 6])
    assert network
    no_offsets, layout = np.zeros_like(model.anchors.within), (network.stride, network.taps)
    sequences = Sequences(data, model.settings, model.hmms, states, no_offsets, layout, random)
    layers, outputs = [network.first, *network.blocks, network.last], np.tile(is_trained, network.stride)
    descent = Descent(
        layers, _as_tuples(network.taps), _OUTPUT_STEPS, _OUTPUT_LEARNING_RATE, 0.0, _by_activity(model.hmms), outputs
    )
    last = descend(descent, sequences.batches())[-1]
    return replace(network, last=Affine(last.matrix, last.offset + np.float32(_OUTPUT_LEAD) * outputs))


def plan_layers(settings: Settings, hop_s: float) -> tuple[int, np.ndarray]:
    """The stride, and each block's taps. Dilations double, and a block that may not look ahead looks further back."""
    stride = int(np.clip(round(min(_STEP_S, settings.reach_s / 8) / hop_s), 1, _MOST_STRIDE))
    block_count = int(np.clip(round(np.log2(settings.reach_s / hop_s / stride + 1)), 2, np.log2(MOST_TAP_STEPS)))
    steps_ahead = np.inf if settings.look_ahead_s is None else (settings.look_ahead_s / hop_s + 1) // stride - 1
    dilations = 2 ** np.arange(block_count)[:, None]
    return stride, dilations * np.where(2 * dilations - 1 <= steps_ahead, [-1, 0, 1], [-2, -1, 0])


def _as_tuples(taps: np.ndarray) -> Taps:
    return tuple(map(tuple, taps.tolist()))


def _by_activity(hmms: tuple[ActivityHmm, ...]) -> Grouping | None:
    members = np.eye(len(hmms), dtype=np.float32).repeat([hmm.state_count for hmm in hmms], axis=0)
    weight = _NAME_WEIGHT * share_of_sets(hmms)
    return Grouping(members, weight) if weight else None
