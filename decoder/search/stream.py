"""The one decoder, from a recording to its segments. A whole file is a stream that ends."""

from collections.abc import Iterator

from actdec.base import progress
from actdec.base.parallel import ahead, ordered_map
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.segments import OnRejected, SegmentSearch
from actdec.decoder.search.worn import WornOnly
from actdec.frontend.features.context import ContextStream, InContext
from actdec.frontend.features.frames import Frames
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Scaler
from actdec.frontend.intake import Listener
from actdec.frontend.quality.wear import WearWatch
from actdec.frontend.recording import Recording

_VALUES_AT_ONCE = 1 << 20


class FrameStream:
    """Raw frames in; normalised frames out, each part with the context that its scores need."""

    def __init__(self, model: Model, moments: Moments | None) -> None:
        """Without `moments` the stream is live: it is normalised by its past, and its frames do not wait for more."""
        width = len(model.anchors.within)
        width = (width if model.network else model.frontend.stacking.width(width)) + len(model.anchors.means)
        most_frames = max(256, _VALUES_AT_ONCE // width)
        self._scaler = Scaler(model.frontend.normalizer, moments)
        self._context = ContextStream(model.reach, most_frames * 2 // 3 if moments else 1, most_frames)

    def push(self, raw: Frames) -> list[InContext]:
        return self._context.push(self._scaler.push(raw))


def scored_frames(
    model: Model,
    recording: Recording,
    moments: Moments | None,
    jobs: int = 1,
    listener: Listener | None = None,
    wear: WearWatch | None = None,
) -> Iterator[tuple[Frames, Scores]]:
    raw_frames, stream = model.frontend.raw_frames(recording, listener, jobs, wear), FrameStream(model, moments)
    parts = ahead((part for raw in raw_frames for part in stream.push(raw)), jobs)
    return ordered_map(lambda part: (part.frames, model.score(part.around, part.own)), parts, jobs)


def decode_recording(
    model: Model,
    recording: Recording,
    moments: Moments | None,
    jobs: int = 1,
    listener: Listener | None = None,
    on_rejected: OnRejected | None = None,
) -> Iterator[Segment]:
    """Without `moments`, a model that normalises by subject does so by what the stream has shown so far."""
    search, worn, done_s = SegmentSearch(model, recording.zone, on_rejected), WornOnly(model), 0.0
    total_s = recording.sample_count and recording.sample_count / recording.rate_hz
    with progress.task(f"Decoding {recording.name}", total_s) as advance:
        for frames, scores in scored_frames(model, recording, moments, jobs, listener, worn.watch):
            yield from worn.push(search.push(frames, scores))
            now_s = model.frontend.framing.onset_s(frames.stretch, frames.first_frame)
            advance(now_s - done_s)
            done_s = now_s
    yield from worn.push([])
