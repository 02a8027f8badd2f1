"""Trains the finder's network, on simulated movement alone."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from actdec.base import progress
from actdec.decoder.finder.model import Finder
from actdec.decoder.finder.states import CHANGE, FIRST_PERIOD, PERIODS_S, REST, STATE_COUNT
from actdec.decoder.model.network import Network
from actdec.decoder.simulation.motion import Motion, chance
from actdec.decoder.simulation.scenes import any_scene
from actdec.decoder.simulation.sensor import readings_g
from actdec.decoder.training.network.descent import Batch, Descent, Grouping, descend, random_layer
from actdec.frontend.features import recurrence
from actdec.frontend.features.windows import Windower
from actdec.frontend.recording import Block

SCENES = 20_000  # and as many batches
_SCENE_S, _SCENES_IN_BATCH, _KEPT_SCENES = 96.0, 6, 600
_SHARE_WITH_GRAVITY = 0.8
_WIDTH, _BLOCKS = 80, 6
_LEARNING_RATE, _WEIGHT_DECAY = 0.005, 0.1
_KIND_WEIGHT = 2.0  # of the loss on whether it is a set at all, beside that on its period
_OFFSET_SPREAD = 0.2  # each feature's, in each scene. Without it, the network learns the simulator's fine print
_PERIOD_BLUR = 0.5  # in states, since a neighbouring period is hardly wrong
_LONGEST_BREATH_S = 2.5  # a longer pause is rest, and the parts of its set are joined afterwards
_CHANGE_S = 1.4  # two sets that are no further apart have a change of this length between them
_LEAST_SHOWN = 2.5  # repetitions, of a set that the scene cuts off; fewer cannot be told from life
_UNKNOWN = -1


def train_finder(scene_count: int = SCENES, seed: int = 0) -> Finder:
    random, taps = np.random.default_rng(seed), 2 ** np.arange(_BLOCKS)[:, None] * [-1, 0, 1]
    layers = [
        random_layer(recurrence.WIDTH, _WIDTH, 1.0, random),
        *(random_layer(taps.shape[1] * _WIDTH, _WIDTH, 0.7, random) for _ in taps),
        random_layer(_WIDTH, STATE_COUNT, 0.1, random),
    ]
    kinds = np.eye(FIRST_PERIOD + 1, dtype=np.float32)[np.arange(STATE_COUNT).clip(max=FIRST_PERIOD)]
    own_taps = tuple(map(tuple, taps.tolist()))
    descent = Descent(layers, own_taps, scene_count, _LEARNING_RATE, _WEIGHT_DECAY, Grouping(kinds, _KIND_WEIGHT))
    with progress.task("Training the finder", scene_count) as advance:
        first, *blocks, last = descend(descent, _batches(random, advance))
    return Finder(Network(1, first, tuple(blocks), taps, last))


def states_of(scene: Motion, step_count: int) -> np.ndarray:
    """What the network should say at each step. A period's state has a fraction."""
    times_s = (np.arange(step_count) + 0.5) * recurrence.STEP_S
    states, last_end_s = np.full(step_count, float(REST)), -np.inf
    for spans_s in scene.sets:
        onsets_s, ends_s = spans_s.T
        pauses_s = np.append(onsets_s[1:] - ends_s[:-1], 0)
        own = np.searchsorted(onsets_s, times_s).clip(1) - 1
        is_inside = (times_s > onsets_s[0]) & (times_s < (ends_s + pauses_s * (pauses_s < _LONGEST_BREATH_S))[own])
        lengths_s = np.diff(spans_s[:-1])[:, 0]  # the last one has no rest after it, so it is taken to be as the others
        periods_s = np.append(lengths_s, np.median(lengths_s))[own[is_inside]]
        places = np.interp(np.log(periods_s), np.log(PERIODS_S), np.arange(FIRST_PERIOD, STATE_COUNT))
        states[is_inside] = places if np.sum(recurrence.STEP_S / periods_s) >= _LEAST_SHOWN else _UNKNOWN
        if onsets_s[0] - last_end_s < _CHANGE_S:
            states[np.abs(2 * times_s - onsets_s[0] - last_end_s) < _CHANGE_S] = CHANGE
        last_end_s = ends_s[-1]
    return states


def _batches(random: Generator, advance: progress.Advance) -> Iterator[Batch]:
    """Each draws on the latest scenes, so that none is learned by heart and few are in memory."""
    scenes = deque((_example(random) for _ in range(_KEPT_SCENES // 4)), _KEPT_SCENES)
    while True:
        scenes.append(_example(random))
        chosen = [scenes[index] for index in random.integers(len(scenes), size=_SCENES_IN_BATCH)]
        features, states = (np.stack(each, axis=1) for each in zip(*chosen, strict=True))
        features += random.normal(0, _OFFSET_SPREAD, features.shape[1:]).astype(np.float32)
        blurred = np.rint(random.normal(states, _PERIOD_BLUR)).clip(FIRST_PERIOD, STATE_COUNT - 1)
        classes = np.where(states < FIRST_PERIOD, states, blurred).astype(np.int32)
        advance(1)
        yield (features, np.ones((*classes.shape, 1), np.float32)), classes


def _example(random: Generator) -> tuple[np.ndarray, np.ndarray]:
    scene = any_scene(random, _SCENE_S)
    samples = readings_g(scene, random, has_gravity=chance(random, _SHARE_WITH_GRAVITY))
    (frames,) = Windower(recurrence.FRAMING, recurrence.MEASURES, 3).push(Block(0, samples))
    features = np.ascontiguousarray(recurrence.recurrence(frames.values[:, :3], frames.values[:, 3:]))
    return features, states_of(scene, len(features))
