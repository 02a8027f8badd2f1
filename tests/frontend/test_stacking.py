import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.frames import Frames, Stretch
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.stacking import Stacker, Stacking


@given(st.integers(0, 3), st.integers(1, 4), st.booleans(), st.integers(1, 20), st.lists(st.integers(0, 20)))
def test_stream_matches_the_definition(context, step, deltas, length, cuts):
    values = np.random.default_rng(0).normal(size=(length, 2)).astype(np.float32)
    features = ("mean", "delta") if deltas else ("mean",)
    stacker = Stacker(Stacking.of(FrontendSettings(features=features, context=context, context_step=step)))

    def at(t):
        return values[np.clip(t, 0, length - 1)]

    def with_delta(t):
        return [*at(t), *((at(t + 1) - at(t - 1)) / 2 if deltas else [])]

    expected = [[x for n in range(-context, context + 1) for x in with_delta(t + n * step)] for t in range(length)]
    for _ in range(2):  # a second stretch starts afresh
        parts = [stacker.push(Frames(Stretch(0), 0, part)) for part in np.split(values, sorted(cuts))]
        parts.append(stacker.push(Frames(Stretch(0), length, values[:0], end_sample=1)))
        np.testing.assert_allclose(np.concatenate([part.values for part in parts]), expected)
