"""Hours of stillness are not searched, and the segments are the same. All data is simulated."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import actdec
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.finder import stream
from actdec.decoder.model.network import Network
from actdec.decoder.simulation.motion import RATE_HZ
from actdec.decoder.simulation.sensor import readings_g
from actdec.decoder.simulation.workouts import CURL, RAISE, workout
from actdec.decoder.tasks import passes
from actdec.decoder.tasks.decoding import decode_entries
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.recording import Block

NIGHT_S = 1800


@pytest.fixture
def scored_frames(monkeypatch):
    counts, score = [], Network.score
    monkeypatch.setattr(Network, "score", lambda self, frames: counts.append(len(frames)) or score(self, frames))
    return counts


def with_night(samples, row, rate_hz):
    night = samples[row] + np.random.default_rng(0).normal(0, 0.002, (round(NIGHT_S * rate_hz), samples.shape[1]))
    return np.concatenate([samples[:row], night, samples[row:]], dtype=np.float32)


def assert_same(found, expected):
    assert [(each.label, each.repetitions, each.clock) for each in found] == [
        (each.label, each.repetitions, each.clock) for each in expected
    ]
    for field in ("onset_s", "duration_s", "confidence"):
        assert [getattr(s, field) for s in found] == pytest.approx([getattr(s, field) for s in expected], abs=1e-4)


def test_a_model_skips_a_night(model, unseen, samples_of, scored_frames, monkeypatch):
    rate_hz, (before, after) = unseen.recording.rate_hz, unseen.segments[5:7]
    samples = with_night(samples_of(unseen), round(rate_hz * (before.end_s + after.onset_s) / 2), rate_hz)
    blocks = [Block(0, samples, datetime(2024, 1, 1, 22))]
    entry = Entry(replace(unseen.recording, blocks=lambda: iter(blocks), sample_count=len(samples)), "9", ())
    found, work = decode_entries(model, [entry])[entry.name], sum(scored_frames)
    monkeypatch.setattr(passes, "stillness_stages", lambda model: [])
    assert_same(found, decode_entries(model, [entry])[entry.name])
    assert found[0].end_s < 120 < NIGHT_S < found[-1].onset_s
    assert work < (sum(scored_frames) - work) / 4


def test_a_released_model_searches_the_whole_night(model, as_released, unseen, samples_of, scored_frames):
    recording = unseen.recording
    samples = with_night(samples_of(unseen), 100, recording.rate_hz)
    entry = Entry(array_recording(samples, recording.rate_hz, recording.channels, "night"), "9", ())
    night_frames, model = model.frontend.framing.count_frames(NIGHT_S), model.searching({"adapt": 0})
    decode_entries(model, [entry])
    work = sum(scored_frames)
    decode_entries(as_released(model), [entry])
    assert work < night_frames < sum(scored_frames) - work


def test_a_posture_lasts_all_night(train):
    random, wave = np.random.default_rng(0), np.outer(np.sin(np.arange(500) / 4), [1, 0.5, 0]) + np.eye(3)[2]

    def entry(name, lying_s):
        parts = [wave, np.tile([1.0, 0, 0], (25 * lying_s, 1)), wave, np.tile([0, 0, 1.0], (500, 1))]
        samples = np.concatenate(parts) + random.normal(0, 0.01, (25 * lying_s + 1500, 3))
        labels = (Segment(0, 20, "walk", 20), Segment(20, lying_s, "lie"), Segment(20 + lying_s, 20, "walk", 20))
        return Entry(array_recording(np.float32(samples), 25, ("a", "b", "c"), name), name, labels)

    model = train([entry(name, 30) for name in "1234"], topology="lie=left-right", states="lie=3", adapt=0)
    (lying,) = (each for each in decode_entries(model, [entry("9", 600)])["9"] if each.duration_s > 60)
    assert (lying.label, lying.duration_s) == ("lie", pytest.approx(600, abs=30))


def test_the_finder_skips_a_night(scored_frames, monkeypatch):
    motion = workout([(CURL, 10), (RAISE, 8)], np.random.default_rng(0))
    signal, sets = readings_g(motion, np.random.default_rng(0)), motion.sets
    signal = with_night(signal, round(RATE_HZ * (sets[0][-1, 1] + sets[1][0, 0]) / 2), RATE_HZ)
    found, work = actdec.discover(signal, rate_hz=RATE_HZ, channels=("acc_x", "acc_y", "acc_z")), sum(scored_frames)
    monkeypatch.setattr(stream, "_STILL_G", 0.0)
    assert_same(found, actdec.discover(signal, rate_hz=RATE_HZ, channels=("acc_x", "acc_y", "acc_z")))
    assert len(found) == len(sets)
    assert work < (sum(scored_frames) - work) / 4
