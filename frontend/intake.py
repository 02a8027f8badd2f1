"""Blocks in, raw frames out, with an account of what went wrong in the recording."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.windows import LONGEST_BRIDGE_S, Windower
from actdec.frontend.quality.health import ChannelWatch
from actdec.frontend.quality.incidents import CLOCK_JUMP, GAP, Incident, IncidentLog, Listener
from actdec.frontend.quality.movement import MovementMeter
from actdec.frontend.quality.own_samples import report_not_worn, without_empty_rows
from actdec.frontend.quality.wear import NonWearDetector
from actdec.frontend.recording import Block

__all__ = ["Checks", "Incident", "IncidentLog", "Intake", "Listener"]


class Checks(NamedTuple):
    """Those that need to know the training data."""

    movement: MovementMeter
    channels: ChannelWatch
    wear: NonWearDetector | None  # None if an earlier stage feeds it, or nobody asks


class Intake:
    def __init__(
        self,
        framing: Framing,
        measures: tuple[str, ...],
        channels: tuple[str, ...],
        listener: Listener | None,
        checks: Checks | None = None,
        dropout_s: float = 0.0,
    ) -> None:
        self._rate_hz, self._channels, self._listener, self._checks = framing.rate_hz, channels, listener, checks
        self._windower = Windower(framing, measures, len(channels), dropout_s)
        self._input_end = self._values_end = 0
        self._stretch_end: int | None = None  # None inside a stretch, and before the first

    def run(self, blocks: Iterable[Block]) -> Iterator[Frames]:
        for block in blocks:
            yield from self.push(block)
        yield from self.finish()

    def push(self, block: Block) -> list[Frames]:
        self._input_end = block.start_sample + len(block.samples)
        frames = []
        for part in without_empty_rows(block, self._rate_hz):
            self._note_gap(part.start_sample)
            self._values_end = part.start_sample + len(part.samples)
            for usable in self._checked(part, self._checks) if self._checks else [part]:
                frames += self._windower.push(usable)
        return self._noted(frames)

    def finish(self) -> list[Frames]:
        frames = self._noted(self._windower.finish())
        self._note_gap(self._input_end)
        if self._checks and self._checks.wear:
            report_not_worn(self._checks.wear.finish(), self._listener)
        return frames

    def _checked(self, block: Block, checks: Checks) -> list[Block]:
        cells = checks.movement.push(block)
        if checks.wear:
            report_not_worn(checks.wear.push(block.start_sample, self._values_end, cells), self._listener)
        blanked, faults = checks.channels.push(block, cells)
        for kind, channel, start, stop in faults:
            self._report(kind, start, stop, self._channels[channel])
        return [block] if blanked.samples is block.samples else without_empty_rows(blanked, self._rate_hz)

    def _noted(self, frames: list[Frames]) -> list[Frames]:
        for part in frames:
            start = part.stretch.start_sample
            if self._stretch_end is not None and not self._is_gap(self._stretch_end, start):
                self._report(CLOCK_JUMP, start, start)
            self._stretch_end = part.end_sample
        return frames

    def _note_gap(self, stop: int) -> None:
        if self._is_gap(self._values_end, stop):
            self._report(GAP, self._values_end, stop)

    def _is_gap(self, start: int, stop: int) -> bool:
        return stop - start > LONGEST_BRIDGE_S * self._rate_hz

    def _report(self, kind: str, start: int, stop: int, channel: str = "") -> None:
        if self._listener:
            self._listener(Incident(kind, start / self._rate_hz, stop / self._rate_hz, channel))
