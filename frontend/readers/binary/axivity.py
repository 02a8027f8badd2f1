"""Axivity's .cwa, of the AX3 and the AX6: a header, and then blocks of 512 bytes that each carry a checksum.

The layout is that of `cwa.h` in the Open Movement project. The file holds no calibration.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.binary import wearable
from actdec.frontend.readers.binary.wearable import Packets
from actdec.frontend.readers.files import open_unpacked
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

HEADER_BYTES, DATA_BYTES = 1024, 480
BLOCK = np.dtype(
    [
        *(("mark", "S2"), ("length", "<u2"), ("fraction", "<u2"), ("session", "<u4"), ("number", "<u4")),
        *(("time", "<u4"), ("scales", "<u2"), ("unused", "V4"), ("rate", "u1"), ("packing", "u1")),
        *(("timed_sample", "<i2"), ("count", "<u2"), ("data", "u1", DATA_BYTES), ("checksum", "<u2")),
    ]
)
PACKED, _THREE_AXES, _SIX_AXES = 0x30, 0x32, 0x62
_SAMPLE_BYTES = {PACKED: 4, _THREE_AXES: 6, _SIX_AXES: 12}
_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    first = next((blocks for blocks in _sound_blocks(path) if len(blocks)), None)
    if first is None:
        raise ActdecError(f"{path}: holds no whole block of samples. Download it from the Axivity again.")
    if (packing := int(first["packing"][0])) not in _SAMPLE_BYTES or not first["rate"][0]:
        raise ActdecError(f"{path}: is a kind of Axivity file that is not read. In OmGui, choose Export Raw CSV.")
    pace = _pace(first) if options.guesses.measures_pace else 1.0
    channels = _CHANNELS[: 6 if packing == _SIX_AXES else 3]
    packets = partial(_packets, path, packing, pace, options.guesses.reckons_axivity_in_whole_hz)
    return wearable.wearable_sheet(path, "Axivity", channels, packets, lambda s: datetime(1970, 1, 1) + timedelta(0, s))


def _sound_blocks(path: Path) -> Iterator[np.ndarray]:
    damaged = 0
    with open_unpacked(path) as file:
        file.seek(HEADER_BYTES)
        while data := file.read(wearable.READ_BYTES):
            if len(data) % BLOCK.itemsize:
                wearable.warn_of_cut(path)
            blocks = np.frombuffer(data, BLOCK, len(data) // BLOCK.itemsize)
            sums = blocks.view("<u2").reshape(-1, BLOCK.itemsize // 2).sum(axis=1, dtype=np.uint16)
            is_sound = (blocks["mark"] == b"AX") & ((sums == 0) | (blocks["rate"] == 0))  # the oldest have no sum
            damaged += int((~is_sound).sum())
            yield blocks[is_sound]
    wearable.warn_of_damage(path, damaged, "block")


def _pace(blocks: np.ndarray) -> float:
    times_s, timed, rates_hz = _stamps(blocks, in_whole_hz=True)
    return wearable.measured_pace((blocks["count"][:-1] + np.diff(timed)) / rates_hz[:-1], np.diff(times_s))


def _stamps(blocks: np.ndarray, in_whole_hz: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each block's time, the place of the sample that was taken then, and the nominal rate."""
    rates_hz = 3200 / 2.0 ** (15 - (blocks["rate"] & 15))
    fractions_s = np.where(blocks["fraction"] >> 15, (blocks["fraction"] & 0x7FFF) / 32768, 0.0)
    # For readers that know no fractions, the device names the sample of the whole second. It reckons in whole hertz.
    timed = blocks["timed_sample"] + np.floor(fractions_s * (np.floor(rates_hz) if in_whole_hz else rates_hz))
    return _seconds(blocks["time"]) + fractions_s, timed, rates_hz


def _packets(path: Path, packing: int, pace: float, in_whole_hz: bool) -> Iterator[Packets]:
    places, odd = np.arange(DATA_BYTES // _SAMPLE_BYTES[packing]), 0
    for blocks in _sound_blocks(path):
        is_usual = (blocks["packing"] == packing) & (blocks["count"] <= len(places)) & (blocks["rate"] > 0)
        blocks, odd = blocks[is_usual], odd + int((~is_usual).sum())
        stamps_s, timed, rates_hz = _stamps(blocks, in_whole_hz)
        times_s = stamps_s[:, None] + (places - timed[:, None]) / (pace * rates_hz[:, None])
        samples, is_filled = _samples(blocks, packing), (places < blocks["count"][:, None]).ravel()
        rows = slice(None) if is_filled.all() else is_filled
        yield Packets(times_s.ravel()[rows], samples.reshape(-1, samples.shape[2])[rows])
    wearable.warn_of_damage(path, odd, "block")


def _seconds(packed: np.ndarray) -> np.ndarray:
    fields = ((26, 63), (22, 15), (17, 31), (12, 31), (6, 63), (0, 63))
    year, month, day, hour, minute, second = (packed.astype(np.int64) >> shift & mask for shift, mask in fields)
    days = (12 * (year + 30) + month - 1).astype("M8[M]").astype("M8[D]").astype(np.int64) + day - 1
    return ((days * 24 + hour) * 60 + minute) * 60 + second


def _samples(blocks: np.ndarray, packing: int) -> np.ndarray:
    """(blocks, samples, channels), in g and in degrees a second."""
    data, scales = np.ascontiguousarray(blocks["data"]), blocks["scales"].astype(int)[:, None, None]
    if packing == PACKED:  # three signed values of 10 bits, and above them a shared exponent
        words = data.view("<i4")
        exponents = words >> 30 & 3
        counts = np.stack([words << shift >> 22 << exponents for shift in (22, 12, 2)], axis=2)
    else:
        counts = data.view("<i2").reshape(len(blocks), DATA_BYTES // _SAMPLE_BYTES[packing], packing >> 4)
    acceleration_g = counts[..., -3:].astype(np.float32) * (0.5 ** (8 + (scales >> 13))).astype(np.float32)
    if packing != _SIX_AXES:
        return acceleration_g
    range_dps = np.where(scales >> 10 & 7, 8000 / 2.0 ** (scales >> 10 & 7), 2000)
    return np.concatenate([acceleration_g, counts[..., :3] * range_dps / 32768], axis=2, dtype=np.float32)
