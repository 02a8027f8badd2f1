"""What the network is shown. All data is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.armband import find_rings
from actdec.decoder.training.data.augmentation import Augmenter
from actdec.decoder.training.data.excerpts import gather_excerpts
from actdec.decoder.training.data.made_up import still
from actdec.decoder.training.data.sampler import SILENT, Sampler
from actdec.decoder.training.held_out import held_out_halves
from actdec.decoder.training.hmm.fitting import prepare
from actdec.decoder.training.presets import with_network_shape
from actdec.frontend.pipeline import RawFrontend

TWO_SENSORS = tuple(
    f"{place}_{kind}_{axis}" for place in ("thigh", "shank") for kind in ("acc", "gyro") for axis in "xyz"
)


def training_set(model, entry):
    frontend = RawFrontend(model.settings, entry.recording.channels, model.frontend.framing)
    return prepare(frontend, model.settings, gather_excerpts(frontend, entry, 0))


@pytest.fixture(scope="module")
def imus(model):
    entry = Simulator(motion_channels=12, emg_channels=0).entry(1, 60.0)
    return training_set(model, replace(entry, recording=replace(entry.recording, channels=TWO_SENSORS)))


def test_each_sensor_turns_by_itself_and_keeps_its_lengths(imus):
    matrices, offsets = np.tile(np.eye(24), (5, 1, 1)), np.zeros((5, 1, 24))
    Augmenter(imus, np.zeros((24, 24)), 1.0, np.random.default_rng(0))._rotate(matrices, offsets)
    turns = [
        matrices[:, columns[:, None], columns] / deviation[:, None] * deviation
        for columns, deviation in zip(imus.triads.columns, imus.triads.deviations, strict=True)
    ]
    np.testing.assert_allclose(turns[0], turns[1], atol=1e-5)
    assert np.abs(turns[0] - turns[2]).max() > 0.1
    frames = imus.padded[::50]
    np.testing.assert_allclose(
        imus.triads.lengths(frames @ matrices + offsets)[3], imus.triads.lengths(frames), atol=1e-3
    )


def test_without_augmentation_the_frames_are_those_of_decoding(imus):
    augmenter = Augmenter(imus, np.eye(24), 0.0, np.random.default_rng(0))
    played = augmenter.augmented(augmenter.played(imus.padded, np.arange(100.0)[None], 0.0))
    np.testing.assert_allclose(played[0], imus.padded[:100], atol=1e-5)


def test_a_fidget_is_faint_and_never_makes_a_posture_calmer(imus):
    augmenter = Augmenter(imus, np.zeros((24, 24)), 1.0, np.random.default_rng(0))
    movements = imus.padded[: len(imus.padded) // 4 * 4].reshape(4, -1, 24)
    postures = np.broadcast_to(movements.min(axis=1, keepdims=True), movements.shape)
    added = augmenter.with_fidgets(postures, movements) - postures
    assert 0.01 < added[..., :12].std() / movements[..., :12].std() < 0.25
    assert added[..., 12:].min() >= 0


def test_a_still_posture_masks_whole_channels(imus):
    """Without logs, both measures of a channel are kept, or both are at their mean."""
    normalizer = replace(imus.frontend.normalizer, log_floors=np.empty(0))
    data, random = replace(imus, frontend=replace(imus.frontend, normalizer=normalizer)), np.random.default_rng(0)
    postures = np.array([still(data, np.ones((1, 4, 24), np.float32), random)[0] for _ in range(10)])
    assert 0 < postures.mean() < 1
    np.testing.assert_array_equal(postures[:, :12], postures[:, 12:])


def test_an_armband_is_told_from_separate_muscles():
    places, names = np.arange(8), tuple(f"emg{number}" for number in range(1, 9))
    apart = np.abs(places[:, None] - places)
    assert len(find_rings(names, 0.7 ** np.minimum(apart, 8 - apart))) == 1
    assert not find_rings(names, 0.7**apart)
    assert not find_rings(names, np.eye(8))


def test_a_sampler_forgets_the_protocols_order(model, unseen):
    in_turn = [replace(segment, label="abc"[n % 3]) for n, segment in enumerate(unseen.segments)]
    data = training_set(model, replace(unseen, segments=tuple(in_turn)))
    activity_at = np.full(len(data.padded), -1)
    for number, examples in enumerate(each for each in data.activities if each.label != "background"):
        activity_at[examples.rows] = number

    def share_in_turn(reordered_share):
        sampler = Sampler(data, ["left-right"] * 4, 1.0, reordered_share, 8, np.random.default_rng(0))
        positions = sampler.play(100_000)[0]
        played = activity_at[np.rint(positions[positions != SILENT]).astype(int)]
        begun = played[1:][(played[1:] >= 0) & (played[:-1] < 0)]
        return np.mean(np.diff(begun) % 3 == 1)

    assert share_in_turn(0.0) > 0.9
    assert share_in_turn(1.0) == pytest.approx(1 / 3, abs=0.06)


def test_the_pieces_of_a_set_with_a_dropout_share_its_count(model, unseen, samples_of, with_samples):
    whole, samples = next(each for each in unseen.segments if each.repetitions > 6), samples_of(unseen)
    lost = round(100 * (whole.onset_s + 2 * whole.duration_s / whole.repetitions))
    samples[lost - 25 : lost + 25] = np.nan
    frontend = RawFrontend(model.settings, unseen.recording.channels, model.frontend.framing)
    excerpts = gather_excerpts(frontend, replace(with_samples(unseen, samples), segments=(whole,)), 0)
    assert [event.repetitions for each in excerpts for event in each.events] == [2, whole.repetitions - 2]


def test_successions_are_counted_across_long_rests(model):
    entry = Simulator(rest_s=(200.0, 220.0)).entry(1, 1500.0)
    assert training_set(model, entry).successions.total() == len(entry.segments) - 1 > 3


def test_tuning_on_the_training_data_itself_is_warned_of(model, unseen, caplog):
    excerpts = gather_excerpts(model.frontend, replace(unseen, segments=unseen.segments[:2]), 0)
    assert len(held_out_halves(excerpts, 0)) == 1
    assert "tuned on the training data itself" in caplog.text


def test_the_perceptrons_flags_shape_the_network():
    given = {"hidden": (256, 128), "surround": 1, "surround_step": 40, "seed": 3}
    assert with_network_shape(given, 0.05) == {"network_width": 111, "reach_s": 3.0, "seed": 3}
    assert with_network_shape(given | {"reach_s": 9.0}, 0.05)["reach_s"] == 9.0
