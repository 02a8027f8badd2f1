"""Repetitions, placed in training and counted in decoding. All data is simulated."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.decoder.corpus.results import read_results, write_results
from actdec.decoder.legacy import counts
from actdec.decoder.legacy.model import ReleasedHmm
from actdec.decoder.model.model import Scores
from actdec.decoder.model.settings import PerActivity
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.cycles import find_cycles
from actdec.decoder.search.repetitions import PAUSED, checked_by_rhythm, find_repetitions
from actdec.decoder.tasks.decoding import decode_entries

CYCLE = ActivityHmm.flat("set", "cyclic", 4)


def movement(count, period):
    phase = 2 * np.pi * np.arange(count * period) / period
    return np.column_stack([1 - np.cos(phase), np.sin(2 * phase), np.zeros(len(phase))])


@given(st.integers(3, 9), st.integers(3, 9), st.integers(10, 30), st.integers(40, 200), st.integers(0, 99))
def test_a_count_is_laid_around_a_pause_with_other_movement(before, after, period, pause, seed):
    random = np.random.default_rng(seed)
    other = random.normal([0, 0, 2], 0.4, (pause, 3))
    frames = np.concatenate([movement(before, period), other, movement(after, period)])
    cycles = find_cycles((frames + random.normal(0, 0.05, frames.shape)).astype(np.float32), before + after, 3)
    turns = max(map(cycles.turned, range(16)), key=lambda each: each.merit).turns()
    assert np.isnan(turns[before * period :][period // 2 : pause - period // 2]).all()
    assert np.nanmax(turns[: before * period]) == pytest.approx(before, abs=0.6)
    assert np.nanmax(turns) == pytest.approx(before + after, abs=0.2)


def test_repetitions_that_the_label_missed_are_not_taken_for_a_pause():
    frames = np.concatenate([movement(9, 20), np.zeros((60, 3)), movement(4, 20)]).astype(np.float32)
    assert np.isfinite(find_cycles(frames, 9, 3).turns()[-60:]).all()


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(0, 30)), min_size=1, max_size=12))
def test_each_turn_is_a_repetition_at_any_tempo_and_a_pause_belongs_to_none(repetitions):
    parts = [np.repeat([PAUSED, 0, 1, 2, 3], [pause, *[dwell] * 4]) for dwell, pause in repetitions]
    states, ends = np.concatenate(parts), np.cumsum([len(part) for part in parts]).tolist()
    expected = tuple((end - 4 * dwell, end) for end, (dwell, _) in zip(ends, repetitions, strict=True))
    assert find_repetitions(CYCLE, states, np.ones(len(states), bool)) == expected


@given(st.integers(30, 90), st.integers(1, 60))
def test_a_dropout_loses_no_repetition(start, length):
    states, is_heard = np.arange(200) // 5 % 4, np.ones(200, bool)
    states[start : start + length], is_heard[start : start + length] = states[start - 1], False
    assert len(find_repetitions(CYCLE, states, is_heard)) == 10


def test_a_stray_frame_of_pause_after_a_dropout_loses_no_repetition():
    states, is_heard = np.arange(200) // 5 % 4, np.ones(200, bool)
    states[60:101], is_heard[60:100] = PAUSED, False
    assert len(find_repetitions(CYCLE, states, is_heard)) == 10
    assert len(counts.find_repetitions(ReleasedHmm(**vars(CYCLE), former_format=2), 0, states, is_heard, None)) == 8


@pytest.mark.parametrize(
    ("path_count", "lead", "has_dropout", "expected"),
    [
        (12, 9.0, False, 10),  # turns were added
        (12, 9.0, True, 12),  # or else they were lost with the samples
        (20, 9.0, False, 20),  # to the left and to the right
        (5, 0.5, False, 10),  # a blurred path misses turns
        (5, 9.0, False, 5),  # a sharp one does not, so each repetition has two beats
    ],
)
def test_a_count_is_checked_against_the_rhythm(path_count, lead, has_dropout, expected):
    frames = (movement(10, 24) + np.random.default_rng(0).normal(0, 0.1, (240, 3))).astype(np.float32)
    states, is_heard = np.arange(240) * 4 * path_count // 240 % 4, np.ones(240, bool)
    spans = find_repetitions(CYCLE, states, is_heard)
    assert len(spans) == path_count
    is_heard[96:120] = not has_dropout
    scores = Scores(lead * np.eye(4)[states], np.zeros((240, 4)), frames, is_heard)
    checked = checked_by_rhythm(spans, CYCLE, 0, scores, states, 3)
    assert (len(checked), checked[0][0], checked[-1][1]) == (expected, 0, 240)


@given(st.integers(0, 99), st.sampled_from([0.5, 9.0]))
def test_levels_that_are_only_noise_change_no_count(seed, lead):
    frames = np.random.default_rng(seed).normal(size=(240, 3)).astype(np.float32)
    states, is_heard = np.arange(240) // 6 % 4, np.ones(240, bool)
    spans = find_repetitions(CYCLE, states, is_heard)
    scores = Scores(lead * np.eye(4)[states], np.zeros((240, 4)), frames, is_heard)
    assert checked_by_rhythm(spans, CYCLE, 0, scores, states, 3) == spans


@pytest.fixture(scope="module")
def one_set(unseen, samples_of):
    """Rest, a set's samples, and its count."""
    segment = next(each for each in unseen.segments if each.label == "cyclic1")
    samples = samples_of(unseen)
    rest = np.tile(samples[:90], (7, 1))
    return rest, samples[round(100 * segment.onset_s) : round(100 * segment.end_s)], segment.repetitions


def test_a_set_survives_a_pause(model, unseen, one_set, with_samples, tmp_path):
    rest, samples, count = one_set
    cut = 3 * len(samples) // count
    entry = with_samples(unseen, np.concatenate([rest, samples[:cut], rest[:400], samples[cut:], rest]))
    model = replace(model, settings=replace(model.settings, entry_penalty=70.0))
    (found,) = decode_entries(model, [entry])[entry.name]
    assert found.repetitions == count
    pause_s = (len(rest) + cut) / 100 + np.array([0, 4])
    np.testing.assert_allclose([found.repetition_spans_s[2][1], found.repetition_spans_s[3][0]], pause_s, atol=0.5)
    for label, parts in ((found.label, 2), ("exercise1", 1)):
        brief = model.searching({"max_pause_s": PerActivity(None, ((label, 1.0),))})
        assert len(decode_entries(brief, [entry])[entry.name]) == parts

    write_results(tmp_path, {"day": [found]})
    np.testing.assert_allclose(read_results(tmp_path)["day"][0].repetition_spans_s, found.repetition_spans_s, atol=1e-3)


def test_a_set_survives_a_dropout(model, unseen, one_set, with_samples):
    rest, samples, count = one_set
    samples = np.concatenate([rest, samples[:400], np.nan * samples[400:700], samples[700:], rest])
    assert [each.repetitions for each in decode_entries(model, [with_samples(unseen, samples)])[unseen.name]] == [count]
