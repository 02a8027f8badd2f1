"""A device that lies on a table, and a wearer who only keeps still."""

from dataclasses import replace

import numpy as np
import pytest

from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.file import load_model, save_model
from actdec.decoder.search.stream import LiveDecoder, decode_recording
from actdec.frontend.intake import IncidentLog
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.recording import Block, Recording

RATE_HZ, CHANNELS, STEP_G = 32, ("x", "y", "z"), 1 / 64
UPRIGHT, FLAT = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0)


def still(random, duration_s, gravity=UPRIGHT, noise_g=0.004):
    return gravity + random.normal(0, noise_g, (int(duration_s * RATE_HZ), 3))


def curls(random, duration_s=20):
    phase = np.arange(duration_s * RATE_HZ) / RATE_HZ * np.pi
    return still(random, duration_s, noise_g=0.02) + np.outer(np.sin(phase), [0.5, 0.8, 0.3])


def coarse(samples):
    return np.round(samples / STEP_G) * STEP_G


def recording_of(parts, cuts=(), name="day"):
    samples, starts = np.concatenate(parts).astype(np.float32), [0, *cuts]
    blocks = [Block(start, part) for start, part in zip(starts, np.split(samples, cuts), strict=True)]
    return Recording(name, CHANNELS, RATE_HZ, lambda: iter(blocks), len(samples))


def decode(model, recording, jobs=1):
    log = IncidentLog("day")
    return list(decode_recording(model, recording, None, jobs, log)), log.incidents


@pytest.fixture(scope="module")
def postures(train):
    """A model to which a device on a table looks like lying."""
    random, entries = np.random.default_rng(0), []
    labels = [Segment(60.0 * n + at, 20, name) for n in range(4) for at, name in ((10, "curl"), (40, "lying"))]
    for subject in "abc":
        rounds = [(still(random, 10), curls(random), still(random, 10), still(random, 20, FLAT)) for _ in range(4)]
        entries.append(Entry(recording_of(sum(rounds, ()), name=subject), subject, tuple(labels)))
    flags = {"emissions": "gmm", "confidence": "none", "score_scale": 0.5, "entry_penalty": 20}
    return train(entries, **flags, topology="ergodic", states=2)


@pytest.fixture(scope="module")
def day():
    random = np.random.default_rng(1)
    return [still(random, 10), curls(random), still(random, 3000, FLAT), curls(random), still(random, 10)]


@pytest.mark.parametrize(("noise_g", "sensor"), [(0.004, np.copy), (0.03, np.copy), (0.003, coarse), (0, coarse)])
def test_time_on_a_table_is_reported_and_holds_no_segment(postures, day, noise_g, sensor, caplog):
    table = still(np.random.default_rng(2), 3000, FLAT, noise_g) + np.linspace(0, 0.03, 3000 * RATE_HZ)[:, None]
    segments, (incident,) = decode(postures, recording_of(list(map(sensor, [*day[:2], table, *day[3:]]))))
    assert incident.kind == "not worn"
    assert (incident.onset_s, incident.end_s) == pytest.approx((40, 3030), abs=5)
    assert not any(each.onset_s < incident.end_s and each.end_s > incident.onset_s + 1e-6 for each in segments)
    assert [round(each.onset_s, -1) for each in segments if each.label == "curl"] == [10, 3030]
    assert not caplog.text


def test_a_sleeper_who_breathes_or_turns_wears_the_device(postures):
    random = np.random.default_rng(3)
    breath = 0.008 * np.sin(np.arange(4000 * RATE_HZ) / RATE_HZ * 1.5)
    breathing = still(random, 4000, FLAT, 0.002) + np.outer(breath, [1, 0.5, 0])
    turning = [coarse(still(random, 1800, (tilt, 0, 1), 0.002)) for tilt in (0, 0.1, 0)]
    for night in ([breathing], turning):
        assert decode(postures, recording_of(night))[1] == []


def test_blocks_threads_and_streams_agree_and_a_set_does_not_wait(postures, day):
    cuts = sorted(np.random.default_rng(4).integers(0, 3060 * RATE_HZ, 60))
    segments, incidents = decode(postures, recording_of(day))
    assert decode(postures, recording_of(day, cuts), jobs=2) == (segments, incidents)
    decoder, blocks = LiveDecoder(postures, CHANNELS, RATE_HZ), recording_of(day, [40 * RATE_HZ, *cuts[2:]]).blocks()
    early = decoder.push(next(blocks))
    assert [each.label for each in early] == ["curl"]
    assert early + [each for block in blocks for each in decoder.push(block)] + decoder.finish() == segments


def test_a_recording_may_end_in_stillness(postures, day):
    segments, incidents = decode(postures, recording_of([*day[:2], day[2][: 25 * RATE_HZ]]))
    assert ([each.label for each in segments], incidents) == (["curl", "lying"], [])
    _, (incident,) = decode(postures, recording_of(day[:3]))
    assert incident.end_s == 3030


def test_a_long_gap_does_not_count_as_stillness(postures, day):
    half = day[2][: 1500 * RATE_HZ].astype(np.float32)
    recording = replace(recording_of([half]), blocks=lambda: iter([Block(0, half), Block(2 * len(half), half)]))
    assert [each.kind for each in decode(postures, recording)[1]] == ["gap"]


def test_a_still_limb_and_clipping_are_not_stuck_but_a_dead_axis_is(postures):
    random = np.random.default_rng(5)
    parts = [coarse(still(random, 120, noise_g=0.001)), np.minimum(coarse(curls(random, 30)), 1.2)]
    assert decode(postures, recording_of(parts))[1] == []
    dead = curls(random, 60) * [1, 0, 1]
    whole = decode(postures, recording_of([*parts, dead]))
    assert [(each.kind, each.detail, each.onset_s, each.end_s) for each in whole[1]] == [("stuck", "y", 150, 210)]
    assert decode(postures, recording_of([*parts, dead], range(4000, 6000, 7))) == whole


def test_format_1_still_leaves_out_a_held_value_but_says_nothing(postures, tmp_path):
    save_model(replace(postures, frontend=replace(postures.frontend, decodes_as_format_1=True)), tmp_path / "old")
    random = np.random.default_rng(6)
    recording = recording_of([curls(random), still(random, 120, FLAT, 0), curls(random)])
    old = load_model(tmp_path / "old")
    frame_counts = [sum(len(part.values) for part in each.frontend.raw_frames(recording)) for each in (old, postures)]
    assert frame_counts[0] < frame_counts[1] / 2
    assert decode(old, recording)[1] == []


@pytest.mark.parametrize("cuts", [(), range(1, 1920, 5)])
def test_a_sensor_that_starts_or_stops_a_moment_apart_is_not_missing(postures, cuts):
    samples = curls(np.random.default_rng(7), 60)
    samples[:40, 0] = samples[-40:, 1] = samples[960:992, 2] = np.nan
    incidents = decode(postures, recording_of([samples], cuts))[1]
    assert [(each.kind, each.detail, each.onset_s, each.end_s) for each in incidents] == [("missing", "z", 30, 31)]


def table_day(rate_hz):
    """Curls, 3000 s on a table, and curls again, as a coarse sensor records them at this rate."""
    time_s = np.arange(3040 * rate_hz) / rate_hz
    swing = np.outer(np.sin(np.pi * time_s) * ((time_s < 20) | (time_s > 3020)), [0.5, 0.8, 0.3])
    drift = np.outer(time_s, [1e-5] * 3)
    return time_s, coarse(FLAT + swing + drift + np.random.default_rng(8).normal(0, 0.004, swing.shape))


def not_worn_s(model, recording):
    return [(each.onset_s, each.end_s) for each in decode(model, recording)[1] if each.kind == "not worn"]


@pytest.mark.parametrize("rate_hz", [12.5, 30, 49.4, 100])
def test_time_on_a_table_is_found_at_any_rate(postures, rate_hz):
    (period,) = not_worn_s(postures, array_recording(table_day(rate_hz)[1], rate_hz, CHANNELS))
    assert period == pytest.approx((30, 3020), abs=8)


def test_time_on_a_table_is_found_behind_a_lowpass(postures):
    settings = replace(postures.frontend.settings, filter=("lowpass:5",))
    smoothing = replace(postures, frontend=replace(postures.frontend, settings=settings))
    (period,) = not_worn_s(smoothing, recording_of([table_day(RATE_HZ)[1]]))
    assert period == pytest.approx((30, 3020), abs=8)


def test_time_on_a_table_is_found_under_an_uneven_clock(postures, tmp_path):
    time_s, samples = table_day(25)
    time_s = time_s + np.random.default_rng(9).uniform(0, 0.03, len(time_s))
    np.savetxt(tmp_path / "a.csv", np.c_[time_s, samples], "%.6f", ",", header="time,x,y,z", comments="")
    write_data_dir([Entry(open_signal(tmp_path / "a.csv"), "a")], tmp_path / "data")
    (period,) = not_worn_s(postures, read_data_dir(tmp_path / "data")[0].recording)
    assert period == pytest.approx((30, 3020), abs=8)


@pytest.mark.parametrize(("rate_hz", "is_interpolated"), [(50, False), (RATE_HZ, True)])
def test_breathing_shows_through_resampling(postures, rate_hz, is_interpolated):
    breath = np.outer(0.008 * np.sin(np.arange(3000 * rate_hz) / rate_hz * 1.5), [1, 0.5, 0])
    night = FLAT + breath + np.random.default_rng(10).normal(0, 0.002, breath.shape)
    recording = replace(array_recording(night, rate_hz, CHANNELS), is_interpolated=is_interpolated)
    assert not_worn_s(postures, recording) == []
