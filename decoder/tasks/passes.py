"""The passes over one recording. What a later pass needs is kept in a spool, unless reading it again is quicker."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from actdec.base import progress
from actdec.base.spool import Kept, Spool
from actdec.base.stages import pull
from actdec.base.workers import Workers
from actdec.decoder.adaptation.sampling import LONGEST_WHOLE_S, Sample, may_sample, sampled_sums
from actdec.decoder.adaptation.subjects import has_own_moments
from actdec.decoder.adaptation.unlabelled import exercise_sums
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.grammar import Grammar
from actdec.decoder.model.model import Model
from actdec.decoder.search.chunks import gathering_stages, parting_stage
from actdec.decoder.search.order_checks import naming, warn_of_broken_order
from actdec.decoder.search.stillness import stillness_stages
from actdec.decoder.search.stream import segment_stages
from actdec.decoder.tasks.other_exercise import OtherExercise
from actdec.frontend.features.context import InContext
from actdec.frontend.features.moments import Moments
from actdec.frontend.pipeline import Frontend
from actdec.frontend.placement.detection import FramesWithDetections
from actdec.frontend.placement.placer import Votes
from actdec.frontend.quality.incidents import Incident, IncidentLog
from actdec.frontend.quality.wear import NonWearDetector
from actdec.frontend.readers.families import is_plain_array
from actdec.frontend.recording import Block, Recording
from actdec.frontend.timing.resample import same_rate

_MOST_SAMPLES_A_VALUE = 8  # thinner frames are quickly written


@dataclass
class RecordingResult:
    """All that one recording gave."""

    segments: list[Segment] = field(default_factory=list)
    rejected: list[Segment] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    votes: Votes = field(default_factory=list)
    duration_s: float = 0.0
    other: list[Segment] = field(default_factory=list)  # until they are grouped, and put among the rejected


class Reading:
    """A recording's raw frames, and what is learned while they are read. With a spool, they can be had again."""

    def __init__(
        self,
        frontend: Frontend,
        recording: Recording,
        spool: Spool | None,
        workers: Workers | None,
        other: OtherExercise | None = None,
    ) -> None:
        self.other = other
        self.recording, self.duration_s = recording, (recording.sample_count or 0) / recording.rate_hz
        self.log, self.wear = IncidentLog(recording.name, warns=False), NonWearDetector(frontend.framing.rate_hz)
        frames = self._frames(frontend, workers)
        self.frames: Iterable[FramesWithDetections] = Kept(frames, spool) if spool else frames

    def _frames(self, frontend: Frontend, workers: Workers | None) -> Iterator[FramesWithDetections]:
        yield from pull(frontend.reading_stages(self.recording, self.log, self.wear), self._blocks(), workers)

    def _blocks(self) -> Iterator[Block]:
        end_sample, blocks = 0, self.recording.blocks()
        for block in self.other.overhearing(blocks) if self.other else blocks:
            end_sample = block.start_sample + len(block.samples)
            yield block
        self.duration_s = end_sample / self.recording.rate_hz


class Passes:
    """Over a reading's frames, once they are turned as this model, with its habits, would have them."""

    def __init__(self, model: Model, reading: Reading, spool: Spool, workers: Workers | None) -> None:
        self._model, self._reading, self._workers = model, reading, workers
        self._log, self._votes = IncidentLog(reading.recording.name, warns=False), Votes()
        self._is_read, self._reads_twice = False, _is_quicker_read_twice(model, reading.recording)
        is_kept = has_own_moments(model) and not self._reads_twice
        self._parts: Iterable[InContext] = Kept(self._turned(), spool) if is_kept else self._turned()

    def totals(self) -> np.ndarray:
        frontend, recording = self._model.frontend, self._reading.recording
        if self._reads_twice:
            with progress.task(f"Reading {recording.name}", None):
                return frontend.totals(frontend.raw_frames(recording))
        with self._shown("Reading") as parts:
            return frontend.totals(part.frames for part in parts)

    def sums(self, moments: Moments, earlier: Sample | None) -> Sample:
        """`earlier` is of the pass before."""
        free = replace(self._model.settings, grammar=Grammar())  # a sample of the recording keeps to no order
        model, workers = replace(self._model, settings=free), self._workers
        if may_sample(model) and not self._is_read:
            with self._shown("Reading") as parts:
                deque(parts, maxlen=0)
        if may_sample(model) and self._reading.duration_s > LONGEST_WHOLE_S:
            assert isinstance(self._parts, Kept)
            with progress.task(f"Adapting to {self._reading.recording.name}", None):
                return sampled_sums(model, self._parts, earlier.parts if earlier else None, moments, workers)
        with self._shown("Adapting to") as parts:
            return Sample(exercise_sums(model, pull(gathering_stages(model), parts), moments, workers))

    def decode(self, moments: Moments) -> RecordingResult:
        """Nothing is said of its incidents yet."""
        model, reading, rejected = self._model, self._reading, list[Segment]()
        stages = segment_stages(model, moments, reading.recording.zone, reading.wear, rejected.append)
        with self._shown("Decoding") as parts, naming(reading.recording):
            segments = list(pull([*gathering_stages(model), *stages], parts, self._workers))
        warn_of_broken_order(model, reading.recording, segments)
        for incident in reading.log.incidents:
            self._log(incident)
        other, rejected = reading.other.parted(segments, rejected, self._workers) if reading.other else ([], rejected)
        return RecordingResult(segments, rejected, self._log.incidents, self._votes, reading.duration_s, other)

    def _turned(self) -> Iterator[InContext]:
        model, turning = self._model, self._model.frontend.turning_stages(self._log, self._votes.extend)
        yield from pull([*turning, *stillness_stages(model), parting_stage(model)], self._reading.frames)
        self._is_read = True

    @contextmanager
    def _shown(self, doing: str) -> Iterator[Iterator[InContext]]:
        """The parts, with a progress bar."""

        def parts() -> Iterator[InContext]:
            done_s = 0.0
            for part in self._parts:
                yield part
                advance((onset_s := self._model.frontend.framing.onset_s(part.stretch, part.first_frame)) - done_s)
                done_s = onset_s

        with progress.task(f"{doing} {self._reading.recording.name}", self._reading.duration_s or None) as advance:
            yield parts()


def _is_quicker_read_twice(model: Model, recording: Recording) -> bool:
    """Where only the totals come first, and the frames are many and take no work, as with the paper's preset."""
    frontend, framing = model.frontend, model.frontend.framing
    is_plain = bool(recording.paths) and all(map(is_plain_array, recording.paths))
    is_worked_on = frontend.plan.filters or frontend.plan.derivations or frontend.placement_searches
    are_many = framing.hop_samples <= _MOST_SAMPLES_A_VALUE * len(model.settings.measures)
    is_as_trained = same_rate(recording.rate_hz, framing.rate_hz)
    return is_plain and is_as_trained and are_many and not is_worked_on and not model.settings.adapt
