"""The decoder's stages, for a caller who pushes the samples."""

from collections.abc import Sequence

import numpy as np

from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model
from actdec.decoder.search.segments import SegmentSearch
from actdec.decoder.search.stream import FrameStream
from actdec.decoder.search.worn import WornOnly
from actdec.frontend.features.frames import Frames
from actdec.frontend.intake import IncidentLog
from actdec.frontend.recording import Block
from actdec.frontend.signal.channels import match_channels
from actdec.frontend.signal.conditioning import Conditioner
from actdec.frontend.timing.resample import Resampler


class LiveDecoder:
    def __init__(self, model: Model, channels: Sequence[str], rate_hz: float) -> None:
        self._model = model
        self._columns = np.array(match_channels(channels, model.frontend.plan.inputs, "stream"))
        self._resampler = Resampler(rate_hz, model.frontend.framing.rate_hz)
        self._conditioner = Conditioner(model.frontend.plan)
        self._worn = WornOnly(model)
        self._intake = model.frontend.intake(IncidentLog("stream"), self._worn.watch)
        self._frames = FrameStream(model, None)
        self._search = SegmentSearch(model)

    def push(self, block: Block) -> list[Segment]:
        picked = Block(block.start_sample, block.samples.take(self._columns, axis=1), block.clock)
        return self._decode(self._raw_frames(self._resampler.push(picked)))

    def finish(self) -> list[Segment]:
        raw = self._raw_frames(self._resampler.finish())
        raw += [frames for block in self._conditioner.finish() for frames in self._intake.push(block)]
        return self._decode(raw + self._intake.finish())

    def _raw_frames(self, blocks: list[Block]) -> list[Frames]:
        conditioned = (part for block in blocks for part in self._conditioner.push(block))
        return [frames for part in conditioned for frames in self._intake.push(part)]

    def _decode(self, raw: list[Frames]) -> list[Segment]:
        parts = (part for frames in raw for part in self._frames.push(frames))
        scored = ((part.frames, self._model.score(part.around, part.own)) for part in parts)
        return self._worn.push(segment for each in scored for segment in self._search.push(*each))
