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
        env=os.environ | _WORKER_SETTINGS | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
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
