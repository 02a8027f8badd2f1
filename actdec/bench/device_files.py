"""Simulated files in the wearables' own formats, for the benchmark and the tests.

Samples come in tiles, in 1/256 g. A tile's length is a multiple of 600, which fills whole blocks in each format.
"""

import zipfile
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from actdec.frontend.readers.binary import actigraph, axivity, geneactiv

RATE_HZ, START = 100, datetime(2024, 3, 5, 10, tzinfo=UTC)
Writer = Callable[[Path, Iterable[np.ndarray]], None]


def write_cwa(path: Path, tiles: Iterable[np.ndarray]) -> None:
    with path.open("wb") as file:
        file.write(b"MD\xfc\x03".ljust(axivity.HEADER_BYTES, b"\0"))
        done = 0
        for tile in tiles:
            words = ((tile.astype(np.uint32) & 0x3FF) << np.array([0, 10, 20], np.uint32)).sum(axis=1, dtype=np.uint32)
            blocks = np.zeros(len(tile) // 120, axivity.BLOCK)
            seconds, past = np.divmod(done + 120 * np.arange(len(blocks)), RATE_HZ)
            days, hours, minutes = (
                START.day + (seconds // 3600 + START.hour) // 24,
                (seconds // 3600 + START.hour) % 24,
                seconds // 60 % 60,
            )
            blocks["time"] = (
                (START.year - 2000) << 26 | START.month << 22 | days << 17 | hours << 12 | minutes << 6 | seconds % 60
            )
            blocks["mark"], blocks["length"], blocks["rate"], blocks["packing"] = b"AX", 508, 0x4A, axivity.PACKED
            blocks["timed_sample"], blocks["count"], blocks["data"] = (
                -past,
                120,
                words.view("u1").reshape(len(blocks), -1),
            )
            blocks["checksum"] = -blocks.view("<u2").reshape(len(blocks), -1).sum(axis=1, dtype=np.uint16)
            file.write(blocks.tobytes())
            done += len(tile)


def write_gt3x(path: Path, tiles: Iterable[np.ndarray]) -> None:
    first_s = now_s = int(START.timestamp())
    with zipfile.ZipFile(path, "w") as archive:
        with archive.open("log.bin", "w") as log:
            for tile in tiles:
                records = np.zeros(
                    len(tile) // RATE_HZ,
                    [("head", "u1", 2), ("time", "<u4"), ("size", "<u2"), ("data", "<i2", 3 * RATE_HZ), ("sum", "u1")],
                )
                records["head"], records["size"] = (actigraph.SEPARATOR, actigraph.WORDS), 6 * RATE_HZ
                records["time"], records["data"] = now_s + np.arange(len(records)), tile.reshape(len(records), -1)
                records["sum"] = ~np.bitwise_xor.reduce(records.view("u1").reshape(len(records), -1), axis=1)
                log.write(records.tobytes())
                now_s += len(records)
        start, end = (actigraph.TICKS_AT_1970 + each * actigraph.TICKS_PER_S for each in (first_s, now_s))
        facts = {"Sample Rate": RATE_HZ, "Start Date": start, "Download Date": end, "Acceleration Scale": 256.0}
        archive.writestr("info.txt", "".join(f"{key}: {value}\n" for key, value in facts.items()))


def write_geneactiv(path: Path, tiles: Iterable[np.ndarray]) -> None:
    calibration = "".join(f"{axis} gain:25600\r\n{axis} offset:0\r\n" for axis in "xyz")
    with path.open("w", newline="") as file:
        file.write(f"Device Identity\r\nMeasurement Frequency:{RATE_HZ} Hz\r\n{calibration}\r\n")
        number = 0
        for tile in tiles:
            words = ((tile.astype(np.int64) & 0xFFF) << [36, 24, 12]).sum(axis=1).astype(">u8")
            for page in words.view("u1").reshape(-1, geneactiv.PAGE_SAMPLES, 8)[..., 2:]:
                time = START + timedelta(seconds=number * geneactiv.PAGE_SAMPLES / RATE_HZ)
                file.write(f"Recorded Data\r\nSequence Number:{number}\r\nPage Time:{time:%Y-%m-%d %H:%M:%S}:000\r\n")
                file.write(f"Measurement Frequency:{RATE_HZ}.0\r\n{page.tobytes().hex().upper()}\r\n")
                number += 1


WRITERS: dict[str, Writer] = {".cwa": write_cwa, ".gt3x": write_gt3x, ".bin": write_geneactiv}
