"""Keeps chosen stretches of a recording's samples, in one pass that ends with the last of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from actdec.frontend.recording import Recording, to_samples

_ENOUGH_HZ = 200  # faster samples are averaged


class Cut(NamedTuple):
    samples: np.ndarray  # (n, channels), NaN where the recording has none
    onset_s: float
    rate_hz: float

    def rows_of(self, span_s: tuple[float, float]) -> tuple[int, int]:
        start, stop = (to_samples(time_s - self.onset_s, self.rate_hz) for time_s in span_s)
        return min(start, len(self.samples)), min(stop, len(self.samples))


def cuts_of(recording: Recording, spans_s: Sequence[tuple[float, float]]) -> Iterator[Cut]:
    """One for each span. They are in the order of their onsets, and may overlap."""
    rate_hz, pooled = recording.rate_hz, max(1, int(recording.rate_hz // _ENOUGH_HZ))
    blocks, held, read = recording.blocks(), [], 0
    for onset_s, end_s in spans_s:
        start, stop = max(0, to_samples(onset_s, rate_hz)), to_samples(end_s, rate_hz)
        while read < stop and (block := next(blocks, None)):
            if (read := block.start_sample + len(block.samples)) > start:
                held.append(block)
        held = [each for each in held if each.start_sample + len(each.samples) > start]
        samples = np.full((max(pooled, min(stop, read) - start), len(recording.channels)), np.nan, np.float32)
        for each in held:
            first, part = max(0, each.start_sample - start), each.samples[max(0, start - each.start_sample) :]
            samples[first : first + len(part)] = part[: max(0, len(samples) - first)]
        whole = samples[: len(samples) // pooled * pooled].reshape(-1, pooled, samples.shape[1])
        yield Cut(whole.mean(axis=1), start / rate_hz, rate_hz / pooled)
