"""A recording that is searched in chunks, side by side, gives what one search gives."""

import pickle
from concurrent.futures import Future
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from actdec.base.process import Caller
from actdec.decoder.adaptation import sampling
from actdec.decoder.corpus.records import Entry
from actdec.decoder.scoring.measures import tally
from actdec.decoder.search import chunks
from actdec.decoder.tasks import passes
from actdec.decoder.tasks.decoding import decode_group
from actdec.frontend.features import frames
from actdec.frontend.quality import wear
from actdec.frontend.readers.arrays import array_recording

PART_FRAMES = 256


class AsIfElsewhere:
    """Tasks and results travel as they do to a worker, but without its start."""

    count, is_remote = 3, True

    def submit(self, task, is_shared):
        (future := Future()).set_result(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))(Caller()))))
        return future


@pytest.fixture(scope="module")
def day(unseen):
    """With a pause and a dropout in sets, a long gap, and time on a table."""
    samples, random = unseen.recording.read_samples(), np.random.default_rng(0)
    first, *_, last = (round(100 * (s.onset_s + s.duration_s / 2)) for s in unseen.segments if s.repetitions > 1)
    rest = samples[: round(100 * unseen.segments[0].onset_s)]
    pause, table = random.normal(rest.mean(axis=0), rest.std(axis=0), (400, 5)), np.tile(rest[0], (12_000, 1))
    dropout, gap = np.full((150, 5), np.nan), np.full((2000, 5), np.nan)
    parts = [samples[:first], pause, samples[first:last], dropout, samples[last:], gap, samples, table, samples]
    return Entry(array_recording(np.vstack(parts), 100, unseen.recording.channels, "day"), "someone")


def decoded(model, entry, workers, parts_in_chunk):
    """Everything that each pass gave, and how many parts were searched here."""
    steps, searched_here, scored = [], [], chunks.scored

    def attempt(step, work):
        steps.append(result := work())
        return result

    def counting(own_model, moments, part):
        searched_here.append(own_model.anchors is model.anchors)
        return scored(own_model, moments, part)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "_VALUES_AT_ONCE", 0)
        patch.setattr(chunks, "scored", counting)
        patch.setattr(frames, "_CHUNK_VALUES", parts_in_chunk * PART_FRAMES * frames._LEAST_FRAME_VALUES)
        patch.setattr(wear, "LEAST_NOT_WORN_S", 60.0)
        decode_group(model, [entry], workers, attempt)
    *samples, result = steps
    sums = [sample.sums for sample in samples]
    return [np.hstack([each.ravel() for each in astuple(own)]).tolist() for own in sums], result, sum(searched_here)


@settings(max_examples=8)
@given(parts_in_chunk=st.integers(1, 9), shift=st.integers(0, 1000), max_delay_s=st.sampled_from([2.0, 60.0]))
def test_joins_anywhere_change_no_bit(model, day, parts_in_chunk, shift, max_delay_s):
    model = model.searching({"adapt": 1, "max_delay_s": max_delay_s})
    samples = day.recording.read_samples()[shift:]
    day = replace(day, recording=array_recording(samples, 100, day.recording.channels, "day"))
    sums, found, _ = decoded(model, day, AsIfElsewhere(), parts_in_chunk)
    assert (sums, found) == decoded(model, day, None, parts_in_chunk)[:2]
    assert [each.kind for each in found.incidents if each.kind != "unlike training"] == ["gap", "gap", "not worn"]
    assert sum(segment.repetitions > 1 for segment in found.segments) >= 6


def test_any_number_of_chunks_gives_the_same_segments(model, day):
    model = model.searching({"adapt": 0})
    whole = decoded(model, day, None, 10**6)[1]
    assert [decoded(model, day, AsIfElsewhere(), parts)[1] for parts in (1, 2, 7)] == [whole] * 3


@pytest.mark.parametrize("is_released", [True, False])
def test_most_of_the_workers_findings_are_used(model, day, as_released, is_released):
    model = (as_released(model) if is_released else model).searching(
        {"adapt": 1, "max_delay_s": 10.0, "second_pass": "off", "min_odds": None}
    )
    *shared, here = decoded(model, day, AsIfElsewhere(), 8)
    *alone, all_parts = decoded(model, day, None, 8)
    assert shared == alone
    assert here < 0.6 * all_parts


@pytest.mark.parametrize("enough_s", [40.0, 1e6])
def test_a_long_recording_is_adapted_to_from_a_sample(model, day, monkeypatch, as_released, enough_s):
    model = model.searching({"adapt": 3})
    monkeypatch.setattr(passes, "stillness_stages", lambda model: [])  # so that only the sample saves any parts
    _, whole, all_parts = decoded(model, day, None, 4)
    monkeypatch.setattr(passes, "LONGEST_WHOLE_S", 300.0)
    monkeypatch.setattr(sampling, "_ENOUGH_EXERCISE_S", enough_s)
    monkeypatch.setattr(sampling, "_FIRST_PARTS", 4)
    sums, found, parts = decoded(model, day, None, 4)
    assert (sums, found) == decoded(model, day, AsIfElsewhere(), 4)[:2]
    assert parts < (0.6 if enough_s < 100 else 0.9) * all_parts
    assert found.segments != whole.segments
    assert tally(whole.segments, found.segments, found.duration_s).event_f1 > 0.95
    assert decoded(as_released(model), day, None, 4)[2] == all_parts
