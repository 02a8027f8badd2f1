"""The built-in finder, on simulated workouts that it has not learned from."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import resample_poly

import actdec
from actdec.base.stages import Stage, pull, push
from actdec.base.workers import open_workers
from actdec.decoder.finder import model, search, stream
from actdec.decoder.finder.model import BUILT_IN, load_finder
from actdec.decoder.finder.stream import finding_stages
from actdec.decoder.simulation import gait
from actdec.decoder.simulation.exercises import perform
from actdec.decoder.simulation.motion import RATE_HZ, Motion
from actdec.decoder.simulation.scenes import between
from actdec.decoder.simulation.sensor import readings_g
from actdec.decoder.simulation.workouts import CURL, HELD_RAISE, RAISE, SQUAT
from actdec.frontend.features import frames
from actdec.frontend.features.context import ContextStream
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.recording import Block

NAMES = ("acc_x", "acc_y", "acc_z")


def counts(signal, rate_hz=RATE_HZ, **keywords):
    return [each.repetitions for each in actdec.discover(signal, rate_hz=rate_hz, **keywords)]


def about(*true_counts):
    """Getting into position may look just like a repetition."""
    return pytest.approx(list(true_counts), abs=1)


def test_each_set_is_found_and_most_repetitions_are_in_their_place(session):
    errors_s = []
    for motion, signal in map(session, range(10)):
        found = actdec.discover(signal, rate_hz=RATE_HZ)
        assert [each.label for each in found] == ["group1", "group2", "group3"]
        assert [each.repetitions for each in found] == about(10, 8, 12)
        for segment, spans_s in zip(found, motion.sets, strict=True):
            assert (segment.onset_s, segment.end_s) == pytest.approx(np.ravel(segment.repetition_spans_s)[[0, -1]])
            if segment.repetitions == len(spans_s):
                errors_s.append(np.abs(np.mean(segment.repetition_spans_s, axis=1) - spans_s.mean(axis=1)).mean())
    assert len(errors_s) >= 22
    assert np.median(errors_s) < 0.4


@pytest.mark.parametrize(
    "device",
    [
        pytest.param(lambda x: (9.81 * x, 32), id="m/s2"),
        pytest.param(lambda x: (np.rint(4096 * x), 32), id="counts"),
        pytest.param(lambda x: (np.rint(100 * x + 512), 32), id="counts without a sign"),
        pytest.param(lambda x: (resample_poly(x, 5, 16, padtype="line"), 10), id="10 Hz"),
        pytest.param(lambda x: (resample_poly(x, 25, 8, padtype="line"), 100), id="100 Hz"),
        pytest.param(lambda x: (x[:, ::-1], 32), id="mirrored"),
    ],
)
def test_any_device_will_do(session, device):
    assert counts(*device(session(0)[1])) == about(10, 8, 12)


@pytest.mark.parametrize("unit", [1.0, 9.81])
def test_gravity_may_be_missing(session, unit):
    assert counts(unit * session(0, [(SQUAT, 8), (SQUAT, 12)], has_gravity=False)[1], channels=NAMES) == about(8, 12)


def test_gravity_is_added_where_a_watch_gives_it_apart(session):
    motion, signal = session(0)
    gravity_g = gaussian_filter1d(signal, 3, axis=0)  # it takes nearly all of a slow movement
    names = [f"{kind}{axis}" for kind in ("userAcceleration", "gravity") for axis in "XYZ"]
    apart = actdec.discover(np.hstack([signal - gravity_g, gravity_g]), rate_hz=RATE_HZ, channels=names)
    assert [each.onset_s for each in apart] == pytest.approx([s.onset_s for s in actdec.discover(signal, rate_hz=32)])
    assert len(apart) == len(motion.sets)


def test_several_sensors_find_a_set_once_though_one_lies_still_and_one_is_lost(session):
    motion, signal = session(0)
    still = np.random.default_rng(0).normal([0, 0, 1], 0.005, signal.shape)
    sensors = [still, signal, 9.81 * readings_g(motion, np.random.default_rng(1)), np.nan * signal, 50 * signal]
    names = [f"{sensor}_{axis}" for sensor in ("a_acc", "b_acc", "c_acc", "d_acc", "b_gyr") for axis in "xyz"]
    assert counts(np.hstack(sensors), channels=names) == about(10, 8, 12)


@pytest.mark.parametrize("seed", range(3))
def test_slow_repetitions_with_holds_are_counted(session, seed):
    assert HELD_RAISE.period_s > 17
    assert counts(session(seed, [(HELD_RAISE, 6)])[1]) == [6]


def test_sets_with_no_rest_between_them_are_parted():
    random = np.random.default_rng(0)
    first, second = perform(CURL, random, 12, may_pause=False), perform(RAISE, random, 9, may_pause=False)
    assert counts(readings_g(Motion.joined([first, between(first, second, random), second]), random)) == [12, 9]


@pytest.mark.parametrize(("pause_s", "expected"), [(6, [14]), (20, [7, 7])])
def test_a_set_goes_on_through_a_short_pause_and_ends_at_a_long_one(session, pause_s, expected):
    motion, signal = session(0, [(CURL, 14)])
    row = round(motion.sets[0][7, 0] * RATE_HZ)
    assert counts(np.insert(signal, [row] * (pause_s * RATE_HZ), signal[row - 4 : row + 4].mean(axis=0), 0)) == expected


@pytest.mark.parametrize("rest_s", [8, 12, 16, 20, 24, 28])
def test_two_slow_sets_never_share_the_rest_between_them(rest_s):
    slow = replace(HELD_RAISE, holds_s=np.array([3.0, 5.0]))
    one = readings_g(perform(slow, np.random.default_rng(0), 6, may_pause=False), np.random.default_rng(0))
    found = findings(np.concatenate([one, one[-RATE_HZ:].repeat(rest_s, axis=0), one]))
    edges_s = np.ravel([span for each in found for span in each.segment.repetition_spans_s])
    assert len(edges_s) / 2 == pytest.approx(12, abs=1)
    assert (np.diff(edges_s) >= 0).all()


def test_a_set_is_counted_through_a_dropout(session):
    motion, signal = session(0, [(SQUAT, 12)])
    row = round(motion.sets[0][5, 0] * RATE_HZ)
    signal[row : row + 3 * RATE_HZ] = np.nan
    assert counts(signal) == [12]


@pytest.mark.parametrize("kind", [gait.walking, gait.climbing, gait.running])
def test_getting_about_is_seldom_a_set(kind):
    random = np.random.default_rng(0)
    assert sum(len(counts(readings_g(kind(random, 60 * RATE_HZ), random))) for _ in range(40)) <= 8


@pytest.mark.parametrize("seconds", [1 / RATE_HZ, 2, 600])
@pytest.mark.parametrize(("level", "noise"), [(0, 0), (1, 0), (1, 0.01), (1, 1), (0, 1)])
def test_stillness_and_noise_give_no_set(seconds, level, noise):
    signal = np.random.default_rng(0).normal([0, 0, level], noise, (round(seconds * RATE_HZ), 3))
    assert counts(signal, channels=NAMES) == []


def findings(signal, workers=None):
    recording = array_recording(signal, RATE_HZ, NAMES, "signal")
    return list(pull(finding_stages(load_finder(), recording), recording.blocks(), workers))


@pytest.mark.parametrize("rows", [50, 1111])
def test_a_live_stream_finds_what_a_file_does_and_does_not_wait_for_the_end(session, rows):
    signal = np.concatenate([session(0)[1], session(1)[1]])
    signal[4000:4060] = signal[9000:9600] = np.nan
    stages = finding_stages(load_finder(), array_recording(signal, RATE_HZ, NAMES, "live"), is_live=True)
    early = [each for row in range(0, len(signal), rows) for each in push(stages, [Block(row, signal[row:][:rows])])]
    assert len(early) >= 4
    assert early + push(stages, [], ends=True) == findings(signal)


def test_chunks_that_workers_search_give_the_same_sets(session, monkeypatch):
    signal = np.concatenate([session(seed)[1] for seed in range(8)])
    whole = findings(signal)
    monkeypatch.setattr(stream, "_PART_FRAMES", 2048)
    monkeypatch.setattr(frames, "_CHUNK_VALUES", 32 * 4096)
    with open_workers(2) as workers:
        assert findings(signal, workers) == whole
    assert sum(each.is_kept for each in whole) == 24


def test_a_search_from_a_cold_start_soon_agrees_with_one_that_has_run_all_along(session):
    recording = array_recording(np.concatenate([session(seed)[1] for seed in range(4)]), RATE_HZ, NAMES, "signal")
    finder = load_finder()
    stages = [*stream.frame_stages(recording, None), Stage(ContextStream(finder.reach, 1024, 1024).push)]
    parts = [finder.score(part) for part in pull(stages, recording.blocks())][:-1]
    warm, cold = search.SetSearch(None), search.SetSearch(None, parts[3][0].first_frame)
    for number, part in enumerate(parts):
        warm.push(*part)
        if number >= 3:
            cold.push(*part)
    assert warm.undecided() == cold.undecided()


def test_movement_that_never_rests_is_cut_and_no_repetition_is_lost(monkeypatch):
    random = np.random.default_rng(0)
    signal = readings_g(perform(replace(CURL, holds_s=np.zeros(2)), random, 100, may_pause=False), random)
    monkeypatch.setattr(search, "_LONGEST_SPELL_STEPS", 400)
    found = [each.segment for each in findings(signal)]
    assert len(found) >= 3
    assert max(each.duration_s for each in found) <= 100
    assert sum(each.repetitions for each in found) == pytest.approx(100, abs=len(found))


def test_the_built_in_finder_is_small_and_needs_no_jax():
    assert BUILT_IN.stat().st_size < 1_000_000
    assert model.finder_bytes(load_finder()) == BUILT_IN.read_bytes()
    code = (
        "import sys, actdec.examples; assert actdec.discover(actdec.examples.wrist(), rate_hz=32); print(*sys.modules)"
    )
    assert "jax" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_a_damaged_finder_is_refused(tmp_path):
    network = load_finder().network
    (tmp_path / "f").write_bytes(model.finder_bytes(model.Finder(replace(network, last=network.first))))
    with pytest.raises(actdec.ActdecError, match="damaged"):
        load_finder(tmp_path / "f")
