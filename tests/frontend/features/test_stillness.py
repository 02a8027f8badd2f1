"""The middle of a long stillness is left out, and every other frame keeps its value and its time."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.features.frames import Frames, Framing, Stretch
from actdec.frontend.features.stillness import StillnessCutter

FRAMING, MARGIN, STRIDE = Framing(10.0, 4, 2), 10, 3
STRETCH = Stretch(50, datetime(2024, 1, 1))


def signal(*lengths):
    """Movement and stillness by turns. The second column numbers the frames."""
    level = np.concatenate([np.zeros(n) if k % 2 else 1.0 + np.arange(n) % 2 for k, n in enumerate(lengths)])
    return np.column_stack([level, np.arange(len(level))]).astype(np.float32)


def kept(values, cuts=(), **keywords):
    """The numbers of the frames in each stretch that comes out."""
    cutter, stretches = StillnessCutter(FRAMING, np.array([0.1, np.inf]), MARGIN, STRIDE, **keywords), [[]]
    parts = [Frames(STRETCH, a, values[a:b]) for a, b in pairwise([0, *sorted(cuts), len(values)])]
    parts.append(Frames(STRETCH, len(values), values[:0], 50 + 2 * len(values) + 2))
    for frames in (out for part in parts for out in cutter.push(part)):
        first, rest = divmod(frames.stretch.start_sample - STRETCH.start_sample, FRAMING.hop_samples)
        assert (rest, first % STRIDE, frames.first_frame) == (0, 0, len(stretches[-1]))
        assert frames.stretch.clock == STRETCH.clock + timedelta(seconds=first * FRAMING.hop_s)
        np.testing.assert_array_equal(frames.values, values[first + frames.first_frame :][: len(frames.values)])
        stretches[-1] += frames.values[:, 1].astype(int).tolist()
        stretches += [[]] * (frames.end_sample is not None)
    assert stretches.pop() == []
    return stretches


def test_two_margins_of_the_start_are_kept_and_one_of_the_end():
    assert kept(signal(5, 95, 8)) == [list(range(25)), list(range(90, 108))]


@pytest.mark.parametrize(
    ("values", "keywords"),
    [
        (signal(5, 20, 8), {}),
        (signal(5, 95, 8), {"is_idle": lambda raw: False}),
        (np.column_stack([0.02 * np.arange(100), np.arange(100)]).astype(np.float32), {}),
        (np.column_stack([np.full(100, np.nan), np.arange(100)]).astype(np.float32), {}),
    ],
    ids=["brief", "a posture", "slow movement", "missing"],
)
def test_nothing_else_is_left_out(values, keywords):
    assert kept(values, **keywords) == [list(range(len(values)))]


@given(st.lists(st.integers(1, 70), min_size=1, max_size=8), st.lists(st.floats(0, 1), max_size=12))
def test_any_blocks_give_the_same_and_all_that_is_near_a_movement_stays(lengths, shares):
    values = signal(*lengths)
    stretches = kept(values)
    assert kept(values, [int(share * len(values)) for share in shares]) == stretches
    for frame in np.flatnonzero(values[:, 0]):
        near = set(range(max(0, frame - MARGIN), min(len(values), frame + MARGIN + 1)))
        assert any(near <= set(own) for own in stretches)
