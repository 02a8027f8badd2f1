import pickle

import h5py
import numpy as np
import pytest
import soundfile

from actdec.base.errors import ActdecError
from actdec.frontend import recording as recording_module
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal

COUNTS = np.random.default_rng(0).integers(-32768, 32768, size=(500, 3), dtype=np.int16)
AT_50_HZ = ReadOptions(rate=50)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(recording_module, "BLOCK_VALUES", 200)


def samples_in(recording):
    blocks = list(pickle.loads(pickle.dumps(recording)).blocks())
    assert all(block.samples.dtype == np.float32 and block.samples.flags.c_contiguous for block in blocks)
    assert [block.start_sample for block in blocks[1:]] == np.cumsum([len(b.samples) for b in blocks[:-1]]).tolist()
    return np.concatenate([block.samples for block in blocks])


@pytest.mark.parametrize("container", ["WAV", "RF64", "W64", "FLAC"])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_audio_is_known_by_its_content(tmp_path, container, subtype):
    soundfile.write(tmp_path / "a.dat", COUNTS, 1000, subtype, format=container)
    recording = open_signal(tmp_path / "a.dat")
    assert (recording.channels, recording.rate_hz, recording.sample_count) == (("ch1", "ch2", "ch3"), 1000, 500)
    np.testing.assert_array_equal(samples_in(recording), COUNTS / 32768)


@pytest.mark.parametrize("container", ["WAV", "RF64", "W64"])
def test_audio_that_is_cut_off_is_read_with_a_warning(tmp_path, caplog, container):
    path = tmp_path / "a.wav"
    soundfile.write(path, COUNTS, 1000, format=container)
    path.write_bytes(path.read_bytes()[:-600])
    assert open_signal(path).sample_count == 400
    assert "shorter than its header" in caplog.text


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(("suffix", "save"), [("npy", np.save), ("npz", np.savez_compressed)])
def test_numpy_files_in_any_layout(tmp_path, order, transposed, suffix, save):
    save(tmp_path / f"a.{suffix}", np.array(COUNTS.T if transposed else COUNTS, ">f8", order=order))
    np.testing.assert_array_equal(samples_in(open_signal(tmp_path / f"a.{suffix}", AT_50_HZ)), COUNTS)


def test_an_npz_file_may_give_its_rate_and_names(tmp_path):
    np.savez(tmp_path / "a.npz", signal=COUNTS, rate=51.2, channels=["a", "b", "c"])
    recording = open_signal(tmp_path / "a.npz")
    assert (recording.rate_hz, recording.channels) == (51.2, ("a", "b", "c"))


def test_fields_are_columns(tmp_path):
    np.save(tmp_path / "a.npy", np.rec.fromarrays([np.arange(500) * 20, COUNTS[:, 0]], names="time_ms,x"))
    recording = open_signal(tmp_path / "a.npy")
    assert (recording.rate_hz, recording.channels) == (50, ("x",))
    np.testing.assert_array_equal(samples_in(recording), COUNTS[:, :1])


def test_a_pickle_is_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"x": 1}, {"x": 2}]))
    with pytest.raises(ActdecError, match="holds no signal"):
        open_signal(tmp_path / "a.npy", AT_50_HZ)


def test_hdf5_datasets_are_chosen_by_name(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.attrs["sampling rate"] = 200
        file.create_dataset("imu/acc", data=COUNTS.T, chunks=(3, 50)).attrs["channels"] = ["x", "y", "z"]
        file["emg"] = COUNTS[:, 0]
    with pytest.raises(ActdecError, match=r"emg, imu/acc.*--dataset"):
        open_signal(tmp_path / "a.h5")
    recording = open_signal(tmp_path / "a.h5", ReadOptions(dataset="/imu/acc"))
    assert (recording.rate_hz, recording.channels) == (200, ("x", "y", "z"))
    np.testing.assert_array_equal(samples_in(recording), COUNTS)
    np.testing.assert_array_equal(samples_in(open_signal(tmp_path / "a.h5", ReadOptions(dataset="emg"))), COUNTS[:, :1])


@pytest.mark.parametrize("name", ["a.wav", "a.h5", "a.npy", "a.npz", "a.csv"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04" + bytes(range(256))])
def test_a_damaged_file_is_named(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ActdecError, match=name):
        open_signal(tmp_path / name, AT_50_HZ)


def test_an_array_is_read_without_being_changed():
    values = np.array([1, np.inf, 3], np.float32)
    np.testing.assert_array_equal(samples_in(array_recording(values, 10)), [[1], [np.nan], [3]])
    assert values[1] == np.inf
    with pytest.raises(ActdecError, match="a name of its own"):
        array_recording(COUNTS, 10, ["a", "b", "A"])
