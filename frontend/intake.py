"""Blocks in, raw frames out, with an account of what went wrong in the recording."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from actdec.frontend.frames import Frames, Framing
from actdec.frontend.health import ChannelWatch
from actdec.frontend.mismatch import find_mismatches
from actdec.frontend.profile import ProfileSums, Reference
from actdec.frontend.recording import Block
from actdec.frontend.windows import LONGEST_BRIDGE_S, Windower

log = logging.getLogger(__name__)

GAP, CLOCK_JUMP, UNLIKE = "gap", "clock jump", "unlike training"
_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Incident:
    kind: str  # gap, clock jump, missing, stuck or unlike training
    onset_s: float
    end_s: float
    channel: str = ""  # for a channel that is unlike its training data, the whole finding

    def describe(self) -> str:
        if self.kind == UNLIKE:
            return f"unlike the training data: {self.channel}."
        if self.kind == GAP:
            return f"no usable samples from {self.onset_s:.2f} to {self.end_s:.2f} s; either side is decoded by itself"
        if self.kind == CLOCK_JUMP:
            return f"the clock jumps at {self.onset_s:.2f} s; onsets run on, and clock times follow the file"
        return f"channel {self.channel!r} is {self.kind} from {self.onset_s:.2f} s; carrying on with the others"


# Hears of an incident as soon as it is noticed, and again, with the same onset, whenever it has grown.
Listener = Callable[[Incident], None]


class IncidentLog:
    """A listener that keeps each incident at its full length, and warns of the first few of each kind."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._latest: dict[tuple[float, str, str], Incident] = {}
        self._counts: Counter[str] = Counter()

    def __call__(self, incident: Incident) -> None:
        key = (incident.onset_s, incident.kind, incident.channel)
        if key not in self._latest:
            self._counts[incident.kind] += 1
            if self._counts[incident.kind] <= _MOST_WARNINGS:
                log.warning("%s: %s", self._name, incident.describe())
            elif self._counts[incident.kind] == _MOST_WARNINGS + 1:
                log.warning("%s: more incidents of the kind %r follow", self._name, incident.kind)
        self._latest[key] = incident

    @property
    def incidents(self) -> list[Incident]:
        return [self._latest[key] for key in sorted(self._latest)]


class Intake:
    def __init__(
        self,
        framing: Framing,
        measures: tuple[str, ...],
        channels: tuple[str, ...],
        stuck_s: np.ndarray | None,
        listener: Listener | None,
        reference: Reference | None = None,
    ) -> None:
        self._reference = reference
        self._profile = ProfileSums(framing, reference.variances) if reference and listener else None
        self._rate_hz, self._channels, self._listener = framing.rate_hz, channels, listener
        self._windower = Windower(framing, measures, len(channels))
        self._watch = None if stuck_s is None else ChannelWatch(stuck_s, framing.rate_hz)
        self._input_end = 0
        self._stretch_end: int | None = 0  # None inside a stretch

    def run(self, blocks: Iterable[Block]) -> Iterator[Frames]:
        for block in blocks:
            yield from self.push(block)
        yield from self.finish()

    def push(self, block: Block) -> list[Frames]:
        self._input_end = block.start_sample + len(block.samples)
        frames = []
        for part in self._without_empty_rows(block):
            runs: list[tuple[str, int, int, int]] = []
            if self._watch:
                part, runs = self._watch.push(part)
            for kind, channel, start, stop in runs:
                self._report(kind, start, stop, self._channels[channel])
            for usable in self._without_empty_rows(part) if runs else [part]:
                frames += self._windower.push(usable)
        return self._noting_gaps(frames)

    def finish(self) -> list[Frames]:
        frames = self._noting_gaps(self._windower.finish())
        if self._stretch_end is not None and self._is_gap(self._stretch_end, self._input_end):
            self._report(GAP, self._stretch_end, self._input_end)
        if self._profile and self._reference:
            for finding in find_mismatches(self._reference, self._profile, self._channels):
                self._report(UNLIKE, 0, self._input_end, finding)
        return frames

    def _without_empty_rows(self, block: Block) -> list[Block]:
        """Rows in which no channel has a value become gaps."""
        if np.isfinite(block.samples[:, 0]).all():
            return [block] if len(block.samples) else []
        filled = np.isfinite(block.samples).any(axis=1)
        edges = np.flatnonzero(np.diff(filled, prepend=False, append=False)).tolist()
        return [block.cut(start, stop, self._rate_hz) for start, stop in zip(edges[::2], edges[1::2], strict=True)]

    def _noting_gaps(self, frames: list[Frames]) -> list[Frames]:
        for part in frames:
            end, start = self._stretch_end, part.stretch.start_sample
            if end is not None and self._is_gap(end, start):
                self._report(GAP, end, start)
            elif end:
                self._report(CLOCK_JUMP, start, start)
            self._stretch_end = part.end_sample
            if self._profile:
                self._profile.add(part.values)
        return frames

    def _is_gap(self, start: int, stop: int) -> bool:
        return stop - start > LONGEST_BRIDGE_S * self._rate_hz

    def _report(self, kind: str, start: int, stop: int, channel: str = "") -> None:
        if self._listener:
            self._listener(Incident(kind, start / self._rate_hz, stop / self._rate_hz, channel))
