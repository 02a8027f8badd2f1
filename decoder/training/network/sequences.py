"""The sequences of augmented frames that a network learns from, with the state of each frame."""

from collections.abc import Iterator

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.settings import ANY_ORDER, Settings
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.training.data.augmentation import Augmenter
from actdec.decoder.training.data.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.data.made_up import SOURCES, made_up
from actdec.decoder.training.data.sampler import SILENT, Sampler
from actdec.decoder.training.hmm.garbage import garbage_state, has_postures
from actdec.decoder.training.network.descent import Batch

_BATCH_STEPS, _FEWEST_STEPS = 2048, 64  # of all its sequences together, and of each
_DROPOUT_SHARE = 0.1  # of the sequences, so that a set survives lost samples; and as many get a jolt
_JOLT_FRAMES, _JOLT_DEVIATIONS = 4, 3.0
_FIDGETING_SHARE = 0.5  # of the sequences. People keep far stiller in a laboratory than at home
# Only this share of the sequences is slow, quick, small, short or paused. With more, real sets are misnamed: one
# exercise is often a small or slow version of another.
_UNUSUAL_SHARE = 0.4
_SHORT_SHARE, _PAUSED_SHARE = 0.25, 0.2  # of those. Patients stop early, and rest within a set
_PAUSE_S, _LOG_RANGE_AT_REST = (1.5, 8.0), -3.0


class Sequences:
    def __init__(
        self,
        data: TrainingSet,
        settings: Settings,
        hmms: tuple[ActivityHmm, ...],
        states: np.ndarray,
        between: np.ndarray,
        layout: tuple[int, np.ndarray],
        random: np.random.Generator,
    ) -> None:
        """`between` is the covariance of the subjects' offsets, and `layout` the network's stride and taps."""
        self._data, self._settings, self._hmms, self._states, self._random = data, settings, hmms, states, random
        self._stride, farthest_tap = layout[0], int(np.abs(layout[1]).max())
        self._step_count = max(_FEWEST_STEPS, min(_BATCH_STEPS // 4, 4 * farthest_tap))
        topology_of = {hmm.label: hmm.topology for hmm in hmms}
        topologies = [topology_of[examples.label] for examples in data.activities]
        reordered_share = 1.0 if settings.order == (ANY_ORDER,) else 0.5
        silent_frames = self._stride * (farthest_tap + 1)
        self._sampler = Sampler(data, topologies, settings.augment, reordered_share, silent_frames, random)
        self._augmenter = Augmenter(data, between, settings.augment, random)
        self._set_at, self._middles, self._starts = _poses_of_sets(data, topologies)
        is_posture = [topology_of[each.label] == "ergodic" and each.label != BACKGROUND for each in data.activities]
        self._is_posture = np.isin(data.activity_of_rows(), np.flatnonzero(is_posture))
        self._rows_of_sets = np.flatnonzero(self._set_at)
        self._can_pause = BACKGROUND in topology_of
        self.state_counts = np.zeros(first_states(hmms)[-1])  # of the frames given out so far

    def batches(self) -> Iterator[Batch]:
        while True:
            frames, targets, is_present = self.drawn()
            inputs = self._data.triads.with_lengths(frames), is_present[:, :: self._stride].astype(np.float32)
            yield tuple(map(self._by_step, inputs)), self._by_step(targets.astype(np.int32))

    def drawn(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Frames (sequences, frames, width), their states, and whether each lies within a stretch."""
        is_unusual = self._random.random(_BATCH_STEPS // self._step_count) < _UNUSUAL_SHARE
        frames, positions = self._play(is_unusual)
        targets = np.where(positions != SILENT, self._states[np.rint(positions).astype(int)], UNALIGNED)
        self._make_some_fidget(frames, positions)
        self._make_some_pause(frames, targets, positions, is_unusual)
        self._make_some_garbage(frames, targets, positions != SILENT)
        self.state_counts += np.bincount(targets[targets != UNALIGNED], minlength=len(self.state_counts))
        frames = self._augmenter.augmented(frames)
        self._jolt_some(frames)
        self._drop_some_out(frames, targets)
        return frames, targets, positions != SILENT

    def _play(self, is_unusual: np.ndarray, subject: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Frames (sequences, frames, width), and their positions in the training set."""
        played = [self._course(self._step_count * self._stride, subject, own) for own in is_unusual]
        positions, log_tempos = map(np.array, zip(*played, strict=True))
        frames = self._augmenter.played(self._data.padded, positions.clip(0), log_tempos)
        sets = self._set_at[positions.astype(int)]
        # A smaller movement keeps its middle, or the pose from which it starts, or something between.
        towards_start = self._random.random((len(frames), 1, 1), np.float32)
        pivots = self._middles[sets] + towards_start * (self._starts - self._middles)[sets]
        log_ranges = self._augmenter.log_ranges(log_tempos) * (sets > 0) * is_unusual[:, None]
        return self._augmenter.with_range(frames, pivots, log_ranges[..., None]), positions

    def _course(self, length: int, subject: int | None, is_unusual: bool) -> tuple[np.ndarray, np.ndarray]:
        """As the sampler plays it. Now and then, a set skips from its first half to the same state in its last turn."""
        is_short = self._random.random() < _SHORT_SHARE * self._settings.augment * is_unusual
        positions, log_tempos = self._sampler.play(length * (1 + is_short), subject, is_unusual=is_unusual)
        rows = np.rint(positions).astype(int)
        if is_short and (numbers := self._set_at[rows[:length]]).any():
            own = np.flatnonzero(self._set_at[rows] == self._random.choice(numbers[numbers > 0]))
            own = np.split(own, np.flatnonzero(np.diff(own) > 1) + 1)[0]
            start = own[int(self._random.uniform(0.25, 0.6) * len(own))]
            skipped = slice(start, min(own[self._states[rows[own]] == self._states[rows[start]]][-1], start + length))
            positions, log_tempos = np.delete(positions, skipped), np.delete(log_tempos, skipped)
        return positions[:length], log_tempos[:length]

    def _make_some_pause(
        self, frames: np.ndarray, targets: np.ndarray, positions: np.ndarray, is_unusual: np.ndarray
    ) -> None:
        """The pose is held, and all that follows comes so much later."""
        random, is_set = self._random, self._set_at[positions.astype(int)] > 0
        share = _PAUSED_SHARE * self._settings.augment * self._can_pause * is_unusual
        for index in np.flatnonzero(is_set.any(axis=1) & (random.random(len(frames)) < share)):
            start = random.choice(np.flatnonzero(is_set[index]))
            stop = start + self._data.frontend.framing.count_frames(random.uniform(*_PAUSE_S))
            steps = np.arange(frames.shape[1])
            for values in (frames, targets, positions):
                values[index] = values[index, steps - (steps.clip(start, stop) - start)]
            held = frames[index, start:stop]
            frames[index, start:stop] = self._augmenter.with_range(held, held, np.array(_LOG_RANGE_AT_REST))
            targets[index, start:stop] = garbage_state(self._hmms)

    def _make_some_fidget(self, frames: np.ndarray, positions: np.ndarray) -> None:
        """Postures get a trace of some set, played unevenly, or any stir in them would be that set done gently."""
        random, rows, is_posture = self._random, self._rows_of_sets, self._is_posture[positions.astype(int)]
        if len(rows) and is_posture.any() and self._settings.augment:
            steps = random.lognormal(-0.5, 0.5, positions.shape).cumsum(axis=1).astype(int)
            starts = random.integers(len(rows), size=(len(frames), 1))
            movements = self._data.padded[rows.take(starts + steps, mode="wrap")]
            fidgets = is_posture & (random.random((len(frames), 1)) < _FIDGETING_SHARE)
            frames[fidgets] = self._augmenter.with_fidgets(frames, movements)[fidgets]

    def _make_some_garbage(self, frames: np.ndarray, targets: np.ndarray, is_present: np.ndarray) -> None:
        if count := self._random.binomial(len(frames), self._settings.garbage):
            sources, _ = self._play(np.ones(SOURCES, bool), self._sampler.random_subject())
            frames[:count] = made_up(self._data, sources, count, has_postures(self._hmms), self._random)
            targets[:count] = np.where(is_present[:count], garbage_state(self._hmms), UNALIGNED)

    def _jolt_some(self, frames: np.ndarray) -> None:
        random = self._random
        for index in np.flatnonzero(random.random(len(frames)) < _DROPOUT_SHARE * self._settings.augment):
            jolted = frames[index, random.integers(frames.shape[1]) :][: random.integers(1, _JOLT_FRAMES + 1)]
            jolted[:] = self._augmenter.with_range(jolted, jolted, np.array(random.uniform(0, _JOLT_DEVIATIONS)))
            jolted += random.normal(0, random.uniform(0, _JOLT_DEVIATIONS), jolted.shape)

    def _drop_some_out(self, frames: np.ndarray, targets: np.ndarray) -> None:
        """In a few sequences, some frames become zeros, as in a dropout."""
        random, most_frames = self._random, self._data.frontend.framing.count_frames(self._settings.dropout_s)
        for index in np.flatnonzero(random.random(len(frames)) < _DROPOUT_SHARE):
            start = random.integers(frames.shape[1])
            lost = slice(start, start + round(most_frames ** random.uniform(0.4, 1)))
            frames[index, lost], targets[index, lost] = 0.0, UNALIGNED

    def _by_step(self, values: np.ndarray) -> np.ndarray:
        """(sequences, frames, ...) -> (steps, sequences, what a step holds)"""
        return np.ascontiguousarray(values.reshape(len(values), self._step_count, -1).transpose(1, 0, 2))


def _poses_of_sets(data: TrainingSet, topologies: list[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row the number of its set, from 1; and by that number, the set's mean frame and its first."""
    own = (examples for examples, topology in zip(data.activities, topologies, strict=True) if topology == "cyclic")
    spans, set_at = [(0, 1), *(span for examples in own for span in examples.spans())], np.zeros(len(data.padded), int)
    for number, (start, stop) in enumerate(spans):
        set_at[start:stop] = number
    middles = np.array([data.padded[start:stop].mean(axis=0) for start, stop in spans])
    return set_at, middles, data.padded[[start for start, _ in spans]]
