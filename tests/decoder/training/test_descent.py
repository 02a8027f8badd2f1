"""The worker process that trains networks."""

import subprocess
import sys

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.training.network import descent

PROGRAM = """
import multiprocessing, pathlib, sys
import numpy as np
from actdec.decoder.training.network import descent

def train(seed):
    layers, inputs = [descent.random_layer(1, 2, 0.01, np.random.default_rng(seed))], np.float32([[-1], [1]])
    (layer,) = descent.descend(descent.Descent(layers, None, 60, 0.2, 0.0), [((inputs,), np.int32([0, 1]))] * 60)
    return layer.apply(inputs).argmax(axis=1).tolist(), descent._idle_workers.queue[-1].pid

sys.path.append(pathlib.Path("elsewhere"))
classes, worker = train(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    in_child, childs_worker = pool.apply(train, [1])
print(classes, in_child, childs_worker != worker, train(2) == (classes, worker))
"""


def test_a_forked_child_gets_a_worker_of_its_own():
    printed = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, timeout=300)
    assert printed.stdout.strip() == "[0, 1] [0, 1] True True", printed.stderr


def test_the_users_platform_is_tried(monkeypatch):
    monkeypatch.setattr(descent, "_idle_workers", descent.LifoQueue())
    monkeypatch.setenv("JAX_PLATFORMS", "abacus")
    with pytest.raises(ActdecError, match=r"JAX_PLATFORMS=abacus .* Unset"):
        descent.descend(descent.Descent([], None, 1000, 0.1, 0.0), [bytes(100_000)] * 1000)


def test_without_jax_training_says_what_it_can_do(monkeypatch, corpus, train):
    monkeypatch.setattr(descent, "find_spec", lambda name: None)
    with pytest.raises(ActdecError, match="Intel Mac") as refusal:
        train(corpus[:2], confidence="none")
    words = str(refusal.value).rpartition(" or ")[2].rstrip(".").split()
    flags = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert train(corpus[:2], **flags).labels
