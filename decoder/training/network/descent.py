"""Runs gradient descent in a worker process, which is kept for the next network.

Within one process, JAX's networks share one pool of threads and wait for each other. A worker also keeps JAX, and its
settings, out of the caller's program.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice
from queue import Empty, LifoQueue
from typing import NamedTuple

import numpy as np

from actdec.base.affine import Affine
from actdec.base.errors import ActdecError

Batch = tuple[tuple[np.ndarray, ...], np.ndarray]  # a network's inputs, and the classes, of which -1 is unknown
Taps = tuple[tuple[int, ...], ...]
# One thread a network, since their number would change how sums round.
_WORKER_SETTINGS = {"PJRT_NPROC": "1", "JAX_PLATFORMS": "cpu", "JAX_ENABLE_X64": "0", "OPENBLAS_NUM_THREADS": "1"}
_PLAIN_LEARNING_RATE = 0.01
_NOISE_ROWS = 2048  # drawn once, and dealt out anew to each batch
_idle_workers: LifoQueue["subprocess.Popen[bytes]"] = LifoQueue()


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
    worker = _take_worker()
    assert worker.stdin and worker.stdout
    try:
        for message in chain([descent], islice(batches, descent.step_count)):
            pickle.dump(message, worker.stdin, pickle.HIGHEST_PROTOCOL)
            worker.stdin.flush()
        answer = pickle.load(worker.stdout)
    except (BrokenPipeError, EOFError):
        raise ActdecError(
            f"the process that trains the network ended early, with status {_stop(worker)}. If memory ran out, lower "
            "--jobs or --network-width. Otherwise install jax and optax again, or train with --emissions gmm "
            "--second-pass off, which needs neither."
        ) from None
    except BaseException:
        _stop(worker)
        raise
    _idle_workers.put(worker)
    return answer


def _take_worker() -> "subprocess.Popen[bytes]":
    with suppress(Empty):
        while (worker := _idle_workers.get_nowait()).poll() is not None:
            _stop(worker)
        return worker
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.optimizer"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _WORKER_SETTINGS | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))},
        process_group=0,  # an interrupt is for the caller, and the worker ends when its input does
    )


def _stop(worker: "subprocess.Popen[bytes]") -> int:
    worker.kill()
    worker.communicate()
    return worker.returncode


@atexit.register
def _stop_idle_workers() -> None:
    while not _idle_workers.empty():
        _stop(_idle_workers.get())


def _forget_workers() -> None:
    """In a forked child. They are the parent's, and two callers on one pipe would wait for each other's answers."""
    global _idle_workers
    _idle_workers = LifoQueue()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)
