import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from actdec.base.affine import Affine
from actdec.decoder.legacy.rescorer import Rescorer
from actdec.decoder.model.network import Network
from actdec.decoder.model.settings import Settings
from actdec.decoder.training.network import optimizer
from actdec.decoder.training.network.fitting import plan_layers
from actdec.frontend.features.context import ContextStream, Reach
from actdec.frontend.features.frames import Frames, Stretch

TAPS = np.array([[-1, 0, 1], [-2, 0, 2], [-8, -4, 0], [-20, 0, 20]])


def random_layers(*shapes):
    random = np.random.default_rng(0)
    return [Affine(*(random.normal(0, 0.2, size).astype(np.float32) for size in (s, s[1]))) for s in shapes]


def random_network(stride, taps=TAPS):
    first, *blocks, last = random_layers((stride * 5, 14), *[(42, 14)] * len(taps), (14, stride * 7))
    return Network(stride, first, tuple(blocks), taps, last)


def random_frames(count):
    return np.random.default_rng(1).normal(size=(count, 5)).astype(np.float32)


@pytest.mark.parametrize(("stride", "steps"), [(1, 1), (3, 16), (4, 75)])
def test_our_kernel_gives_the_librarys_scores(stride, steps):
    network, frames = random_network(stride), random_frames(stride * steps)
    weights = [(layer.matrix, layer.offset) for layer in (network.first, *network.blocks, network.last)]
    # As in training: other frames follow a silence, and must not be heard.
    inputs = np.concatenate([frames, random_frames(stride * 50)]).reshape(steps + 50, 1, -1)
    present = np.float32([*[1] * steps, *[0] * 20, *[1] * 30]).reshape(-1, 1, 1)
    theirs = optimizer.sequence_scores(TAPS.tolist(), weights, inputs, present)[:steps]
    np.testing.assert_allclose(network.score(frames), np.reshape(theirs, (-1, 7)), atol=1e-4)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_networks_that_are_run_as_one_give_their_mean(count):
    def scaled(layer, factor):
        return Affine(layer.matrix * np.float32(factor), layer.offset * np.float32(factor))

    one, frames = random_network(3), random_frames(100)
    members = [
        Network(3, scaled(one.first, n), tuple(scaled(each, 1 / n) for each in one.blocks), TAPS, scaled(one.last, -n))
        for n in range(1, count + 1)
    ]
    mean = Network.mean_of(members)
    assert (mean.group_count, mean.fits(5, 7)) == (count, True)
    np.testing.assert_allclose(mean.score(frames), np.mean([each.score(frames) for each in members], axis=0), atol=1e-4)
    np.testing.assert_array_equal(mean.hidden(frames), np.hstack([each.hidden(frames) for each in members]))


def test_the_rescorer_gives_the_librarys_scores():
    layers, features = random_layers((5, 9), (9, 9), (9, 4)), random_frames(3)
    theirs = optimizer.layer_scores([(layer.matrix, layer.offset) for layer in layers], features)
    np.testing.assert_allclose(
        Rescorer(tuple(layers), np.zeros((4, 4))).scores([features[:1], features])[1],
        np.mean(theirs, axis=0),
        atol=1e-5,
    )


@settings(max_examples=25)
@given(st.integers(1, 4), st.integers(0, 400), st.lists(st.integers(0, 400), max_size=8), st.integers(1, 90))
def test_any_cut_gives_the_same_bits(stride, length, cuts, most_frames):
    network, frames = random_network(stride), random_frames(length)
    stream = ContextStream(Reach(network.frames_before, network.frames_after, stride), 1, most_frames)
    starts = [0, *sorted(min(cut, length) for cut in cuts)]
    pushed = [Frames(Stretch(0), *each) for each in zip(starts, np.split(frames, starts[1:]), strict=True)]
    parts = [part for each in [*pushed[:-1], replace(pushed[-1], end_sample=1)] for part in stream.push(each)]
    np.testing.assert_array_equal(
        np.concatenate([network.score(p.around)[p.own] for p in parts]), network.score(frames)
    )


@pytest.mark.parametrize("look_ahead_s", [0.2, 0.5, 1.0, 3.0])
def test_the_look_ahead_is_kept(look_ahead_s):
    stride, taps = plan_layers(Settings(reach_s=5.0, look_ahead_s=look_ahead_s), hop_s=0.04)
    network, frames = random_network(stride, taps), random_frames(400)
    changed = frames.copy()
    changed[303] += 5
    affected = np.flatnonzero((network.score(frames) != network.score(changed)).any(axis=1))
    assert look_ahead_s / 4 < (303 - affected[0]) * 0.04 <= look_ahead_s
    assert affected[-1] > 380


def test_decoding_never_imports_the_training_library(model_file, data_dir, tmp_path):
    code = "import sys; from actdec.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    words = ["decode", model_file, data_dir.parent / "subject1.csv", "--out", tmp_path]
    modules = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True).stdout.split()
    assert "actdec.decoder.model.network" in modules
    assert not {"jax", "optax"} & set(modules)
