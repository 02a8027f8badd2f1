"""ActiGraph's .gt3x: a zip whose log.bin holds a record for each second, each with a checksum.

The layout is the one that ActiGraph publishes. In idle sleep the device writes no records, and its last sample holds,
as in ActiLife's export. Any other time without records is a gap, as on a USB cable.
"""

import logging
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial
from pathlib import Path

import numpy as np

from actdec.base.compiled import kernel
from actdec.base.errors import ActdecError
from actdec.frontend.readers.binary import wearable
from actdec.frontend.readers.binary.idle_sleep import LONGEST_SLEEP_S, SleepEvents
from actdec.frontend.readers.binary.wearable import Packets
from actdec.frontend.readers.files import open_unpacked
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

logger = logging.getLogger(__name__)

SEPARATOR, PACKED, WORDS = 0x1E, 0, 26  # the last two are the types of records with samples
_EVENT = 3
_NOT_READ = {  # by the types of their records
    (17, 18, 22, 25): "the IMU's records (gyroscope, magnetometer and second accelerometer)",
    (4, 11, 14): "the records of heart rate",
    (27,): "the records of acceleration in CentrePoint's packing",
}
TICKS_AT_1970, TICKS_PER_S = 621_355_968_000_000_000, 10**7
_CHANNELS = ("Accelerometer X", "Accelerometer Y", "Accelerometer Z")
_HEAD_BYTES, _MOST_INFO_BYTES, _MOST_RATE_HZ, _FILL_S = 8, 1 << 16, 1024, 1000
_COUNTS_PER_G = (256.0, 341.0)  # of the devices with a range of 8 g, and of 6 g
_DAY_S = 86400
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, KeyError, EOFError, OSError, ValueError, RuntimeError, struct.error)


@dataclass(frozen=True)
class _Log:
    path: Path
    zip_offset: int = 0
    zip_bytes: int | None = None  # None if the zip has lost its directory
    rate_hz: int = 0
    counts_per_g: float = 0.0
    span_s: tuple[float, float] = (0.0, np.inf)  # a record of any other time is damaged
    zone: tzinfo | None = None
    end_s: int = 0  # of the recording, if the file says
    stop_s: float = np.inf  # when the device was set to stop
    is_turned: bool = False  # by a fault of its firmware, a quarter turn about Z
    follows_sleep: bool = True  # else every hole is sleep, and the recording ends with its last sample

    def is_timely(self, times_s: np.ndarray) -> np.ndarray:
        return (self.span_s[0] <= times_s) & (times_s <= self.span_s[1])


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    log = _described(path)
    is_turned = log.is_turned and options.guesses.turns_actigraph_back
    log = replace(log, is_turned=is_turned, follows_sleep=options.guesses.follows_actigraph_sleep)
    if not log.rate_hz or not log.counts_per_g:
        log = _guessed(log)
    sheet = wearable.wearable_sheet(
        path,
        "ActiGraph",
        _CHANNELS,
        partial(_packets, log),
        partial(wearable.local_date, log.zone),
    )
    turned = "Its firmware, 1.6.0, stored the axes X and Y turned by 90 degrees, which is undone."
    return replace(sheet, assumptions=(*sheet.assumptions, turned)) if log.is_turned else sheet


def _described(path: Path) -> _Log:
    """By info.txt, of which the wearer's name is never kept."""
    log, names, text = _Log(path), list[str](), ""
    with suppress(*_ZIP_ERRORS), open_unpacked(path) as file, zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        member = archive.getinfo("log.bin")
        log = _Log(path, max(member.header_offset, 0), member.compress_size)
        text = archive.open("info.txt").read(_MOST_INFO_BYTES).decode("latin-1")
    if "activity.bin" in names:
        raise ActdecError(
            f"{path}: is in the .gt3x format of firmware before 3.0. In ActiLife, export the raw data as CSV."
        )

    def value(key: str) -> float:
        found = re.search(rf"^{key}: *(\d{{1,19}}(?:[.,]\d+)?)\s*$", text, re.MULTILINE)
        return float(found[1].replace(",", ".")) if found else 0.0

    first_s, download_s, last_sample_s, stop_s = (
        (value(key) - TICKS_AT_1970) / TICKS_PER_S
        for key in ("Start Date", "Download Date", "Last Sample Time", "Stop Date")
    )
    faulty_firmware = (r"^Serial Number: *MOS", r"^Firmware: *1\.6\.0\s*$")
    return replace(
        log,
        rate_hz=int(value("Sample Rate")) if value("Sample Rate") <= _MOST_RATE_HZ else 0,
        counts_per_g=value("Acceleration Scale"),
        span_s=(first_s - _DAY_S, download_s + _DAY_S if download_s > first_s > 0 else np.inf),
        zone=wearable.stated_zone(text, "TimeZone"),
        end_s=next((round(each) for each in (last_sample_s, download_s) if each > first_s > 0), 0),
        stop_s=stop_s if stop_s > first_s > 0 else np.inf,
        is_turned=all(re.search(sign, text, re.MULTILINE) for sign in faulty_firmware),
    )


def _guessed(log: _Log) -> _Log:
    """Where info.txt is lost or silent, the records' size tells the rate, and gravity the scale."""
    data = np.frombuffer(next(_log_bytes(log), b""), np.uint8)
    _, kinds, _, sizes, _ = _of_samples(_find_records(data, 0, True, True)[0]).T
    if not len(rates_hz := np.where(kinds == PACKED, sizes / 4.5, sizes / 6)[sizes > 1]):
        raise ActdecError(f"{log.path}: holds no raw acceleration that can be read. In ActiLife, export it as CSV.")
    log = replace(log, rate_hz=log.rate_hz or max(1, int(np.median(rates_hz))))
    if log.counts_per_g or not (first := next(_packets(replace(log, counts_per_g=1.0)), None)):
        return log
    gravity = np.median(np.linalg.norm(first.samples, axis=1))
    counts_per_g = min(_COUNTS_PER_G, key=lambda each: abs(each - gravity))
    logger.info(f"{log.path}: does not give its scale. By gravity, it is {counts_per_g:g} counts for 1 g.")
    return replace(log, counts_per_g=counts_per_g)


def _log_bytes(log: _Log) -> Iterator[bytes]:
    """Straight from the zip's bytes, since zipfile gives nothing of an archive that is cut off."""
    with open_unpacked(log.path) as file:
        file.seek(log.zip_offset)
        mark, method, name_bytes, extra_bytes = struct.unpack("<4s4xH16xHH", file.read(30).ljust(30))
        if mark != b"PK\x03\x04" or file.read(name_bytes) != b"log.bin" or method not in (0, 8):
            raise ActdecError(f"{log.path}: is cut off, or is no ActiGraph file: it has no log.bin. Download it again.")
        file.seek(extra_bytes, 1)
        left, unpacker = log.zip_bytes or 1 << 62, zlib.decompressobj(-15)
        with suppress(zlib.error):
            while data := unpacker.unconsumed_tail or file.read(min(left, wearable.READ_BYTES)):
                left -= 0 if unpacker.unconsumed_tail else len(data)
                yield unpacker.decompress(data, wearable.READ_BYTES) if method else data
                if unpacker.eof:
                    break
    if not unpacker.eof if method else left:
        wearable.warn_of_cut(log.path)


def _packets(log: _Log) -> Iterator[Packets]:
    rest, is_in_step, damaged, within_s = b"", True, 0, np.arange(log.rate_hz) / log.rate_hz
    next_s, last_sample, chunks = 0, None, _log_bytes(log)
    sleep, kinds_seen = SleepEvents(log.stop_s), set[int]()
    chunk = next(chunks, None)
    while chunk is not None:
        data, chunk = np.frombuffer(rest + chunk, np.uint8), next(chunks, None)
        records, used, is_in_step = _find_records(data, log.rate_hz, is_in_step, chunk is None)
        kinds_seen.update(np.unique(records[:, 1]).tolist())
        sleep.push(*_events(log, data, records))
        rest, records = data[used:].tobytes(), _of_samples(records)
        places, kinds, seconds, sizes, follows_damage = records.T
        is_timely = log.is_timely(seconds)
        is_whole, damaged = is_timely & (sizes > 1), damaged + follows_damage.sum() + np.count_nonzero(~is_timely)
        samples = _in_g(log, _counts(data, places, np.where(is_whole, kinds, -1), log.rate_hz))
        goes_on = is_whole & np.append(False, is_whole[:-1] & (np.diff(seconds) == 1) & (follows_damage[1:] == 0))
        starts = np.flatnonzero(~goes_on[: len(records)]).tolist()
        for start, stop in zip(starts, [*starts[1:], len(records)], strict=False):
            # The download at the very end loses the second before it, which is no sleep.
            is_download = chunk is None and stop == len(records) and sizes[start] == 1 and seconds[start] - next_s <= 2
            if last_sample is not None and is_timely[start] and not follows_damage[start] and not is_download:
                hole = range(next_s, int(seconds[start]))
                if log.follows_sleep:
                    yield from _asleep(sleep.sleep_in(hole, ends_at_cable=sizes[start] == 1), last_sample, within_s)
                elif len(hole) <= LONGEST_SLEEP_S:
                    yield from _asleep(hole, last_sample, within_s)
            next_s, last_sample = int(seconds[stop - 1]) + 1, samples[stop - 1, -1] if is_whole[start] else None
            if is_whole[start]:
                yield Packets((seconds[start:stop, None] + within_s).ravel(), samples[start:stop].reshape(-1, 3))
    if last_sample is not None and log.follows_sleep:
        yield from _asleep(sleep.last_sleep(next_s, log.end_s if is_in_step else 0), last_sample, within_s)
    wearable.warn_of_damage(log.path, damaged + (not is_in_step), "record")
    for what in (what for own_kinds, what in _NOT_READ.items() if kinds_seen.intersection(own_kinds)):
        logger.warning(f"{log.path}: {what} are left out. To use them, export them as CSV in ActiLife.")


def _of_samples(records: np.ndarray) -> np.ndarray:
    return records[np.isin(records[:, 1], (PACKED, WORDS))]


def _events(log: _Log, data: np.ndarray, records: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each record's time, and what it says if it is an event."""
    places, kinds, seconds, sizes, _ = records[log.is_timely(records[:, 2])].T
    return seconds, np.where((kinds == _EVENT) & (sizes == 1), data[places], 0)


def _in_g(log: _Log, counts: np.ndarray) -> np.ndarray:
    samples = counts / np.float32(log.counts_per_g)
    return samples[..., [1, 0, 2]] * np.array([1, -1, 1], np.float32) if log.is_turned else samples


def _asleep(seconds: range, sample: np.ndarray, within_s: np.ndarray) -> Iterator[Packets]:
    for start_s in seconds[::_FILL_S]:
        times_s = (np.arange(start_s, min(start_s + _FILL_S, seconds.stop))[:, None] + within_s).ravel()
        yield Packets(times_s, np.tile(sample, (len(times_s), 1)))


@kernel
def _find_records(data: np.ndarray, rate_hz: int, is_in_step: bool, ends: bool) -> tuple[np.ndarray, int, bool]:
    """For each record: its payload's place, its type, its time, its size, and whether damage came before.

    Also the number of bytes that are done with, and whether those end with a sound record. After damage, only a record
    of samples is believed. With a rate of 0, it may have any size.
    """
    records, count, at, zeros = np.empty((len(data) // (_HEAD_BYTES + 1) + 1, 5), np.int64), 0, 0, 0
    while at + _HEAD_BYTES < len(data):
        kind, size = np.int64(data[at + 1]), np.int64(data[at + 6]) | np.int64(data[at + 7]) << 8
        has_samples = kind in (PACKED, WORDS)
        fits = size == ((9 * rate_hz + 1) // 2 if kind == PACKED else 6 * rate_hz) or (
            rate_hz == 0 and size <= 6 * _MOST_RATE_HZ
        )
        if data[at] == SEPARATOR and ((fits or (size == 1 and is_in_step)) if has_samples else is_in_step):
            stop, checksum = at + _HEAD_BYTES + int(size) + 1, 0
            if stop > len(data) and not ends:
                break
            for byte in data[at:stop]:
                checksum ^= byte
            if stop <= len(data) and checksum == 0xFF:
                time_s = np.int64(0)
                for place in range(4):
                    time_s |= np.int64(data[at + 2 + place]) << 8 * place
                records[count] = at + _HEAD_BYTES, kind, time_s, size, np.int64(not is_in_step)
                at, count, is_in_step, zeros = stop, count + 1, True, 0
                continue
        zeros += data[at] == 0  # they may pad a page of memory, but not for as long as a record
        at, is_in_step = at + 1, is_in_step and data[at] == 0 and zeros < 4 * max(rate_hz, 30)
    return records[:count], at, is_in_step


@kernel
def _counts(data: np.ndarray, places: np.ndarray, kinds: np.ndarray, rate_hz: int) -> np.ndarray:
    """(records, samples, 3). Packed values have 12 bits, in the order y, x, z."""
    counts = np.zeros((len(places), rate_hz, 3), np.int16)
    for record in range(len(places)):
        for n in range(3 * rate_hz if kinds[record] >= 0 else 0):
            if kinds[record] == WORDS:
                at = places[record] + 2 * n
                counts[record, n // 3, n % 3] = np.int16(data[at] | data[at + 1] << 8)
            else:
                at = places[record] + 3 * n // 2
                value = (np.int64(data[at]) << 8 | data[at + 1]) >> 4 * (1 - n % 2) & 0xFFF
                counts[record, n // 3, (1, 0, 2)[n % 3]] = value - 4096 * (value > 2047)
    return counts
