"""Runs gradient descent in a worker process, which is kept for the next network.

Within one process, JAX's networks share one pool of threads and wait for each other. A worker also keeps JAX, and its
settings, out of the caller's program.
"""

import atexit
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from itertools import islice
from queue import Empty, LifoQueue
from typing import NamedTuple

import numpy as np

from actdec.base.affine import Affine
from actdec.base.errors import ActdecError
from actdec.base.process import Caller, Worker, WorkerDied

Batch = tuple[tuple[np.ndarray, ...], np.ndarray]  # a network's inputs, and the classes, of which -1 is unknown
Taps = tuple[tuple[int, ...], ...]
# One thread a network, since their number would change how sums round.
_WORKER_SETTINGS = {"PJRT_NPROC": "1", "JAX_ENABLE_X64": "0"}
# Unless the user sets them. Several workers can share a GPU only if none of them reserves its memory.
_WORKER_DEFAULTS = {"JAX_PLATFORMS": "cpu", "XLA_PYTHON_CLIENT_PREALLOCATE": "false"}
_WITHOUT_JAX = "--preset gmm"
_PLAIN_LEARNING_RATE = 0.01
_NOISE_ROWS = 2048  # drawn once, and dealt out anew to each batch
_idle_workers: LifoQueue[Worker] = LifoQueue()


class Grouping(NamedTuple):
    """A second loss, for mistaking the group of a class."""

    members: np.ndarray  # (classes, groups) of 0 and 1
    weight: float


class Descent(NamedTuple):
    layers: list[Affine]  # to start from
    taps: Taps | None  # of a convolutional network; None for plain layers
    step_count: int
    learning_rate: float
    weight_decay: float
    grouping: Grouping | None = None
    trained_outputs: np.ndarray | None = None  # if given, only these learn, and all else stays as it is


def random_layer(inputs: int, outputs: int, gain: float, random: np.random.Generator) -> Affine:
    matrix = random.standard_normal((inputs, outputs), np.float32) * np.float32(gain / np.sqrt(inputs))
    return Affine(matrix, np.zeros(outputs, np.float32))


def fit_plain_network(
    batches: Iterable[Batch],
    mean: np.ndarray,
    gain: np.ndarray,
    sizes: tuple[int, int, int],
    step_count: int,
    noise: float,
    weight_decay: float,
    random: np.random.Generator,
) -> tuple[Affine, ...]:
    """Three layers of these sizes. Inputs are standardised and get noise, but the result takes them as they are."""
    noises = np.float32(noise) * random.standard_normal((_NOISE_ROWS, len(mean)), np.float32)
    noisy = (
        (((inputs - mean) * gain + noises[random.integers(_NOISE_ROWS, size=len(inputs))],), classes)
        for (inputs,), classes in batches
    )
    layers = [random_layer(*each, random) for each in zip((len(mean), *sizes), sizes, (1.0, 1.4, 0.1), strict=False)]
    first, *rest = descend(Descent(layers, None, step_count, _PLAIN_LEARNING_RATE, weight_decay), noisy)
    return Affine(first.matrix * gain[:, None], first.offset - (mean * gain) @ first.matrix), *rest


def descend(descent: Descent, batches: Iterable[Batch]) -> list[Affine]:
    """The trained layers."""
    if not all(map(find_spec, ("jax", "jaxlib", "optax"))):
        raise ActdecError(
            "training a network needs the packages jax and optax, which are not installed, and cannot be on an Intel "
            f"Mac. Without them, any model decodes, and one can be trained with --preset paper or {_WITHOUT_JAX}."
        )
    worker = _take_worker()
    try:
        layers = worker.run(partial(_in_worker, descent), inputs=islice(batches, descent.step_count))
    except WorkerDied as death:
        raise ActdecError(
            f"the process that trains the network ended early, with status {death}. If memory ran out, lower "
            f"--jobs or --network-width. Otherwise install jax and optax again, or train with {_WITHOUT_JAX}, "
            "which needs neither."
        ) from None
    _idle_workers.put(worker)
    return layers


def _in_worker(descent: Descent, caller: Caller) -> list[Affine]:
    try:
        from actdec.decoder.training.network import optimizer

        optimizer.jax.devices()
    except (ImportError, RuntimeError, AssertionError) as error:
        raise ActdecError(
            f"JAX cannot start with JAX_PLATFORMS={os.environ['JAX_PLATFORMS']} ({error!r}). Unset that variable to "
            f"train on the processor, install jax and optax again, or train with {_WITHOUT_JAX}, which needs neither."
        ) from None
    return optimizer.run_descent(descent, caller.receive)


def _take_worker() -> Worker:
    with suppress(Empty):
        while not (worker := _idle_workers.get_nowait()).is_alive:
            worker.stop()
        return worker
    return Worker({name: os.environ.get(name, value) for name, value in _WORKER_DEFAULTS.items()} | _WORKER_SETTINGS)


@atexit.register
def _stop_idle_workers() -> None:
    while not _idle_workers.empty():
        _idle_workers.get().stop()


def _forget_workers() -> None:
    """In a forked child. They are the parent's, and two callers on one pipe would wait for each other's answers."""
    global _idle_workers
    _idle_workers = LifoQueue()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)
