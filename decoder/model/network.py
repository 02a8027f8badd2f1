"""The dilated convolutional network that scores the HMM states, as in Kaldi's TDNN recipes.

`stride` frames make one step. With h the hidden layer, which is zero before the first step and after the last:

    h[t]  = first . frames of step t
    h[t] += max(0, block . [h[t + tap] for each of the block's taps])        for each block in turn
    scores of the frames of step t = last . h[t]

The units may lie in groups, each of which taps only its own. That is the mean of several networks, run as one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.affine import PANEL_ROWS, Affine, from_lanes, multiply, to_lanes
from actdec.base.compiled import kernel
from actdec.base.lanes import LANES, load, maximum, spread, store

MOST_TAP_STEPS = 1024  # a damaged file must not ask for a huge context


@dataclass(frozen=True)
class Network:
    stride: int
    first: Affine  # (stride * frame width, width)
    blocks: tuple[Affine, ...]  # each (taps * width / groups, width)
    taps: np.ndarray  # (blocks, taps) in steps
    last: Affine  # (width, stride * states)

    @classmethod
    def mean_of(cls, members: Sequence["Network"]) -> "Network":
        def side_by_side(*layers: Affine) -> Affine:
            return Affine(np.hstack([each.matrix for each in layers]), np.hstack([each.offset for each in layers]))

        first, *blocks = map(side_by_side, *((each.first, *each.blocks) for each in members))
        matrix = np.vstack([each.last.matrix for each in members]) / np.float32(len(members))
        last = Affine(matrix, np.mean([each.last.offset for each in members], axis=0))
        return cls(members[0].stride, first, tuple(blocks), members[0].taps, last)

    @property
    def group_count(self) -> int:
        return max(1, self.taps.shape[-1] * len(self.first.offset) // max(1, len(self.blocks[0].matrix)))

    @property
    def frames_before(self) -> int:
        """How many frames before its own step a score depends on."""
        return -int(self.taps.min(axis=1).sum()) * self.stride

    @property
    def frames_after(self) -> int:
        return int(self.taps.max(axis=1).sum()) * self.stride

    def score(self, frames: np.ndarray) -> np.ndarray:
        """frames (n, frame width) -> (n, states) float32. The last frame is held to fill its step."""
        scores = self._through(self.last, frames)
        return scores.reshape(len(scores) * self.stride, len(self.last.offset) // self.stride)[: len(frames)]

    def hidden(self, frames: np.ndarray) -> np.ndarray:
        """The last hidden layer, (steps, width)."""
        return self._through(self._identity, frames)

    def fits(self, frame_width: int, state_count: int) -> bool:
        width, layers = len(self.first.offset), (self.first, *self.blocks, self.last)
        inner = [(self.taps.shape[-1] * (width // self.group_count), width)] * len(self.taps)
        shapes = [(self.stride * frame_width, width), *inner, (width, self.stride * state_count)]
        return (
            isinstance(self.stride, int)
            and self.taps.ndim == 2
            and width % self.group_count == 0
            and self.taps.dtype.kind == "i"
            and [layer.matrix.shape for layer in layers] == shapes
            and all(layer.offset.shape == layer.matrix.shape[1:] for layer in layers)
            and bool(min(width, self.taps.size) > 0 and (self.taps == 0).any(axis=1).all())
            and bool(-MOST_TAP_STEPS <= self.taps.min() <= self.taps.max() <= MOST_TAP_STEPS)
        )

    def _through(self, last: Affine, frames: np.ndarray) -> np.ndarray:
        filled = np.concatenate([frames, *[frames[-1:]] * (-len(frames) % self.stride)], dtype=np.float32)
        steps = filled.reshape(-1, len(self.first.matrix))
        outputs = np.empty((len(steps), len(last.offset)), np.float32)
        _run(steps, self.first.panels, self._block_panels, self.taps, last.panels, outputs)
        return outputs

    @cached_property
    def _identity(self) -> Affine:
        return Affine(np.eye(len(self.first.offset)), np.zeros_like(self.first.offset))

    @cached_property
    def _block_panels(self) -> np.ndarray:
        def by_group(block: Affine) -> list[np.ndarray]:
            parts = (np.split(each, self.group_count, axis=-1) for each in (block.matrix, block.offset))
            return [group.panels for group in map(Affine, *parts)]

        return np.array([by_group(block) for block in self.blocks])


@kernel
def _run(
    steps: np.ndarray, first: np.ndarray, blocks: np.ndarray, taps: np.ndarray, last: np.ndarray, scores: np.ndarray
) -> None:
    """A hidden layer is (units, margin + steps + margin), so that a tap is a load from further along its rows."""
    count, width, units = len(steps), last.shape[1] - 1, len(first) * PANEL_ROWS
    margin = (np.abs(taps).max() // LANES + 1) * LANES
    length = 2 * margin + (count // LANES + 1 | 1) * LANES  # an odd number of cache lines, or rows evict each other
    hidden, changed = np.zeros((units, length), np.float32), np.zeros((units, length), np.float32)
    inputs, products = np.zeros((steps.shape[1], LANES), np.float32), np.empty((units, LANES), np.float32)
    for t in range(0, count, LANES):
        to_lanes(steps, t, len(inputs), inputs)
        multiply(first, inputs, products)
        for unit in range(width):
            store(hidden, unit * length + margin + t, load(products, unit * LANES))
    size, tapped = width // blocks.shape[1], np.empty((taps.shape[1] * width, LANES), np.float32)
    for block in range(len(blocks)):
        hidden[:, margin + count :] = 0.0
        for group in range(blocks.shape[1]):
            for t in range(margin, margin + count, LANES):
                origin = group * size * length + t
                for k in range(taps.shape[1]):
                    for unit in range(size):
                        store(tapped, (k * size + unit) * LANES, load(hidden, origin + unit * length + taps[block, k]))
                multiply(blocks[block, group], tapped[: taps.shape[1] * size], products)
                for unit in range(size):
                    at = origin + unit * length
                    store(changed, at, load(hidden, at) + maximum(load(products, unit * LANES), spread(0.0)))
        hidden, changed = changed, hidden
    outputs = np.empty((len(last) * PANEL_ROWS, LANES), np.float32)
    for t in range(0, count, LANES):
        for unit in range(width):
            store(tapped, unit * LANES, load(hidden, unit * length + margin + t))
        multiply(last, tapped[:width], outputs)
        from_lanes(outputs, scores, t)
