"""The one decoder, from a recording to its segments. A whole file is a stream that ends."""

from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from functools import partial

import numpy as np

from actdec.base.affine import Affine
from actdec.base.process import Caller
from actdec.base.stages import Stage, pull, push
from actdec.base.workers import open_workers
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.chunks import chunking_stages, scored, searching_stage
from actdec.decoder.search.segments import SegmentSearch
from actdec.decoder.search.stillness import stillness_stages
from actdec.decoder.search.worn import WornOnly
from actdec.frontend.features.frames import Frames
from actdec.frontend.features.moments import Moments
from actdec.frontend.intake import IncidentLog, Listener
from actdec.frontend.quality.wear import NonWearDetector
from actdec.frontend.recording import Block, Recording

OnRejected = Callable[[Segment], None]  # hears of each candidate that is left out, and of other exercise


def decoding_stages(
    model: Model,
    source: Recording,
    moments: Moments | None,
    listener: Listener | None = None,
    on_rejected: OnRejected | None = None,
) -> list[Stage]:
    """The whole way from a recording's blocks to its segments. `tasks/passes.py` keeps what lies between its steps."""
    frontend, wear, is_live = model.frontend, NonWearDetector(model.frontend.framing.rate_hz), moments is None
    return [
        *frontend.reading_stages(source, listener, wear, is_live=is_live),  # samples -> raw frames
        *frontend.turning_stages(listener, is_live=is_live),  # -> as if each sensor were worn as in training
        *stillness_stages(model),  # -> without the middle of any long stillness
        *chunking_stages(model, is_live=is_live),  # -> chunks of frames, with their context
        *segment_stages(model, moments, source.zone, wear, on_rejected),
    ]


def segment_stages(
    model: Model, moments: Moments | None, zone: tzinfo | None, wear: NonWearDetector, on_rejected: OnRejected | None
) -> list[Stage]:
    worn = WornOnly(model, wear)

    def keep(segment: Segment) -> list[Segment]:
        if not segment.reason and segment.group is None:
            return worn.push([segment])
        if on_rejected:
            on_rejected(segment)
        return []

    return [
        # chunks -> normalised frames -> the states' scores -> the best path -> candidates, each kept or rejected
        searching_stage(model, moments, partial(SegmentSearch, zone=zone)),
        Stage(keep, lambda: worn.push([])),  # -> the segments in the time that the device was worn
    ]


def decode_recording(
    model: Model,
    recording: Recording,
    moments: Moments | None,
    jobs: int = 1,
    listener: Listener | None = None,
    on_rejected: OnRejected | None = None,
) -> Iterator[Segment]:
    """Without `moments` the stream is live, and a model that normalises by subject goes by its past."""
    with open_workers(jobs if moments else 1) as workers:
        yield from pull(decoding_stages(model, recording, moments, listener, on_rejected), recording.blocks(), workers)


def scored_frames(
    model: Model, recording: Recording, moments: Moments | None, jobs: int = 1
) -> Iterator[tuple[Frames, Scores]]:
    """The same way up to the search, for training and alignment, which search in their own ways."""
    stages = [*model.frontend.stages(recording), *chunking_stages(model, is_live=moments is None)]
    with open_workers(jobs) as workers:
        for chunk in pull(stages, recording.blocks(), workers):
            yield from (scored(model, moments, part) for part in chunk)


def warm_up(caller: Caller) -> None:
    """For a new worker. It has imported the search to come here, and numba takes as long again for its first kernel."""
    Affine(np.eye(1), np.zeros(1)).apply(np.zeros((1, 1)))


class LiveDecoder:
    """For a caller who pushes the samples."""

    def __init__(self, model: Model, channels: Sequence[str], rate_hz: float) -> None:
        source = Recording("stream", tuple(channels), rate_hz, blocks=lambda: iter(()))
        self._stages = decoding_stages(model, source, None, IncidentLog(source.name))

    def push(self, block: Block) -> list[Segment]:
        return push(self._stages, [block])

    def finish(self) -> list[Segment]:
        return push(self._stages, [], ends=True)
