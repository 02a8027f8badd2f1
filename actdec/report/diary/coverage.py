"""When a recording has samples, when its sensor was worn, and what the clock showed meanwhile."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from actdec.decoder.corpus.clock import LocalClock, Reading, local_clock
from actdec.frontend.quality.incidents import CLOCK_JUMP, GAP, NOT_WORN, Incident
from actdec.frontend.recording import Recording, to_samples

Span = tuple[float, float]  # start and end, in seconds
SLIVER_S = 1.0  # clocks are rounded, so less is neither a recorded day nor an overlap
_LEAST_JUMP_S = 1.0


@dataclass(frozen=True)
class Coverage:
    duration_s: float
    recorded: list[Span]
    worn: list[Span] | None  # None if nobody has looked for time not worn
    clock: LocalClock | None


def coverage_of(recording: Recording, incidents: Sequence[Incident] | None, duration_s: float | None) -> Coverage:
    """From what decoding has noted. The signal is read only if that does not say enough."""
    if duration_s is None and recording.sample_count is not None:
        duration_s = recording.measure_duration_s()
    has_jumps = recording.start_time and any(each.kind == CLOCK_JUMP for each in incidents or ())
    if incidents is None or duration_s is None or has_jumps:
        with_samples, jumps = _read_through(recording)
    else:
        with_samples, jumps = [(0.0, duration_s)], []
    duration_s = with_samples[-1][1] if with_samples else 0.0
    recorded = without(with_samples, _spans_of(incidents or (), GAP))
    return Coverage(
        duration_s,
        recorded,
        None if incidents is None else without(recorded, _spans_of(incidents, NOT_WORN)),
        local_clock(replace(recording, sample_count=to_samples(duration_s, recording.rate_hz)), jumps),
    )


def total_s(spans: Iterable[Span]) -> float:
    return sum(end_s - start_s for start_s, end_s in spans)


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of `spans`, which are in order and apart. The holes may overlap."""
    left, pending = [], sorted(holes, reverse=True)
    for now_s, end_s in spans:
        while pending and pending[-1][0] < end_s:
            hole_start_s, hole_end_s = pending[-1]
            left.append((now_s, hole_start_s))
            now_s = max(now_s, hole_end_s)
            if hole_end_s > end_s:
                break
            pending.pop()
        left.append((now_s, end_s))
    return [(start_s, end_s) for start_s, end_s in left if end_s > start_s]


def _spans_of(incidents: Iterable[Incident], kind: str) -> list[Span]:
    return [(each.onset_s, each.end_s) for each in incidents if each.kind == kind]


def _read_through(recording: Recording) -> tuple[list[Span], list[Reading]]:
    """The time that has samples, and the device's clock after each time that it was set."""
    spans, readings = [], [Reading(0.0, recording.start_time)] if recording.start_time else []
    for block in recording.blocks():
        onset_s = block.start_sample / recording.rate_hz
        spans.append((onset_s, (block.start_sample + len(block.samples)) / recording.rate_hz))
        if readings and block.clock and abs(readings[-1].time_s(block.clock) - onset_s) > _LEAST_JUMP_S:
            readings.append(Reading(onset_s, block.clock))
    return spans, readings[1:]
