from itertools import pairwise

import numpy as np
import pytest

from actdec.decoder.kinematics.cutting import cuts_of
from actdec.frontend.recording import Block, Recording


@pytest.mark.parametrize("seed", range(10))
def test_cuts_hold_their_samples_however_the_blocks_fall_and_reading_ends_with_the_last(seed):
    random, whole, read = np.random.default_rng(seed), np.full((1000, 1), np.nan, np.float32), []
    edges = np.unique([0, *random.integers(0, 900, 30), 900, 950, 1000])
    kept = [(a, b) for a, b in pairwise(edges) if a >= 900 or random.random() < 0.8]
    for start, stop in kept:
        whole[start:stop, 0] = np.arange(start, stop)

    def blocks():
        for start, stop in kept:
            read.append(start)
            yield Block(start, whole[start:stop])

    spans = [(start, start + random.integers(1, 200)) for start in np.sort(random.integers(0, 700, 8))]
    cuts = cuts_of(Recording("a", ("angle",), 10.0, blocks), [(a / 10, b / 10) for a, b in spans])
    for (start, stop), cut in zip(spans, cuts, strict=True):
        np.testing.assert_array_equal(cut.samples, whole[start:stop])
    assert len(read) == len(set(read)) and 950 not in read
