"""The fitted frontend, and the stages from a recording to its raw frames."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from actdec.base.names import are_default
from actdec.base.stages import Stage, pull
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Normalizer, Piece
from actdec.frontend.features.stacking import Stacking
from actdec.frontend.intake import Checks, Intake, Listener
from actdec.frontend.placement.classifier import PlacementClassifier
from actdec.frontend.placement.detection import detection_stages
from actdec.frontend.placement.placer import OnVotes, Placer
from actdec.frontend.placement.search import SensorSearch, sensor_searches
from actdec.frontend.placement.sensor import Sensor, inertial_sensors
from actdec.frontend.quality.health import ChannelWatch
from actdec.frontend.quality.incidents import CONVERTED, Incident
from actdec.frontend.quality.mismatch import MismatchDetector
from actdec.frontend.quality.movement import MovementMeter
from actdec.frontend.quality.own_samples import OwnStillness
from actdec.frontend.quality.reference import Reference
from actdec.frontend.quality.wear import NonWearDetector
from actdec.frontend.recording import Block, Counts, Recording
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.signal.channels import find_channels
from actdec.frontend.signal.conditioning import Plan
from actdec.frontend.signal.conversion import Converter
from actdec.frontend.signal.inputs import InputPicker
from actdec.frontend.signal.saturation import Clipper
from actdec.frontend.signal.sensors import find_triads
from actdec.frontend.signal.trained_units import TrainedUnits
from actdec.frontend.timing.resample import same_rate


@dataclass(frozen=True)
class RawFrontend:
    """The part that needs no training: from a recording to the raw measures of its windows."""

    settings: FrontendSettings
    available: tuple[str, ...]  # the training recordings' channels
    framing: Framing
    units: TrainedUnits | None = field(default=None, kw_only=True)  # before format 3, nothing is converted
    placement_classifiers: tuple[PlacementClassifier, ...] = field(default=(), kw_only=True)

    @staticmethod
    def of(settings: FrontendSettings, recordings: Sequence[Recording], framing: Framing) -> "RawFrontend":
        """For training: the first recording names the channels, and all are brought to the same units."""
        plain = RawFrontend(settings, recordings[0].channels, framing)
        settings.is_measured(plain.channels)  # refuses a misspelt channel before any signal is read
        return replace(plain, units=TrainedUnits.fit(recordings, plain.plan.inputs))

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.settings, self.available, self.framing.rate_hz)

    @property
    def channels(self) -> tuple[str, ...]:
        """Those of a frame. A recording must have `plan.inputs`."""
        return self.plan.channels

    @property
    def input_units(self) -> tuple[str, ...] | None:
        return self.units.names if self.units else None

    @cached_property
    def sensors(self) -> list[Sensor]:
        """Those whose frames can be turned. A derived channel would not turn with them."""
        if self.plan.derivations or self.settings.measures[0] != "mean":
            return []
        unit_of = dict(zip(self.plan.inputs, self.input_units or (), strict=False))
        is_bare_accelerometer = len(self.channels) == 3 and are_default(self.channels) and all(unit_of.values())
        names = ("x", "y", "z") if is_bare_accelerometer else self.channels
        return inertial_sensors(find_triads(names, [unit_of.get(name, "") for name in self.channels]), len(names))

    def stages(
        self, source: Recording, listener: Listener | None = None, wear: NonWearDetector | None = None
    ) -> list[Stage]:
        """The source's blocks in, raw frames out. Training, files and live streams all begin with these.

        `wear`, if given, learns of the time not worn before the frames of that time come out.
        """
        own_checks, intake = self._checks(source, listener, wear)
        return [
            *self._input_stages(source, listener),  # the model's inputs, in its units and range
            *own_checks,  # stillness, if the next stages would hide it
            *self.plan.stages(source.rate_hz),  # the model's rate, then filters and derived channels
            Stage(intake.push, intake.finish),  # checks of quality, and windows
        ]

    def raw_frames(self, recording: Recording, listener: Listener | None = None) -> Iterator[Frames]:
        return pull(self.stages(recording, listener), recording.blocks())

    def picker(self, source: Recording, *, tells: bool = True) -> InputPicker:
        with_gravity = self.units.with_gravity if self.units else ()
        indices, note = find_channels(source, self.plan.inputs, self.input_units, with_gravity)
        if note and tells:
            source.say_once(note)
        return InputPicker(source, indices, with_gravity)

    @property
    def _input_spreads(self) -> dict[int, float]:
        return {}

    def _input_stages(self, source: Recording, listener: Listener | None) -> list[Stage]:
        picker = self.picker(source)
        pick, source = Stage(picker.push, picker.finish), picker.inputs
        if source.counts and not any(self.input_units or ()):  # the model was trained when those were read as they are
            return [pick, Stage(partial(_as_counts, source.counts))]
        if not self.units:
            return [pick]
        on_converted = listener and partial(_tell_of_conversion, listener)
        likely = self.units.likely(self.plan.inputs, self._input_spreads)
        converter = Converter(source, self.plan.inputs, self.units, on_converted, likely)
        clippers = [
            Clipper(source, self.plan.inputs, triad, range_g, self.units.names[triad[0]], on_converted)
            for triad, range_g in zip(self.units.with_gravity, self.units.ranges_g, strict=True)
            if range_g
        ]

        def clipped(block: Block) -> list[Block]:
            for clipper in (each for each in clippers if each.columns not in converter.lack_gravity):
                (block,) = clipper.push(block)
            return [block]

        return [pick, Stage(converter.push, converter.finish), Stage(clipped)]

    def _checks(
        self, source: Recording, listener: Listener | None, wear: NonWearDetector | None
    ) -> tuple[list[Stage], Intake]:
        return [], Intake(self.framing, self.settings.measures, self.channels, listener)


def _tell_of_conversion(listener: Listener, conversion: str, onset_s: float, end_s: float) -> None:
    listener(Incident(CONVERTED, onset_s, end_s, conversion))


def _as_counts(counts: Counts, block: Block) -> list[Block]:
    return [replace(block, samples=block.samples * counts.per_g + counts.zero)]


@dataclass(frozen=True)
class Frontend(RawFrontend):
    normalizer: Normalizer
    stuck_s: np.ndarray  # see fit_stuck_s
    reference: Reference | None  # what the training channels looked like
    spreads: np.ndarray  # of each channel's samples in training
    decodes_as_format_1: bool = False  # a long hold of one value is left out even at rest, and time not worn is decoded
    habits: tuple[np.ndarray, ...] = ()  # one person's costs for each of `placement_searches`; never stored

    @cached_property
    def stacking(self) -> Stacking:
        return Stacking.of(self.settings)

    @cached_property
    def placement_searches(self) -> tuple[SensorSearch, ...]:
        searches = sensor_searches(self.sensors, self.placement_classifiers, self.settings.placement)
        return tuple(replace(each, costs=costs) for each, costs in zip(searches, self.habits, strict=False)) or searches

    def stages(
        self,
        source: Recording,
        listener: Listener | None = None,
        wear: NonWearDetector | None = None,
        *,
        is_live: bool = False,
    ) -> list[Stage]:
        return [
            *self.reading_stages(source, listener, wear, is_live=is_live),
            *self.turning_stages(listener, is_live=is_live),
        ]

    def reading_stages(
        self, source: Recording, listener: Listener | None, wear: NonWearDetector | None, *, is_live: bool = False
    ) -> list[Stage]:
        """Blocks in, and raw frames out, with the evidence of how each sensor is worn. No habit changes these."""
        return [*super().stages(source, listener, wear), *self._detection_stages(is_live=is_live)]

    def turning_stages(
        self, listener: Listener | None = None, on_votes: OnVotes | None = None, *, is_live: bool = False
    ) -> list[Stage]:
        """Then each sensor is turned to how it was worn in training, and what is still unlike that is told."""
        placer = Placer(self.placement_searches, self.framing, listener, on_votes, is_live=is_live)
        stages = [Stage(placer.push, placer.finish)]
        if listener and self.reference:
            mismatches = MismatchDetector(self.reference, self.framing, self.channels, listener)
            stages.append(Stage(mismatches.push, mismatches.finish))
        return stages

    def placing_stages(self, on_votes: OnVotes | None = None) -> list[Stage]:
        """For raw frames that another frontend has read."""
        return [*self._detection_stages(is_live=False), *self.turning_stages(on_votes=on_votes)]

    def _detection_stages(self, *, is_live: bool) -> list[Stage]:
        classifiers = [search.classifier for search in self.placement_searches if search.classifier]
        return detection_stages(classifiers, self.framing, is_live=is_live)

    def _checks(
        self, source: Recording, listener: Listener | None, wear: NonWearDetector | None
    ) -> tuple[list[Stage], Intake]:
        rate_hz, own_checks = self.framing.rate_hz, []
        wear = wear or (NonWearDetector(rate_hz) if listener else None)
        is_resampled = not same_rate(source.rate_hz, rate_hz)
        if wear and (is_resampled or self.plan.smooths) and self._input_spreads:
            stillness = OwnStillness(source, self._input_spreads, wear, listener)
            own_checks, wear = [Stage(stillness.push, stillness.finish)], None
        is_interpolated = is_resampled or source.is_interpolated
        movement = MovementMeter(self.spreads, rate_hz, is_interpolated=is_interpolated)
        channels = ChannelWatch(self.stuck_s, rate_hz, movement.cell_s, blanks_any_hold=self.decodes_as_format_1)
        checks = Checks(movement, channels, wear)
        measures, dropout_s = self.settings.measures, self.settings.dropout_s
        return own_checks, Intake(self.framing, measures, self.channels, listener, checks, dropout_s)

    @property
    def _input_spreads(self) -> dict[int, float]:
        """By column. An input that only serves to derive a channel has none."""
        by_name = dict(zip(self.channels, self.spreads.tolist(), strict=True))
        return {column: by_name[name] for column, name in enumerate(self.plan.inputs) if name in by_name}

    def totals(self, raw: Iterable[Frames]) -> np.ndarray:
        return self.normalizer.totals(Piece(part.values, part.end_sample is not None) for part in raw)

    def measure(self, recordings: Iterable[Recording]) -> Moments:
        """The moments of one subject's recordings. It reads them, unless the training set's moments are used."""
        if self.normalizer.mode == "train":
            return self.normalizer.prior
        return self.normalizer.moments(np.sum([self.totals(self.raw_frames(each)) for each in recordings], axis=0))

    def normalize(self, raw: np.ndarray, moments: Moments) -> np.ndarray:
        return self.normalizer.scale(self.normalizer.take_logs(raw), moments)
