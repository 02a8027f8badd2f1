import errno
import os
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir
from actdec.decoder.corpus.records import Entry, Segment
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.timing.fuse import fuse

COUNTS = np.random.default_rng(0).integers(-9999, 9999, size=(1000, 2), dtype=np.int16)
SEGMENTS = (Segment(0.1, 0.2, "sit down", 3), Segment(2, 1.5, "Übung\t50%25"))


@pytest.fixture
def signal(tmp_path):
    soundfile.write(tmp_path / "my signal.wav", COUNTS, 100)
    return tmp_path / "my signal.wav"


@pytest.fixture
def entry(signal):
    return Entry(open_signal(signal), "Zoë B", SEGMENTS)


@pytest.fixture
def data(tmp_path, entry):
    write_data_dir([entry], tmp_path / "my data")
    return tmp_path / "my data"


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_everything_survives(tmp_path, signal, entry, samples_of):
    sensors = [open_signal(signal, ReadOptions(rate=51.2, names=("é 1", "b"))), open_signal(signal, ReadOptions(25))]
    entries = [Entry(fuse(sensors, "fused"), "no labels", unlabelled=True), entry]
    write_data_dir(entries, tmp_path / "data")
    for found, expected in zip(pickle.loads(pickle.dumps(read_data_dir(tmp_path / "data"))), entries, strict=True):
        assert replace(found, recording=replace(found.recording, blocks=expected.recording.blocks)) == expected
        np.testing.assert_array_equal(samples_of(found), samples_of(expected))


def test_kaldiio_finds_the_same_segments(data):
    kaldiio = pytest.importorskip("kaldiio")
    (_, first), (rate_hz, second) = kaldiio.load_scp(str(data / "wav.scp"), segments=str(data / "segments")).values()
    assert (rate_hz, len(first)) == (100, 20)
    np.testing.assert_array_equal(second, COUNTS[200:350])


def test_edits_of_the_kaldi_files_count(data, signal, samples_of):
    moved = signal.rename(signal.with_name("moved.wav"))
    os.utime(moved, (0, 0))
    edit(data / "wav.scp", "my signal.wav", "moved.wav")
    edit(data / "segments", "0.1 0.3", "5 6")
    edit(data / "text", "sit down", "stand up")
    edit(data / "utt2spk", " Zoë%20B", " other")
    (entry,) = read_data_dir(data)
    assert (entry.subject, entry.segments) == ("other", (SEGMENTS[1], Segment(5, 1, "stand up", 3)))
    np.testing.assert_array_equal(samples_of(entry), COUNTS / 32768)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("wav.scp", ".wav", ".wav |", "never run"),
        ("segments", "0.1 0.3", "0.1 2.5", "line 2.*overlaps"),
        ("segments", "0.1 0.3", "0.1", "segments, line 1"),
        ("text", "0000001", "0000009", "no label"),
        ("recordings.json", '"format_version": 4', '"format_version": 5', "newer version"),
        ("recordings.json", '"channels"', '"canals"', "damaged"),
    ],
)
def test_a_bad_edit_is_named(data, file, old, new, message):
    edit(data / file, old, new)
    with pytest.raises(ActdecError, match=message):
        read_data_dir(data)


def test_a_changed_signal_is_refused_once_it_is_read(data, signal, samples_of):
    soundfile.write(signal, COUNTS[::-1], 100)
    os.utime(signal, (0, 0))
    (entry,) = read_data_dir(data)
    with pytest.raises(ActdecError, match="changed since"):
        samples_of(entry)


def test_the_users_files_are_never_lost(tmp_path, data, entry):
    with pytest.raises(ActdecError, match="not a data directory"):
        write_data_dir([entry], tmp_path)
    (data / "notes.txt").write_text("mine")
    write_data_dir([replace(entry, segments=())], data)
    assert ((data / "notes.txt").read_text(), read_data_dir(data)[0].segments) == ("mine", ())


def test_a_full_disk_leaves_the_old_directory(tmp_path, data, entry, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ActdecError, match="my data: cannot be written: No space"):
        write_data_dir([replace(entry, segments=())], data)
    assert read_data_dir(data)[0].segments == SEGMENTS
    assert sorted(path.name for path in tmp_path.iterdir()) == ["my data", "my signal.wav"]


def test_a_data_directory_of_format_3_keeps_its_units():
    (entry,) = read_data_dir(Path(__file__).parents[2] / "fixtures/format3/data")
    recording = entry.recording
    assert (recording.channels, recording.rate_hz) == (("ax", "ay", "az", "gx", "gy", "gz"), 50)
    assert recording.units == (("mg", False),) * 3 + (("rad/s", True),) * 3
    assert recording.is_interpolated
    assert [(each.onset_s, each.end_s, each.label) for each in entry.segments] == [(0.25, 1.0, "squat")]
    assert recording.read_samples().shape == (recording.sample_count, 6)
