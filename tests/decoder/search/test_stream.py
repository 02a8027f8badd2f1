"""Streams as they come in a real day."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from actdec.decoder.scoring.measures import tally
from actdec.decoder.search.stream import LiveDecoder, decode_recording
from actdec.frontend.intake import IncidentLog
from actdec.frontend.recording import Block


@pytest.fixture(scope="module")
def samples(unseen, samples_of):
    return samples_of(unseen)


@pytest.fixture(scope="module")
def faulty(samples):
    faulty = samples.copy()
    faulty[3000:3300] = faulty[5000:5003] = faulty[6000:7000, 2] = np.nan
    faulty[9000:, 1] = 0.7
    return faulty


def decode(model, recording, jobs=1):
    log = IncidentLog("test")
    return list(decode_recording(model, recording, model.frontend.measure([recording]), jobs, log)), log.incidents


@settings(max_examples=15)
@given(st.lists(st.integers(0, 12_000), max_size=30), st.integers(1, 3))
def test_blocks_and_jobs_never_change_the_result(model, unseen, with_samples, faulty, cuts, jobs):
    whole, cut = with_samples(unseen, faulty).recording, with_samples(unseen, faulty, cuts).recording
    assert decode(model, cut, jobs) == decode(model, whole)


@pytest.mark.parametrize("length", [1, 7, 5000])
def test_pushed_blocks_give_the_segments_of_a_pulled_stream(model, unseen, with_samples, faulty, length):
    decoder, faulty = LiveDecoder(model, unseen.recording.channels, 100), faulty[:4000]
    found = [s for start in range(0, 4000, length) for s in decoder.push(Block(start, faulty[start : start + length]))]
    assert len(found) > 2  # before the stream ends
    assert found + decoder.finish() == list(decode_recording(model, with_samples(unseen, faulty).recording, None))


def test_faults_are_reported_and_the_rest_is_decoded(model, unseen, with_samples, faulty):
    segments, incidents = decode(model, with_samples(unseen, faulty).recording)
    assert [(each.kind, each.detail, each.onset_s, each.end_s) for each in incidents] == [
        ("gap", "", 30, 33),
        ("missing", "motion3", 60, 70),
        ("stuck", "motion2", 90, 120),
    ]
    assert not any(segment.onset_s > 29.9 and segment.end_s < 33.1 for segment in segments)
    assert tally(unseen.segments, segments, 120).event_f1 > 0.8


def test_times_after_a_gap_of_a_week_are_right(model, unseen, samples):
    week, cut = 7 * 86400 * 100, int(100 * unseen.segments[8].onset_s) - 50
    blocks = [Block(0, samples[:cut]), Block(cut + week, samples[cut:])]
    segments, (gap,) = decode(model, replace(unseen.recording, blocks=lambda: iter(blocks)))
    assert (gap.onset_s, gap.end_s) == (cut / 100, (cut + week) / 100)
    moved_back = [replace(s, onset_s=s.onset_s % (week / 100)) for s in segments]
    assert tally(unseen.segments, moved_back, 120).event_f1 > 0.95
    assert sum(segment.onset_s > week / 100 for segment in segments) == len(unseen.segments) - 8
