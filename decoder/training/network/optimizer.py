"""What the workers of `descent.py` run: gradient descent with JAX and Optax. Nothing else imports them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
import optax.contrib

from actdec.base.affine import Affine
from actdec.decoder.training.network.descent import Batch, Descent, Grouping, Taps

Weights = list[tuple[Any, Any]]  # each layer's matrix and offset
_WARM_UP_SHARE = 0.05  # Adam's first steps rest on poor estimates of the gradients' size

jax.config.update("jax_cpu_enable_async_dispatch", False)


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


def run_descent(descent: Descent, next_batch: Callable[[], Batch]) -> list[Affine]:
    """Minimise the cross-entropy, with a learning rate that rises and then falls along a cosine."""
    weights = jax.device_put([(layer.matrix, layer.offset) for layer in descent.layers])
    state, decay = _start(weights), np.float32(descent.weight_decay)
    for index in range(descent.step_count):
        share = (index + 0.5) / descent.step_count
        rate = np.float32(descent.learning_rate * min(share / _WARM_UP_SHARE, (1 + np.cos(np.pi * share)) / 2))
        weights, state = _step(
            descent.taps, weights, state, *next_batch(), rate, decay, descent.grouping, descent.trained_outputs
        )
    return [Affine(np.array(matrix), np.array(offset)) for matrix, offset in weights]


def _affine(inputs: Any, layer: tuple[Any, Any]) -> Any:
    return (inputs.reshape(-1, inputs.shape[-1]) @ layer[0] + layer[1]).reshape(*inputs.shape[:-1], -1)


def _frozen_but_for(outputs: Any, weights: Weights) -> Weights:
    *frozen, last = jax.lax.stop_gradient(weights)
    return [*frozen, jax.tree.map(partial(jnp.where, outputs), weights[-1], last)]


def _muon(rate: Any, decay: Any) -> Any:
    """Muon needs far fewer steps than AdamW, and on matrices this small a step costs hardly more."""
    return optax.contrib.muon(rate, beta=0.9, weight_decay=decay, adam_weight_decay=decay, consistent_rms=0.2)


@jax.jit
def _start(weights: Weights) -> Any:
    return _muon(0.0, 0.0).init(weights)


@partial(jax.jit, static_argnums=0, donate_argnums=(1, 2))
def _step(
    taps: Taps | None,
    weights: Weights,
    state: Any,
    inputs: Any,
    classes: Any,
    rate: Any,
    decay: Any,
    grouping: Grouping | None,
    trained_outputs: Any,
) -> tuple[Weights, Any]:
    def loss(own: Weights) -> Any:
        own = own if trained_outputs is None else _frozen_but_for(trained_outputs, own)
        scores = (sequence_scores(taps, own, *inputs) if taps else layer_scores(own, *inputs)).reshape(classes.size, -1)
        is_class = jax.nn.one_hot(classes.ravel(), scores.shape[1])
        log_posteriors = jax.nn.log_softmax(scores)
        total = (is_class * log_posteriors).sum()
        if grouping:
            of_groups = jnp.log(jnp.exp(log_posteriors) @ grouping.members + 1e-30)
            total += grouping.weight * (is_class @ grouping.members * of_groups).sum()
        return -total / classes.size

    updates, state = _muon(rate, decay).update(jax.grad(loss)(weights), state, weights)
    return optax.apply_updates(weights, updates), state
