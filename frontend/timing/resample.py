"""Changing a recording's rate, block by block."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from functools import partial

import numpy as np

from actdec.frontend.recording import Block, Recording, block_length


def same_rate(first_hz: float, second_hz: float) -> bool:
    return math.isclose(first_hz, second_hz, rel_tol=1e-9)


def resample(recording: Recording, rate_hz: float) -> Recording:
    """The recording at another rate, with its gaps kept."""
    if same_rate(recording.rate_hz, rate_hz):
        return recording
    count = recording.sample_count
    return replace(
        recording,
        rate_hz=rate_hz,
        blocks=partial(_resampled_blocks, recording, rate_hz),
        sample_count=None if count is None else math.ceil(count / _step(recording.rate_hz, rate_hz)),
    )


class Resampler:
    """Blocks in, blocks out. The output does not depend on how the input is cut, and nothing crosses a gap."""

    def __init__(self, from_hz: float, to_hz: float) -> None:
        from actdec.frontend.timing import sinc  # loads numba

        self._from_hz = from_hz
        self._step = _step(from_hz, to_hz)
        self._reach = math.ceil(sinc.HALF_WIDTH * max(from_hz / to_hz, 1)) + 1  # in input samples
        self._interpolate = partial(sinc.interpolate, step=self._step, table=sinc.filter_table(from_hz / to_hz))
        self._held: Block | None = None  # the input that later output still needs
        self._next_output = 0

    def push(self, block: Block) -> list[Block]:
        if not len(block.samples):
            return []
        held, output = self._held, []
        if held is not None and block.start_sample == held.start_sample + len(held.samples):
            clock = block.clock and block.clock - timedelta(seconds=len(held.samples) / self._from_hz)
            block = Block(held.start_sample, np.concatenate([held.samples, block.samples]), clock)
        else:
            output = self.finish()
            self._next_output = math.ceil(block.start_sample / self._step)
        output += self._emit(block, len(block.samples) - self._reach)
        first_needed = math.floor(self._next_output * self._step) - self._reach - block.start_sample
        rest = block.cut(max(first_needed, 0), len(block.samples), self._from_hz)
        self._held = replace(rest, samples=rest.samples.copy())  # a live source may reuse its buffer
        return output

    def finish(self) -> list[Block]:
        """The output that was waiting for later input."""
        held, self._held = self._held, None
        return [] if held is None else self._emit(held, len(held.samples))

    def _emit(self, block: Block, stop_row: int) -> list[Block]:
        stop = math.ceil((block.start_sample + stop_row) / self._step)
        length = block_length(block.samples.shape[1])
        output = []
        for start in range(self._next_output, stop, length):
            samples = self._interpolate(block.samples, block.start_sample, start, min(length, stop - start))
            offset_s = float(start * self._step - block.start_sample) / self._from_hz
            output.append(Block(start, samples, block.clock and block.clock + timedelta(seconds=offset_s)))
        self._next_output = max(self._next_output, stop)
        return output


def _step(from_hz: float, to_hz: float) -> Fraction:
    """Input samples to each output sample, as a fraction, so that counts come out exact at rates like 51.2 Hz."""
    return Fraction(from_hz / to_hz).limit_denominator(10**9)


def _resampled_blocks(recording: Recording, rate_hz: float) -> Iterator[Block]:
    resampler = Resampler(recording.rate_hz, rate_hz)
    # Going up multiplies the rows; smaller pieces keep the output of one push to about a block.
    length = math.ceil(block_length(len(recording.channels)) * min(recording.rate_hz / rate_hz, 1))
    for block in recording.blocks():
        for start in range(0, len(block.samples), length):
            yield from resampler.push(block.cut(start, start + length, recording.rate_hz))
    yield from resampler.finish()
