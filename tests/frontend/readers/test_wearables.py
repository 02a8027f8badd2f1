"""The wearables' own files, simulated, and then cut and corrupted."""

import logging
import struct
import tracemalloc
import zipfile
from functools import reduce
from operator import xor

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.bench.device_files import START, WRITERS
from actdec.frontend.readers.binary import axivity
from actdec.frontend.readers.signals import open_signal

COUNTS = np.random.default_rng(0).integers(-250, 250, (6000, 3), np.int16)


def read(path):
    """NaN in the gaps, and on the time of the whole file."""
    recording = open_signal(path)
    first = round(100 * (recording.start_time.replace(tzinfo=None) - START.replace(tzinfo=None)).total_seconds())
    samples = np.full((len(COUNTS), 3), np.nan)
    for block in recording.blocks():
        samples[first + block.start_sample :][: len(block.samples)] = block.samples
    assert recording.rate_hz == 100
    return samples * 256


@pytest.fixture(params=WRITERS)
def file(request, tmp_path):
    path = tmp_path / f"day{request.param}"
    WRITERS[request.param](path, [COUNTS])
    return path


def test_every_sample_is_read_in_its_place(file, caplog):
    np.testing.assert_array_equal(read(file), COUNTS)
    assert not caplog.text


def test_a_cut_file_gives_what_it_has(file, caplog):
    data = file.read_bytes()
    for length in np.random.default_rng(1).integers(len(data), size=40).tolist() + list(range(0, 1600, 97)):
        file.write_bytes(data[:length])
        try:
            samples = read(file)
        except ActdecError:
            assert length < 4000
            continue
        count = np.count_nonzero(np.isfinite(samples[:, 0]))
        np.testing.assert_array_equal(samples[:count], COUNTS[:count])
        assert count > len(COUNTS) * length / len(data) - 400
    assert "is cut off" in caplog.text


@pytest.mark.parametrize("seed", range(4))
def test_damage_is_a_reported_gap_or_a_clear_error(file, caplog, seed):
    data, random = file.read_bytes(), np.random.default_rng(seed)
    read(file)  # compiles
    tracemalloc.start()
    for _ in range(25):
        start, length = random.integers(len(data)), random.choice([1, 4, 60, 2000])
        # GENEActiv's pages have no checksum, so one digit in place of another cannot be noticed.
        noise = random.choice(
            [b"\0" * length, b"\xff" * length, bytes(random.integers(128, 256, length).tolist())]
        ).ljust(length, b"\0")
        file.write_bytes((data[:start] + noise + data[start + length :])[: len(data)])
        caplog.clear()
        try:
            samples = read(file)
        except ActdecError as error:
            assert str(file) in str(error)
            continue
        is_read = np.isfinite(samples[:, 0])
        np.testing.assert_array_equal(samples[is_read], COUNTS[is_read])
        assert is_read.mean() > 0.8
        assert is_read.all() or any(record.levelno == logging.WARNING for record in caplog.records)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 20e6


def record(kind, second, payload):
    head = struct.pack("<BBIH", 0x1E, kind, int(START.timestamp()) + second, len(payload)) + payload
    return head + bytes([reduce(xor, head) ^ 0xFF])


def test_idle_sleep_is_stillness_and_a_cable_is_a_gap(tmp_path):
    def packed(x, y, z):
        return bytes.fromhex(f"{y & 0xFFF:03x}{x & 0xFFF:03x}{z & 0xFFF:03x}" * 100)

    log = [
        record(0, 0, packed(-5, 2, 256)),
        record(3, 1, b"\x08"),
        record(0, 20, packed(1, 2, 3)),
        record(0, 21, b"Z"),
        record(0, 30, packed(4, 5, 6)),
    ]
    with zipfile.ZipFile(tmp_path / "a.gt3x", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("info.txt", "Sample Rate: 100\nAcceleration Scale: 256.0\nTimeZone: -05:00:00\n")
        archive.writestr("log.bin", b"".join(log))
    expected = np.repeat([[-5, 2, 256], [1, 2, 3], [np.nan] * 3, [4, 5, 6]], [2000, 100, 900, 100], axis=0)
    np.testing.assert_array_equal(read(tmp_path / "a.gt3x")[:3100], expected)
    assert open_signal(tmp_path / "a.gt3x").start_time.isoformat() == "2024-03-05T10:00:00-05:00"


def test_an_ax6_has_its_true_rate_and_its_own_scales(tmp_path):
    blocks, starts_s = np.zeros(100, axivity.BLOCK), 40 * np.arange(100) / 98.5
    blocks["mark"], blocks["rate"], blocks["packing"], blocks["count"] = b"AX", 0x4A, 0x62, 40
    blocks["time"], blocks["fraction"] = (
        24 << 26 | 3 << 22 | 5 << 17 | starts_s.astype(int),
        0x8000 | (starts_s % 1 * 32768).astype(int),
    )
    blocks["timed_sample"], blocks["scales"] = -np.floor((blocks["fraction"] & 0x7FFF) / 327.68), 4 << 13 | 3 << 10
    blocks["data"] = np.tile(np.int16([16384, 0, -8192, 4096, -2048, 0]), 40).view("u1")
    blocks["checksum"] = -blocks.view("<u2").reshape(100, -1).sum(axis=1, dtype=np.uint16)
    (tmp_path / "a.cwa").write_bytes(b"MD\xfc\x03".ljust(1024) + blocks.tobytes())
    recording = open_signal(tmp_path / "a.cwa")
    assert recording.rate_hz == pytest.approx(98.5, abs=0.02)
    np.testing.assert_array_equal(recording.read_samples(), np.tile([1, -0.5, 0, 500, 0, -250], (4000, 1)))
