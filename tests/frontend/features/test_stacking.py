import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.features.context import ContextStream, Reach
from actdec.frontend.features.frames import Frames, Stretch
from actdec.frontend.features.stacking import Stacking
from actdec.frontend.settings import FrontendSettings


@given(st.integers(0, 3), st.integers(1, 4), st.booleans(), st.integers(1, 20), st.lists(st.integers(0, 20)))
def test_stream_matches_the_definition(context, step, deltas, length, cuts):
    values = np.random.default_rng(0).normal(size=(length, 2)).astype(np.float32)
    features = ("mean", "delta") if deltas else ("mean",)
    stacking = Stacking.of(FrontendSettings(features=features, context=context, context_step=step))
    stream = ContextStream(Reach(stacking.reach, stacking.reach), least_frames=2, most_frames=7)

    def at(t):
        return values[np.clip(t, 0, length - 1)]

    def with_delta(t):
        return [*at(t), *((at(t + 1) - at(t - 1)) / 2 if deltas else [])]

    expected = [[x for n in range(-context, context + 1) for x in with_delta(t + n * step)] for t in range(length)]
    for _ in range(2):  # a second stretch starts afresh
        starts = [0, *sorted(min(cut, length) for cut in cuts)]
        pushed = [Frames(Stretch(0), *each) for each in zip(starts, np.split(values, starts[1:]), strict=True)]
        parts = [part for each in [*pushed, Frames(Stretch(0), length, values[:0], 1)] for part in stream.push(each)]
        np.testing.assert_allclose(np.concatenate([stacking.features(p.around, p.own) for p in parts]), expected)
        assert [part.frames.end_sample for part in parts] == [*[None] * (len(parts) - 1), 1]
