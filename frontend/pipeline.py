"""The fitted frontend, and the stages from a recording to its raw frames."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.stages import Stage, pull
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Normalizer, Piece
from actdec.frontend.features.stacking import Stacking
from actdec.frontend.intake import Checks, Intake, Listener
from actdec.frontend.quality.health import ChannelWatch
from actdec.frontend.quality.movement import MovementMeter
from actdec.frontend.quality.reference import Reference
from actdec.frontend.quality.wear import WearWatch
from actdec.frontend.recording import Recording
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.signal.conditioning import Plan


@dataclass(frozen=True)
class RawFrontend:
    """The part that needs no training: from a recording to the raw measures of its windows."""

    settings: FrontendSettings
    available: tuple[str, ...]  # the training recordings' channels
    framing: Framing

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.settings, self.available, self.framing.rate_hz)

    @property
    def channels(self) -> tuple[str, ...]:
        """Those of a frame. A recording must have `plan.inputs`."""
        return self.plan.channels

    def intake(self, listener: Listener | None = None, wear: WearWatch | None = None) -> Intake:
        return Intake(self.framing, self.settings.measures, self.channels, listener)

    def stages(self, source: Recording, listener: Listener | None = None, wear: WearWatch | None = None) -> list[Stage]:
        """The source's blocks in, raw frames out. Training, files and live streams all begin with these."""
        intake = self.intake(listener, wear)
        return [
            *self.plan.stages(source),  # the model's channels, then its rate, then filters and derived channels
            Stage(intake.push, intake.finish),  # checks of quality, and windows
        ]

    def raw_frames(self, recording: Recording, listener: Listener | None = None, jobs: int = 1) -> Iterator[Frames]:
        return pull(self.stages(recording, listener), recording.blocks(), jobs)


@dataclass(frozen=True)
class Frontend(RawFrontend):
    normalizer: Normalizer
    stuck_s: np.ndarray  # see fit_stuck_s
    reference: Reference | None  # what the training channels looked like
    spreads: np.ndarray  # of each channel's samples in training
    decodes_as_format_1: bool = False  # a long hold of one value is left out even at rest, and time not worn is decoded

    @cached_property
    def stacking(self) -> Stacking:
        return Stacking.of(self.settings)

    def intake(self, listener: Listener | None = None, wear: WearWatch | None = None) -> Intake:
        """`wear`, if given, learns of the time not worn before the frames of that time come out."""
        rate_hz = self.framing.rate_hz
        movement = MovementMeter(self.spreads, rate_hz)
        channels = ChannelWatch(self.stuck_s, rate_hz, movement.cell_s, blanks_any_hold=self.decodes_as_format_1)
        checks = Checks(movement, channels, wear or WearWatch(rate_hz), self.reference)
        return Intake(self.framing, self.settings.measures, self.channels, listener, checks, self.settings.dropout_s)

    def totals(self, recording: Recording, jobs: int = 1) -> np.ndarray:
        frames = self.raw_frames(recording, jobs=jobs)
        return self.normalizer.totals(Piece(part.values, part.end_sample is not None) for part in frames)

    def measure(self, recordings: Iterable[Recording], jobs: int = 1) -> Moments:
        """The moments of one subject's recordings. It reads them, unless the training set's moments are used."""
        if self.normalizer.mode == "train":
            return self.normalizer.prior
        return self.normalizer.moments(np.sum([self.totals(recording, jobs) for recording in recordings], axis=0))

    def normalize(self, raw: np.ndarray, moments: Moments) -> np.ndarray:
        return self.normalizer.scale(self.normalizer.take_logs(raw), moments)
