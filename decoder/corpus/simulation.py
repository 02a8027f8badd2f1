"""Seeded, simulated exercise streams whose truth is known. For tests and benchmarks, never for claims of accuracy.

Each exercise is a smooth curve on the motion channels and a burst of noise on the EMG channels. Subjects differ in
their sensors' offsets and gains and in their tempo.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from actdec.decoder.corpus.records import Entry, Segment
from actdec.frontend.recording import Block, Recording, block_length, to_samples

_HARMONICS = np.arange(1, 5)
_CURVE_POINTS = 512
_NOISE = 0.05


@dataclass(frozen=True)
class Simulator:
    rate_hz: float = 100.0
    motion_channels: int = 4
    emg_channels: int = 1
    exercises: int = 3  # labelled one repetition at a time: exercise1, exercise2, ...
    cyclic_exercises: int = 0  # labelled a set at a time, with its count: cyclic1, ...
    rest_s: tuple[float, float] = (1.0, 4.0)  # the range of pauses
    amplitude: float = 1.0  # of a typical movement; an audio file holds values up to 1
    seed: int = 0

    @property
    def channels(self) -> tuple[str, ...]:
        motion = (f"motion{i + 1}" for i in range(self.motion_channels))
        return (*motion, *(f"emg{i + 1}" for i in range(self.emg_channels)))

    @property
    def labels(self) -> tuple[str, ...]:
        single = (f"exercise{i + 1}" for i in range(self.exercises))
        return (*single, *(f"cyclic{i + 1}" for i in range(self.cyclic_exercises)))

    def corpus(self, subjects: int, duration_s: float) -> list[Entry]:
        return [self.entry(subject, duration_s) for subject in range(1, subjects + 1)]

    def entry(self, subject: int, duration_s: float) -> Entry:
        """The samples are made block by block when they are read, so a day takes no memory."""
        segments, sample_count = self._plan(subject, duration_s), to_samples(duration_s, self.rate_hz)
        blocks = partial(self._blocks, subject, segments, sample_count)
        return Entry(
            Recording(f"subject{subject}", self.channels, self.rate_hz, blocks, sample_count), str(subject), segments
        )

    def _plan(self, subject: int, duration_s: float) -> tuple[Segment, ...]:
        random = np.random.default_rng([self.seed, subject, 1])
        tempo, now_s = random.uniform(0.85, 1.15), 0.0
        segments: list[Segment] = []
        while True:
            for index in random.permutation(len(self.labels)):
                count = 1 if index < self.exercises else int(random.integers(6, 13))
                onset_s = round(now_s + random.uniform(*self.rest_s), 2)
                now_s = round(onset_s + count * tempo * random.uniform(1.4, 1.9), 2)
                if now_s + self.rest_s[0] > duration_s:
                    return tuple(segments)
                segments.append(Segment(onset_s, round(now_s - onset_s, 2), self.labels[index], count))

    def _curves(self) -> dict[str, np.ndarray]:
        """For each label, one repetition: (points, channels)."""
        waves = np.sin(np.pi * np.outer(np.linspace(0, 1, _CURVE_POINTS), _HARMONICS))
        shape = (len(_HARMONICS), len(self.channels))
        return {
            label: (waves @ (np.random.default_rng([self.seed, i, 2]).normal(size=shape) / 2)).astype(np.float32)
            for i, label in enumerate(self.labels)
        }

    def _blocks(self, subject: int, segments: tuple[Segment, ...], sample_count: int) -> Iterator[Block]:
        random, curves = np.random.default_rng([self.seed, subject, 3]), self._curves()
        width, motion, emg = len(self.channels), slice(self.motion_channels), slice(self.motion_channels, None)
        offsets, gains = np.array([random.normal(0, 0.2, width), random.uniform(0.8, 1.25, width)], np.float32)
        spans = np.array([[to_samples(t, self.rate_hz) for t in (s.onset_s, s.end_s)] for s in segments]).reshape(-1, 2)
        for start in range(0, sample_count, block_length(width)):
            stop = min(start + block_length(width), sample_count)
            samples = random.standard_normal((stop - start, width), np.float32) * np.float32(_NOISE)
            for index in np.flatnonzero((spans[:, 0] < stop) & (spans[:, 1] > start)):
                segment, (first, last) = segments[index], spans[index]
                rows = slice(max(first, start) - start, min(last, stop) - start)
                turns = (np.arange(rows.start, rows.stop) + start - first) / (last - first) * (segment.repetitions or 1)
                curve = curves[segment.label][(turns % 1 * _CURVE_POINTS).astype(int)]
                samples[rows, motion] += curve[:, motion]
                samples[rows, emg] *= 1 + 10 * np.abs(curve[:, emg])
            yield Block(start, (samples * gains + offsets) * np.float32(self.amplitude))
