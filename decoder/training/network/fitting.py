"""Trains the network to tell the aligned states apart, in sequences of disturbed frames."""

from collections.abc import Iterator

import numpy as np

from actdec.base.affine import Affine
from actdec.base.progress import Advance
from actdec.decoder.model.network import MOST_TAP_STEPS, Network
from actdec.decoder.model.settings import ANY_ORDER, Settings
from actdec.decoder.model.topology import ActivityHmm, first_states, share_of_sets
from actdec.decoder.training.data.disturbance import Disturber
from actdec.decoder.training.data.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.data.made_up import SOURCES, made_up
from actdec.decoder.training.data.playlist import SILENT, Playlist
from actdec.decoder.training.hmm.garbage import garbage_state, has_postures
from actdec.decoder.training.network.descent import Batch, Descent, Grouping, descend, random_layer

EXAMPLES_IN_BATCH = 256
_BATCH_STEPS, _FEWEST_STEPS = 2048, 64  # of all its sequences together, and of each
_STEP_S, _MOST_STRIDE = 0.25, 4  # the network steps more slowly than the frames come, which saves most of its work
_LEARNING_RATE, _WEIGHT_DECAY = 0.01, 0.1  # both high, since training is short and the subjects are few
_DROPOUT_SHARE = 0.1  # of the sequences, so that a set survives lost samples
_NAME_WEIGHT = 4.0  # with a loss on states alone, a network spends itself on the phase of a set, and misnames it
_PRIOR_WEIGHT = 0.4  # dividing posteriors by the whole prior would favour rare states too much


def fit_network(
    data: TrainingSet,
    settings: Settings,
    hmms: tuple[ActivityHmm, ...],
    states: np.ndarray,
    between: np.ndarray,
    advance: Advance,
) -> Network:
    """`between` is the covariance of the subjects' offsets. `advance` is told of each share of the work."""
    random, state_count = np.random.default_rng([settings.seed, 2]), int(first_states(hmms)[-1])
    stride, taps = plan_layers(settings, data.frontend.framing.hop_s)
    step_count, counts = max(1, settings.examples // EXAMPLES_IN_BATCH), np.zeros(state_count)
    length = max(_FEWEST_STEPS, min(_BATCH_STEPS // 4, 4 * int(np.abs(taps).max())))

    def batches() -> Iterator[Batch]:
        silent_frames = stride * (int(np.abs(taps).max()) + 1)
        topologies = [hmm.topology for hmm in hmms[: len(data.activities)]]
        reordered_share = 1.0 if settings.order == (ANY_ORDER,) else 0.5
        playlist = Playlist(data, topologies, settings.augment, reordered_share, silent_frames, random)
        disturber = Disturber(data, between, settings.augment, random)
        set_at, middles, starts = _poses_of_sets(data, hmms)

        def play(count: int, subject: int | None = None) -> tuple[np.ndarray, np.ndarray]:
            played = [playlist.play(length * stride, subject) for _ in range(count)]
            positions, log_tempos = map(np.array, zip(*played, strict=True))
            frames, sets = disturber.played(data.padded, positions.clip(0), log_tempos), set_at[positions.astype(int)]
            # A smaller movement keeps its middle, or the pose from which it starts, or something between.
            pivots = middles[sets] + random.random((count, 1, 1), np.float32) * (starts - middles)[sets]
            log_ranges = disturber.log_ranges(log_tempos) * (sets > 0)
            return disturber.with_range(frames, pivots, log_ranges[..., None]), positions

        while True:
            frames, positions = play(_BATCH_STEPS // length)
            is_present = positions != SILENT
            targets = np.where(is_present, states[np.rint(positions).astype(int)], UNALIGNED)
            if count := random.binomial(len(frames), settings.garbage):
                sources, _ = play(SOURCES, playlist.random_subject())
                frames[:count] = made_up(data, sources, count, has_postures(hmms), random)
                targets[:count] = np.where(is_present[:count], garbage_state(hmms), UNALIGNED)
            counts[:] += np.bincount(targets[targets != UNALIGNED], minlength=state_count)
            frames = disturber.disturbed(frames)
            _drop_out(frames, targets, data.frontend.framing.count_frames(settings.dropout_s), random)
            steps = data.triads.with_lengths(frames)
            advance(1 / step_count)
            yield (
                (_by_step(steps, length), _by_step(is_present[:, ::stride].astype(np.float32), length)),
                _by_step(targets.astype(np.int32), length),
            )

    width, inputs = settings.network_width, stride * (data.padded.shape[1] + len(data.triads))
    layers = [
        random_layer(inputs, width, 1.0, random),
        *(random_layer(taps.shape[1] * width, width, 0.7, random) for _ in taps),
        random_layer(width, stride * state_count, 0.1, random),
    ]
    descent = Descent(
        layers, tuple(map(tuple, taps.tolist())), step_count, _LEARNING_RATE, _WEIGHT_DECAY, _by_activity(hmms)
    )
    first, *blocks, last = descend(descent, batches())
    priors = _PRIOR_WEIGHT * np.log(counts / max(counts.sum(), 1) + 0.01 / state_count)
    last = Affine(last.matrix, (last.offset - np.tile(priors, stride)).astype(np.float32))
    return Network(stride, first, tuple(blocks), taps, last)


def plan_layers(settings: Settings, hop_s: float) -> tuple[int, np.ndarray]:
    """The stride, and each block's taps. Dilations double, and a block that may not look ahead looks further back."""
    stride = int(np.clip(round(min(_STEP_S, settings.reach_s / 8) / hop_s), 1, _MOST_STRIDE))
    block_count = int(np.clip(round(np.log2(settings.reach_s / hop_s / stride + 1)), 2, np.log2(MOST_TAP_STEPS)))
    steps_ahead = np.inf if settings.look_ahead_s is None else (settings.look_ahead_s / hop_s + 1) // stride - 1
    dilations = 2 ** np.arange(block_count)[:, None]
    return stride, dilations * np.where(2 * dilations - 1 <= steps_ahead, [-1, 0, 1], [-2, -1, 0])


def _poses_of_sets(data: TrainingSet, hmms: tuple[ActivityHmm, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row the number of its set, from 1; and by that number, the set's mean frame and its first."""
    own = (examples for examples, hmm in zip(data.activities, hmms, strict=False) if hmm.topology == "cyclic")
    spans, set_at = [(0, 1), *(span for examples in own for span in examples.spans())], np.zeros(len(data.padded), int)
    for number, (start, stop) in enumerate(spans):
        set_at[start:stop] = number
    middles = np.array([data.padded[start:stop].mean(axis=0) for start, stop in spans])
    return set_at, middles, data.padded[[start for start, _ in spans]]


def _by_activity(hmms: tuple[ActivityHmm, ...]) -> Grouping | None:
    members = np.eye(len(hmms), dtype=np.float32).repeat([hmm.state_count for hmm in hmms], axis=0)
    weight = _NAME_WEIGHT * share_of_sets(hmms)
    return Grouping(members, weight) if weight else None


def _drop_out(frames: np.ndarray, targets: np.ndarray, most_frames: int, random: np.random.Generator) -> None:
    """In a few sequences, some frames become zeros, as in a dropout."""
    for index in np.flatnonzero(random.random(len(frames)) < _DROPOUT_SHARE):
        start = random.integers(frames.shape[1])
        lost = slice(start, start + round(most_frames ** random.uniform(0.4, 1)))
        frames[index, lost], targets[index, lost] = 0.0, UNALIGNED


def _by_step(values: np.ndarray, length: int) -> np.ndarray:
    """(sequences, frames, ...) -> (steps, sequences, what a step holds)"""
    return np.ascontiguousarray(values.reshape(len(values), length, -1).transpose(1, 0, 2))
