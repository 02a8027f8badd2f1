"""The wearables' own files, simulated, and then cut and corrupted."""

import gzip
import logging
import struct
import tracemalloc
import zipfile
from datetime import timedelta
from functools import reduce
from operator import xor

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.bench.device_files import START, WRITERS
from actdec.frontend.readers.binary import actigraph, axivity
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_sheet, open_signal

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
    assert open_sheet(file, ReadOptions()).units[:3] == ("g", "g", "g")


def test_a_gzipped_file_is_read_as_what_it_holds(file, caplog):
    packed, data = file.with_name(file.name + ".gz"), gzip.compress(file.read_bytes())
    packed.write_bytes(data)
    np.testing.assert_array_equal(read(packed), COUNTS)
    assert (open_signal(packed).name, caplog.text) == ("day", "")

    packed.write_bytes(data[: len(data) // 2])
    np.testing.assert_array_equal(read(packed)[:2400], COUNTS[:2400])
    assert "is cut off" in caplog.text

    packed.write_bytes(data[:10] + b"\xff" * 100 + data[110:])
    with pytest.raises(ActdecError, match="damaged gzip"):
        read(packed)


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


def packed(x, y, z):
    return bytes.fromhex(f"{y & 0xFFF:03x}{x & 0xFFF:03x}{z & 0xFFF:03x}" * 100)


def write_log(path, log, **facts):
    """A fact that is a whole number is a time, in seconds from the start."""
    facts = {"Start_Date": 0, "Sample_Rate": "100", "Acceleration_Scale": "256.0", "TimeZone": "-05:00:00"} | facts
    start = actigraph.TICKS_AT_1970 + int(START.timestamp()) * actigraph.TICKS_PER_S
    spelled = {key: start + v * actigraph.TICKS_PER_S if isinstance(v, int) else v for key, v in facts.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("info.txt", "".join(f"{key.replace('_', ' ')}: {v}\r\n" for key, v in spelled.items()))
        archive.writestr("log.bin", b"".join(log))
    return path


def stretches_s(path):
    """Those between the gaps."""
    recording, edges = open_signal(path), []
    for block in recording.blocks():
        edges += [] if edges and edges[-1] == block.start_sample else [block.start_sample, None]
        edges[-1] = block.start_sample + len(block.samples)
    return [
        (start / recording.rate_hz, end / recording.rate_hz) for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]


def test_idle_sleep_is_stillness_and_a_cable_is_a_gap(tmp_path):
    log = [
        record(0, 0, packed(-5, 2, 256)),
        record(3, 1, b"\x08"),
        record(0, 20, packed(1, 2, 3)),
        record(0, 21, b"Z"),
        record(0, 30, packed(4, 5, 6)),
    ]
    expected = np.repeat([[-5, 2, 256], [1, 2, 3], [np.nan] * 3, [4, 5, 6]], [2000, 100, 900, 100], axis=0)
    np.testing.assert_array_equal(read(write_log(tmp_path / "a.gt3x", log))[:3100], expected)
    assert open_signal(tmp_path / "a.gt3x").start_time.isoformat() == "2024-03-05T10:00:00-05:00"


def awake(first_s, end_s):
    return b"".join(record(0, second, packed(1, 2, 256)) for second in range(first_s, end_s))


def battery(first_s, end_s):
    return b"".join(record(2, second, b"\xd1\x0f") for second in range(first_s, end_s, 60))


def sleeps(second):
    return record(3, second, b"\x08")


def wakes(second):
    return record(3, second, b"\x09")


DOWNLOAD = {"Last_Sample_Time": 900, "Download_Date": 900}
# The log after its first 10 s, what info.txt says, and the stretches that have samples
SLEEPS = {
    "at the end": ([sleeps(10), battery(60, 900)], DOWNLOAD, [(0, 900)]),
    "at the end, and silent": ([sleeps(11)], DOWNLOAD, [(0, 900)]),
    "until the download": ([sleeps(10)], {"Download_Date": 900}, [(0, 900)]),
    "until the cable": ([sleeps(10), record(0, 700, b"Z")], DOWNLOAD, [(0, 700)]),
    "until the set stop": ([sleeps(10), record(0, 700, b"Z")], DOWNLOAD | {"Stop_Date": 500}, [(0, 500)]),
    "until the last record": ([sleeps(10), battery(60, 400)], {}, [(0, 360)]),
    "until the battery is empty": ([sleeps(10), battery(60, 400)], {"Download_Date": 90_000}, [(0, 360)]),
    "none at the end": ([battery(60, 900)], DOWNLOAD, [(0, 10)]),
    "none before the cable": ([record(0, 700, b"Z")], DOWNLOAD, [(0, 10)]),
    "over before the end": ([sleeps(10), wakes(50), awake(50, 60)], DOWNLOAD, [(0, 60)]),
    "noted before the last second": ([sleeps(11), awake(10, 11), awake(50, 60)], {}, [(0, 60)]),
    "known by its end": ([wakes(50), awake(50, 60)], {}, [(0, 60)]),
    "none in a hole": ([battery(60, 600), awake(600, 610)], {}, [(0, 10), (600, 610)]),
    "before a hole": ([sleeps(10), wakes(50), awake(50, 60), awake(600, 610)], {}, [(0, 60), (600, 610)]),
    "within a hole": ([sleeps(200), wakes(300), awake(600, 610)], {}, [(0, 10), (200, 300), (600, 610)]),
}


@pytest.mark.parametrize("read_bytes", [1 << 20, 700])
@pytest.mark.parametrize("case", SLEEPS)
def test_only_idle_sleep_is_filled_and_all_of_it(tmp_path, monkeypatch, case, read_bytes):
    log, facts, expected = SLEEPS[case]
    monkeypatch.setattr(actigraph.wearable, "READ_BYTES", read_bytes)
    path = write_log(tmp_path / "a.gt3x", [awake(0, 10), *log], **facts)
    assert stretches_s(path) == expected
    assert (open_signal(path).read_samples() * 256 == [1, 2, 256]).all()


@pytest.mark.parametrize(
    ("serial", "firmware", "expected"),
    [("MOS2X1", "1.6.0", [20, -10, 256]), ("MOS2X1", "1.6.01", [10, 20, 256]), ("TAS1X1", "1.6.0", [10, 20, 256])],
)
def test_only_the_firmware_that_turned_its_axes_is_corrected(tmp_path, serial, firmware, expected):
    log = [record(0, 0, packed(10, 20, 256)), sleeps(1), record(0, 9, packed(10, 20, 256))]
    path = write_log(tmp_path / "a.gt3x", log, Serial_Number=serial, Firmware=firmware)
    np.testing.assert_array_equal(read(path)[:1000], [expected] * 1000)


@pytest.mark.parametrize(("kind", "told"), [(25, "the IMU's records"), (14, "heart rate")])
def test_records_that_are_not_read_are_named(tmp_path, caplog, kind, told):
    path = write_log(tmp_path / "a.gt3x", [awake(0, 10), record(kind, 10, bytes(40)), awake(10, 20)])
    assert stretches_s(path) == [(0, 20)]
    assert told in caplog.text


@pytest.mark.parametrize("has_fractions", [True, False])
@pytest.mark.parametrize(("code", "rate_hz"), [(6, 6.1), (7, 12.2), (7, 12.9), (8, 24.1), (10, 96.5)])
def test_a_slow_axivity_has_its_true_rate_and_only_true_gaps(tmp_path, code, rate_hz, has_fractions):
    blocks, firsts = np.zeros(200, axivity.BLOCK), 120 * np.arange(200)
    whole_s, fractions_s = np.divmod((firsts + 125) / rate_hz, 1)
    blocks["mark"], blocks["rate"], blocks["packing"], blocks["count"] = b"AX", 0x40 | code, axivity.PACKED, 120
    hours, minutes, seconds = (whole_s.astype(int) // each % 60 for each in (3600, 60, 1))
    blocks["time"] = 24 << 26 | 3 << 22 | 5 << 17 | hours << 12 | minutes << 6 | seconds
    blocks["fraction"] = has_fractions * (0x8000 | (fractions_s * 32768).astype(int))
    blocks["timed_sample"] = 125 - np.floor(fractions_s * (3200 >> 15 - code if has_fractions else rate_hz))
    blocks["checksum"] = -blocks.view("<u2").reshape(200, -1).sum(axis=1, dtype=np.uint16)
    (tmp_path / "a.cwa").write_bytes(b"MD\xfc\x03".ljust(1024) + np.delete(blocks, 150).tobytes())
    assert open_signal(tmp_path / "a.cwa").rate_hz == pytest.approx(rate_hz, rel=1e-4 if has_fractions else 3e-4)
    np.testing.assert_allclose(
        np.array(stretches_s(tmp_path / "a.cwa")) * rate_hz, [[0, 18000], [18120, 24000]], atol=3
    )


def test_a_slow_geneactiv_has_its_true_rate_and_no_gap(tmp_path):
    text = "Device Identity\nMeasurement Frequency:10 Hz\n" + "".join(f"{a} gain:25600\n{a} offset:0\n" for a in "xyz")
    for number in range(40):
        time = (START + timedelta(seconds=number * 300 / 9.8)).isoformat(" ", "milliseconds")[:23]
        text += f"Recorded Data\nSequence Number:{number}\nPage Time:{time}\nMeasurement Frequency:10.0\n{'0' * 3600}\n"
    (tmp_path / "a.bin").write_text(text)
    assert stretches_s(tmp_path / "a.bin") == [(0, 12000 / 9.8)]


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
