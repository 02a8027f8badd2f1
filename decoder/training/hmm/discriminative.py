"""The discriminative pass: the LDA and the Gaussians are moved so that each frame's own state wins.

It is maximum mutual information by frame, on the augmented sequences that a network would learn from:

    loss = -log P(state | frame) - name weight * log P(activity | frame)

A Gaussian's log density is linear in [x, x², 1], so its gradient follows from those sums, weighted by how much more
of a frame the Gaussian takes than it should.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actdec.base.affine import Affine
from actdec.base.compiled import kernel
from actdec.base.progress import Advance
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.training.data.examples import UNALIGNED
from actdec.decoder.training.hmm.mixture_update import expand
from actdec.decoder.training.network.fitting import Aligned, log_priors
from actdec.frontend.features.stacking import Stacking

_FRAMES_IN_STEP, _EXAMPLES_IN_STEP = 2048, 500
_RATE, _LDA_RATE = 0.03, 0.15  # of Adam at the start; and the LDA's share of it
_MOMENTUM, _MEMORY = 0.9, 0.99
_WIDENING = 3.0  # of the variances. Frames overlap, so likelihoods overstate how sure one is
_NAME_WEIGHT = 4.0


class Parameters(NamedTuple):
    matrix: np.ndarray
    means: np.ndarray
    log_variances: np.ndarray
    logits: np.ndarray  # of the weights

    def mixtures(self, sizes: np.ndarray) -> Mixtures:
        odds = np.exp(self.logits)
        weights = odds / np.add.reduceat(odds, sizes.cumsum() - sizes).repeat(sizes)
        return Mixtures(sizes, weights, self.means, np.exp(self.log_variances))


def discriminated(aligned: Aligned, examples: int, number: int, advance: Advance) -> Model:
    """Each `number` draws other sequences. `advance` is told of each example."""
    model, random = aligned.model, np.random.default_rng([aligned.model.settings.seed, 6, number])
    start, sequences, step_count = model.mixtures, aligned.sequences(random), max(1, examples // _EXAMPLES_IN_STEP)
    lda = model.lda or Affine(
        np.eye(start.means.shape[1], dtype=np.float32), np.zeros(start.means.shape[1], np.float32)
    )
    now = Parameters(lda.matrix.copy(), start.means.copy(), np.log(_WIDENING * start.variances), np.log(start.weights))
    rates = _RATE * np.array([_LDA_RATE * bool(model.lda), 1, 1, 1])
    slopes, squares = ([np.zeros_like(each) for each in now] for _ in range(2))
    is_copy = aligned.ties != np.arange(len(aligned.ties))
    for step in range(1, step_count + 1):
        frames, states, _ = sequences.drawn()
        features, states = _some_stacked(model.frontend.stacking, frames, states, random)
        priors = np.where(is_copy, -1e4, log_priors(sequences))
        pace = (1 - (step - 1) / step_count) * np.sqrt(1 - _MEMORY**step) / (1 - _MOMENTUM**step)
        for index, gradient in enumerate(gradients(model, now, lda.offset, features, states, priors)):
            slopes[index] += (1 - _MOMENTUM) * (gradient - slopes[index])
            squares[index] += (1 - _MEMORY) * (gradient**2 - squares[index])
            now[index][...] -= pace * rates[index] * slopes[index] / (np.sqrt(squares[index]) + 1e-8)
        now.log_variances.clip(np.log(model.settings.variance_floor), out=now.log_variances)
        advance(examples / step_count)
    mixtures = Mixtures.joined(list(map(now.mixtures(start.sizes).of_state, aligned.ties)))
    return replace(model, lda=model.lda and Affine(now.matrix, lda.offset), mixtures=mixtures)


def gradients(
    model: Model, now: Parameters, offset: np.ndarray, features: np.ndarray, states: np.ndarray, priors: np.ndarray
) -> Parameters:
    """Of the mean loss. `priors` are added to the states' scores. Any state of the background does for another."""
    mixtures, projected = now.mixtures(model.mixtures.sizes), features @ now.matrix + offset
    expanded, coefficients = expand(projected), mixtures.coefficients * np.float32(np.log(2))
    coefficients[:, -1] += priors.repeat(mixtures.sizes)
    odds = expanded @ coefficients.T
    odds -= odds.max(axis=1, keepdims=True)
    np.exp(np.maximum(odds, -40, out=odds), out=odds)
    excess = odds * ((1 + _NAME_WEIGHT) / odds.sum(axis=1, keepdims=True))
    activities = np.searchsorted(model.first_states, states, side="right") - 1
    is_named = activities != model.index_of.get(BACKGROUND, -1)
    of_activity = model.first_states[activities], model.first_states[activities + 1]
    of_state = np.where(is_named, (states, states + 1), of_activity)
    for (first, stop), weight in ((of_state, 1.0), (of_activity, _NAME_WEIGHT)):
        _take_off_own(odds, mixtures.bounds[first], mixtures.bounds[stop], weight, excess)
    excess /= max(len(states), 1)

    width, sums, pulls = projected.shape[1], excess.T @ expanded, excess @ coefficients
    firsts, seconds, counts = sums[:, :width], sums[:, width:-1], sums[:, -1:]
    scatter = seconds - 2 * now.means * firsts + counts * now.means**2
    of_states = np.add.reduceat(counts[:, 0], mixtures.bounds[:-1]).repeat(mixtures.sizes)
    return Parameters(
        features.T @ (pulls[:, :width] + 2 * projected * pulls[:, width:-1]),
        (firsts - counts * now.means) / mixtures.variances,
        (scatter / mixtures.variances - counts) / 2,
        counts[:, 0] - mixtures.weights * of_states,
    )


@kernel
def _take_off_own(odds: np.ndarray, firsts: np.ndarray, stops: np.ndarray, weight: float, excess: np.ndarray) -> None:
    """From each frame's excess, `weight` times its posteriors among the Gaussians from its first up to its stop."""
    for t in range(len(odds)):
        own = odds[t, firsts[t] : stops[t]]
        gain = weight / own.sum()
        for index in range(len(own)):
            excess[t, firsts[t] + index] -= gain * own[index]


def _some_stacked(
    stacking: Stacking, frames: np.ndarray, states: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Of sequences (count, frames, width). Neighbouring frames teach much the same."""
    margins = ((0, 0), (stacking.reach, stacking.reach))
    padded, states = np.pad(frames, (*margins, (0, 0)), "edge"), np.pad(states, margins, constant_values=UNALIGNED)
    rows = np.sort(random.permutation(np.flatnonzero(states != UNALIGNED))[:_FRAMES_IN_STEP])
    return stacking.stack(padded.reshape(-1, frames.shape[2]), rows), states.ravel()[rows]
