"""Gradient descent with JAX and Optax. Nothing else imports them, and decoding never imports this."""

import os
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from actdec.decoder.model.affine import Affine

# One thread a network: their number would change how sums round, and our own threads use the cores better.
os.environ.setdefault("PJRT_NPROC", "1")

import jax
import jax.numpy as jnp
import optax
import optax.contrib

jax.config.update("jax_cpu_enable_async_dispatch", False)

Weights = list[tuple[Any, Any]]  # each layer's matrix and offset
Batch = tuple[tuple[np.ndarray, ...], np.ndarray]  # a scorer's inputs, and the classes, of which -1 is unknown
Taps = tuple[tuple[int, ...], ...]
_WARM_UP_SHARE = 0.05


def sequence_scores(taps: Taps, weights: Weights, steps: Any, present: Any) -> Any:
    """`Network.score`, for steps (time, sequences, inputs). Where `present` is 0, one stretch has ended."""
    first, *blocks, last = weights
    hidden = _affine(steps, first) * present
    for own, block in zip(taps, blocks, strict=True):
        reach = max(map(abs, own))
        padded = jnp.pad(hidden, ((reach, reach), (0, 0), (0, 0)))
        tapped = jnp.concatenate([padded[reach + tap :][: len(hidden)] for tap in own], axis=-1)
        hidden += jax.nn.relu(_affine(tapped, block)) * present
    return _affine(hidden, last)


def layer_scores(weights: Weights, inputs: Any) -> Any:
    for layer in weights[:-1]:
        inputs = jax.nn.relu(_affine(inputs, layer))
    return _affine(inputs, weights[-1])


@cache
def sequence_scorer(taps: Taps) -> Callable[..., Any]:
    """The same function for the same taps, so that it is compiled once."""
    return partial(sequence_scores, taps)


def random_layer(inputs: int, outputs: int, gain: float, random: np.random.Generator) -> Affine:
    matrix = random.standard_normal((inputs, outputs), np.float32) * np.float32(gain / np.sqrt(inputs))
    return Affine(matrix, np.zeros(outputs, np.float32))


def descend(
    scorer: Callable[..., Any],
    layers: list[Affine],
    batches: Iterable[Batch],
    step_count: int,
    learning_rate: float,
    weight_decay: float,
) -> list[Affine]:
    """Minimise the cross-entropy, with a learning rate that rises and then falls along a cosine."""
    with jax.default_device(jax.devices("cpu")[0]):
        weights = [(jnp.array(layer.matrix), jnp.array(layer.offset)) for layer in layers]
        state = _start(weights)
        for index, (inputs, classes) in zip(range(step_count), batches, strict=False):
            share = (index + 0.5) / step_count
            rate = learning_rate * min(share / _WARM_UP_SHARE, (1 + np.cos(np.pi * share)) / 2)
            weights, state = _step(scorer, weights, state, inputs, classes, np.float32(rate), np.float32(weight_decay))
    return [Affine(np.array(matrix), np.array(offset)) for matrix, offset in weights]


def _affine(inputs: Any, layer: tuple[Any, Any]) -> Any:
    return (inputs.reshape(-1, inputs.shape[-1]) @ layer[0] + layer[1]).reshape(*inputs.shape[:-1], -1)


def _muon(rate: Any, decay: Any) -> Any:
    """Muon needs far fewer steps than AdamW, and on matrices this small a step costs hardly more."""
    return optax.contrib.muon(rate, beta=0.9, weight_decay=decay, adam_weight_decay=decay, consistent_rms=0.2)


@jax.jit
def _start(weights: Weights) -> Any:
    return _muon(0.0, 0.0).init(weights)


@partial(jax.jit, static_argnums=0, donate_argnums=(1, 2))
def _step(
    scorer: Callable[..., Any], weights: Weights, state: Any, inputs: Any, classes: Any, rate: Any, decay: Any
) -> tuple[Weights, Any]:
    def loss(own: Weights) -> Any:
        scores = scorer(own, *inputs).reshape(classes.size, -1)
        is_class = jax.nn.one_hot(classes.ravel(), scores.shape[1])
        return -(is_class * jax.nn.log_softmax(scores)).sum() / classes.size

    updates, state = _muon(rate, decay).update(jax.grad(loss)(weights), state, weights)
    return optax.apply_updates(weights, updates), state
