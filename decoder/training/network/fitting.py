"""Trains the network to tell the aligned states apart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from actdec.base.affine import Affine
from actdec.base.progress import Advance
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import MOST_TAP_STEPS, Network
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import ActivityHmm, share_of_sets
from actdec.decoder.training.data.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.network.descent import Batch, Descent, Grouping, Taps, descend, random_layer
from actdec.decoder.training.network.sequences import Sequences

EXAMPLES_IN_BATCH = 256
_STEP_S, _MOST_STRIDE = 0.25, 4  # the network steps more slowly than the frames come, which saves most of its work
_LEARNING_RATE, _WEIGHT_DECAY = 0.01, 0.06  # both high, since training is short and the subjects are few
_NAME_WEIGHT = 4.0  # with a loss on states alone, a network spends itself on the phase of a set, and misnames it
_PRIOR_WEIGHT = 0.4  # dividing posteriors by the whole prior would favour rare states too much


@dataclass(frozen=True)
class Aligned:
    """Training data, with the model whose states it is aligned to."""

    model: Model
    data: TrainingSet
    states: np.ndarray  # for each of the data's rows
    ties: np.ndarray  # for each state, the first that is the same. Only those are learned, and the others are copies

    def sequences(self, random: np.random.Generator) -> Sequences:
        model, network = self.model, self.model.network
        layout = (
            (network.stride, network.taps) if network else plan_layers(model.settings, model.frontend.framing.hop_s)
        )
        between, tied = self.data.between_subjects(self.states), np.append(self.ties, UNALIGNED)[self.states]
        return Sequences(self.data, model.settings, model.hmms, tied, between, layout, random)


def fit_network(
    aligned: Aligned, examples: int, number: int, advance: Advance, start: Network | None = None
) -> Network:
    """Each `number` draws other sequences. `advance` is told of each example."""
    model, random = aligned.model, np.random.default_rng([aligned.model.settings.seed, 2, number])
    (stride, taps), state_count = plan_layers(model.settings, model.frontend.framing.hop_s), model.first_states[-1]
    step_count, sequences = max(1, examples // EXAMPLES_IN_BATCH), aligned.sequences(random)

    def batches() -> Iterator[Batch]:
        for batch in sequences.batches():
            advance(examples / step_count)
            yield batch

    width, inputs = model.settings.network_width, stride * (aligned.data.padded.shape[1] + len(model.triads))
    layers = [
        random_layer(inputs, width, 1.0, random),
        *(random_layer(taps.shape[1] * width, width, 0.7, random) for _ in taps),
        random_layer(width, stride * state_count, 0.1, random),
    ]
    layers = [start.first, *start.blocks, start.last] if start else layers
    descent = Descent(layers, _as_tuples(taps), step_count, _LEARNING_RATE, _WEIGHT_DECAY, by_activity(model.hmms))
    first, *blocks, last = descend(descent, batches())
    priors = log_priors(sequences)
    copied = (aligned.ties + state_count * np.arange(stride)[:, None]).ravel()
    last = Affine(last.matrix.take(copied, axis=1), (last.offset - np.tile(priors, stride))[copied].astype(np.float32))
    return Network(stride, first, tuple(blocks), taps, last)


def log_priors(sequences: Sequences) -> np.ndarray:
    """What parts each state's score from its log posterior, by how often it has been drawn so far."""
    shares = sequences.state_counts / max(sequences.state_counts.sum(), 1)
    return _PRIOR_WEIGHT * np.log(shares + 0.01 / len(shares))


def plan_layers(settings: Settings, hop_s: float) -> tuple[int, np.ndarray]:
    """The stride, and each block's taps. Dilations double, and a block that may not look ahead looks further back."""
    stride = int(np.clip(round(min(_STEP_S, settings.reach_s / 8) / hop_s), 1, _MOST_STRIDE))
    block_count = int(np.clip(round(np.log2(settings.reach_s / hop_s / stride + 1)), 2, np.log2(MOST_TAP_STEPS)))
    steps_ahead = np.inf if settings.look_ahead_s is None else (settings.look_ahead_s / hop_s + 1) // stride - 1
    dilations = 2 ** np.arange(block_count)[:, None]
    return stride, dilations * np.where(2 * dilations - 1 <= steps_ahead, [-1, 0, 1], [-2, -1, 0])


def _as_tuples(taps: np.ndarray) -> Taps:
    return tuple(map(tuple, taps.tolist()))


def by_activity(hmms: tuple[ActivityHmm, ...]) -> Grouping | None:
    members = np.eye(len(hmms), dtype=np.float32).repeat([hmm.state_count for hmm in hmms], axis=0)
    weight = _NAME_WEIGHT * share_of_sets(hmms)
    return Grouping(members, weight) if weight else None
