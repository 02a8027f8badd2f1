import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.frontend.features.context import ContextStream, Reach
from actdec.frontend.features.frames import Frames, Stretch
from actdec.frontend.features.spans import span_measures
from actdec.frontend.features.stacking import Stacking
from actdec.frontend.settings import FrontendSettings


@pytest.mark.parametrize("channel_count", [1, 2, 5])
def test_a_span_equals_numpy(channel_count):
    random = np.random.default_rng(channel_count)
    frames = (30 * random.normal(size=(60, 2 * channel_count)).cumsum(axis=0)).astype(np.float32)
    (found,) = span_measures(frames, np.array([25]), 18, channel_count)
    span, own = frames[7:43], frames[7:43, :channel_count]
    changes = np.sqrt(np.mean(np.diff(frames[7:44, :channel_count], axis=0) ** 2, axis=0))
    correlations = np.atleast_2d(np.corrcoef(own.T))
    expected = [span.reshape(6, 6, -1).mean(axis=1).ravel(), np.log(own.std(axis=0)) + 1]
    expected.append(np.log(changes / own.std(axis=0)) + 1)
    expected += [np.append(np.diag(correlations, distance), [0, 0])[:channel_count] for distance in (1, 2)]
    np.testing.assert_allclose(found, np.concatenate(expected), rtol=1e-3, atol=2e-3)


@given(st.integers(1, 50), st.lists(st.integers(1, 79), max_size=4))
def test_the_cutting_of_a_stream_changes_no_bit(span, cuts):
    frames = np.random.default_rng(span).normal(size=(80, 6)).astype(np.float32)
    stacking, stretch = Stacking.of(FrontendSettings(context=1, span=span)), Stretch(0, None)
    stream, starts = ContextStream(Reach(stacking.reach, stacking.reach), 1, 7), [0, *sorted(set(cuts))]
    pieces = [Frames(stretch, start, own) for start, own in zip(starts, np.split(frames, starts[1:]), strict=True)]
    parts = [part for piece in [*pieces, Frames(stretch, 80, frames[:0], 80)] for part in stream.push(piece)]
    cut = np.concatenate([stacking.features(part.around, part.own) for part in parts])
    np.testing.assert_array_equal(cut, stacking.features(frames, slice(None)))
