"""The finder's whole way, from a recording to its sets. A whole file is a stream that ends."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from actdec.base.stages import Stage, push
from actdec.decoder.finder.claims import NO_CLAIMS, Claims
from actdec.decoder.finder.model import DROPOUT_S, Finder
from actdec.decoder.finder.search import SetSearch
from actdec.decoder.search.chunks import chunks_of_parts, shared_search
from actdec.frontend.features.context import ContextStream
from actdec.frontend.features.frames import Frames
from actdec.frontend.features.recurrence import FRAMING, MEASURES, STEP_FRAMES
from actdec.frontend.features.stillness import StillnessCutter
from actdec.frontend.intake import Intake, Listener
from actdec.frontend.quality.own_samples import OwnStillness
from actdec.frontend.quality.wear import NonWearDetector
from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.accelerometers import NoAccelerometer, find_accelerometers
from actdec.frontend.signal.inputs import InputPicker
from actdec.frontend.timing.resample import Resampler, same_rate

_LEAST_RATE_HZ = 10
_RATE_TOLERANCE = 0.9  # devices run slower than they are set to
_OPENING_S = 60.0  # from which the accelerometers are told. No set is final sooner
_SPREAD_G = 0.4  # of a worn sensor's axis, beside which its stillness is judged
_STILL_G, _STILL_MARGIN_S = 0.04, 30.0  # a smaller movement is lost in the noise that the features allow for
_PART_FRAMES, _LIVE_PART_FRAMES = 1 << 15, 32


def finding_stages(
    finder: Finder, source: Recording, listener: Listener | None = None, *, is_live: bool = False
) -> list[Stage]:
    """Blocks in, and a `Finding` out for each candidate."""
    return [*chunk_stages(finder, source, listener, is_live=is_live), set_stage(finder, source)]


def chunk_stages(
    finder: Finder, source: Recording, listener: Listener | None = None, *, is_live: bool = False
) -> list[Stage]:
    """Samples -> the frames of each accelerometer, less any long stillness -> chunks of those, with their context."""
    parts = Stage(ContextStream(finder.reach, _LIVE_PART_FRAMES if is_live else _PART_FRAMES, _PART_FRAMES).push)
    chunks = [Stage(lambda part: [[part]])] if is_live else chunks_of_parts(finder.reach, _PART_FRAMES)
    return [*frame_stages(source, listener), parts, *chunks]


def set_stage(finder: Finder, source: Recording, claims: Claims = NO_CLAIMS) -> Stage:
    """Chunks -> scores -> the best path -> counted sets. Most of those that `claims` cover are left out."""
    return shared_search(finder.score, partial(SetSearch, source.zone, claims=claims))


def frame_stages(source: Recording, listener: Listener | None) -> list[Stage]:
    if source.rate_hz < _RATE_TOLERANCE * _LEAST_RATE_HZ:
        raise NoAccelerometer(
            f"{source.origin}: has {source.rate_hz:g} samples a second, and the built-in finder needs "
            f"{_LEAST_RATE_HZ}. Export the raw signal, and not counts for each epoch; or correct the rate with --rate."
        )
    reader = _FrameReader(source, listener)
    return [Stage(reader.push, reader.finish)]


class _FrameReader:
    """The first blocks wait, until they have shown which channels to read."""

    def __init__(self, source: Recording, listener: Listener | None) -> None:
        self._source, self._listener, self._opening_rows = source, listener, round(_OPENING_S * source.rate_hz)
        self._held: list[Block] = []
        self._stages: list[Stage] = []

    def push(self, block: Block) -> Iterator[Frames]:
        if self._stages:
            yield from push(self._stages, [block])
            return
        self._held.append(replace(block, samples=block.samples.copy()))  # a live source may reuse its buffer
        if sum(len(each.samples) for each in self._held) >= self._opening_rows:
            yield from self._begin()

    def finish(self) -> list[Frames]:
        return [*(self._begin() if self._held else ()), *push(self._stages, [], ends=True)]

    def _begin(self) -> list[Frames]:
        source, held, self._held = self._source, self._held, []
        sensors = find_accelerometers(source, np.concatenate([each.samples for each in held])[: self._opening_rows])
        columns = [column for sensor in sensors for column in sensor.columns]
        zeros = np.array([sensor.zero for sensor in sensors], np.float32).repeat(3)
        gravities = np.repeat([sensor.gravity for sensor in sensors], 3)
        in_doubt = tuple((3 * n, 3 * n + 1, 3 * n + 2) for n, sensor in enumerate(sensors) if sensor.has_others)
        picker = InputPicker(source, columns, in_doubt)
        self._stages = [Stage(picker.push, picker.finish)]
        if self._listener:
            spreads = dict(enumerate(_SPREAD_G * gravities))
            stillness = OwnStillness(source, spreads, NonWearDetector(source.rate_hz), self._listener)
            self._stages.append(Stage(stillness.push, stillness.finish))
        if zeros.any():
            self._stages.append(Stage(lambda block: [replace(block, samples=block.samples - zeros)]))
        if not same_rate(source.rate_hz, FRAMING.rate_hz):
            resampler = Resampler(source.rate_hz, FRAMING.rate_hz)
            self._stages.append(Stage(resampler.push, resampler.finish))
        names = tuple(source.channels[column] for column in columns)
        intake = Intake(FRAMING, MEASURES, names, self._listener, dropout_s=DROPOUT_S)
        tolerances = np.tile(_STILL_G * gravities, len(MEASURES))
        cutter = StillnessCutter(FRAMING, tolerances, FRAMING.count_frames(_STILL_MARGIN_S), STEP_FRAMES)
        self._stages += [Stage(intake.push, intake.finish), Stage(cutter.push)]
        return push(self._stages, held)
