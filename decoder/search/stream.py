"""The one decoder, from a recording to its segments. A whole file is a stream that ends."""

from collections.abc import Callable, Iterator, Sequence

from actdec.base import progress
from actdec.base.stages import Stage, pull, push
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.segments import OnRejected, SegmentSearch
from actdec.decoder.search.worn import WornOnly
from actdec.frontend.features.context import ContextStream
from actdec.frontend.features.frames import Frames
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Scaler
from actdec.frontend.intake import IncidentLog, Listener
from actdec.frontend.placement.placer import OnVotes
from actdec.frontend.recording import Block, Recording

_VALUES_AT_ONCE = 1 << 20


def decoding_stages(
    model: Model,
    source: Recording,
    moments: Moments | None,
    listener: Listener | None = None,
    on_rejected: OnRejected | None = None,
    on_votes: OnVotes | None = None,
) -> list[Stage]:
    """The whole way from a recording's blocks to its segments, for files, cohorts and live streams alike."""
    search, worn = SegmentSearch(model, source.zone, on_rejected), WornOnly(model)
    return [
        # samples -> raw frames, as if each sensor were worn as in training
        *model.frontend.stages(source, listener, worn.watch, on_votes, is_live=moments is None),
        *_scoring_stages(model, moments),  # -> normalised frames -> the scores of the states
        Stage(lambda scored: [search.push(*scored)]),  # -> the best path -> candidates, judged by the second pass
        Stage(worn.push, lambda: worn.push([])),  # -> the segments in the time that the device was worn
    ]


def decode_recording(
    model: Model,
    recording: Recording,
    moments: Moments | None,
    jobs: int = 1,
    listener: Listener | None = None,
    on_rejected: OnRejected | None = None,
) -> Iterator[Segment]:
    """Without `moments`, a model that normalises by subject does so by what the stream has shown so far."""
    stages = decoding_stages(model, recording, moments, listener, on_rejected)
    yield from pull_recording(stages, recording, recording.blocks(), jobs)


def pull_recording(stages: list[Stage], recording: Recording, blocks: Iterator[Block], jobs: int) -> Iterator[Segment]:
    """Its blocks through the stages, with a progress bar."""
    total_s = recording.sample_count and recording.sample_count / recording.rate_hz
    with progress.task(f"Decoding {recording.name}", total_s) as advance:
        yield from pull(stages, _reporting_progress(blocks, recording.rate_hz, advance), jobs)


def scored_frames(
    model: Model, recording: Recording, moments: Moments | None, jobs: int = 1
) -> Iterator[tuple[Frames, Scores]]:
    """The same way up to the search, for training and alignment, which search in their own ways."""
    return pull([*model.frontend.stages(recording), *_scoring_stages(model, moments)], recording.blocks(), jobs)


class LiveDecoder:
    """For a caller who pushes the samples."""

    def __init__(self, model: Model, channels: Sequence[str], rate_hz: float) -> None:
        source = Recording("stream", tuple(channels), rate_hz, blocks=lambda: iter(()))
        self._stages = decoding_stages(model, source, None, IncidentLog(source.name))

    def push(self, block: Block) -> list[Segment]:
        return push(self._stages, [block])

    def finish(self) -> list[Segment]:
        return push(self._stages, [], ends=True)


def _scoring_stages(model: Model, moments: Moments | None) -> list[Stage]:
    """Without `moments` the stream is live: it is normalised by its past, and its frames do not wait for more."""
    width = len(model.anchors.within)
    values_per_frame = (width if model.network else model.frontend.stacking.width(width)) + len(model.anchors.means)
    most_frames = max(256, _VALUES_AT_ONCE // values_per_frame)
    scaler = Scaler(model.frontend.normalizer, moments)
    context = ContextStream(model.reach, most_frames * 2 // 3 if moments else 1, most_frames)
    return [
        Stage(lambda raw: context.push(scaler.push(raw)), ends_a_thread=True),
        Stage(lambda part: [(part.frames, model.score(part.around, part.own))], is_stateless=True),
    ]


def _reporting_progress(blocks: Iterator[Block], rate_hz: float, advance: Callable[[float], None]) -> Iterator[Block]:
    done = 0
    for block in blocks:
        yield block
        end = block.start_sample + len(block.samples)
        advance((end - done) / rate_hz)
        done = end
