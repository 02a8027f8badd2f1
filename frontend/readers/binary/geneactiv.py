"""GENEActiv's .bin: a header with the calibration, and then pages of 300 samples in hexadecimal text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.binary import wearable
from actdec.frontend.readers.binary.wearable import Packets
from actdec.frontend.readers.files import open_unpacked
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

PAGE_SAMPLES, _SAMPLE_DIGITS = 300, 12
_PAGE_MARK, _MOST_PAGE_BYTES, _MOST_HEADER_BYTES, _PAGES_AT_ONCE = b"Recorded Data", 1 << 13, 1 << 16, 512
_PAGE = re.compile(
    rb"Sequence Number:(\d{1,9})\s+Page Time:(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[:.](\d{3})\s"
    rb".{0,400}?Measurement Frequency:[\d.,]+\s+(\S*)\s*",
    re.DOTALL,
)
_CLOCK_SLACK_S = 1.0


class _Page(NamedTuple):
    number: int
    time_s: float
    data: bytes


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    """Only the rate, the zone and the calibration are taken from the header, which also names the wearer."""
    with open_unpacked(path) as file:
        header = file.read(_MOST_HEADER_BYTES).partition(_PAGE_MARK)[0].decode("latin-1")

    def value(key: str, low: float, high: float) -> float:
        found = re.search(rf"^{key}:\s*(-?\d+(?:[.,]\d+)?)(?: ?Hz)?\s*$", header, re.MULTILINE)
        if not found or not low <= (number := float(found[1].replace(",", "."))) <= high:
            raise ActdecError(f"{path}: its GENEActiv header has no usable {key!r}. Extract it from the device again.")
        return number

    gains, offsets = (
        [value(f"{axis} {key}", *limits) for axis in "xyz"]
        for key, *limits in (("gain", 1e4, 5e4), ("offset", -2e4, 2e4))
    )
    rate_hz = value("Measurement Frequency", 1, 2000)
    if options.guesses.measures_pace:
        steps_s = np.diff([page.time_s for page in islice(_pages(path), _PAGES_AT_ONCE)])
        rate_hz *= wearable.measured_pace(np.full(len(steps_s), PAGE_SAMPLES / rate_hz), steps_s)
    packets = partial(_packets, path, rate_hz, *np.array([gains, offsets], np.float32))
    start_of = partial(wearable.local_date, wearable.stated_zone(header, "Time Zone"))
    return wearable.wearable_sheet(path, "GENEActiv", "xyz", packets, start_of)


def _packets(path: Path, rate_hz: float, gains: np.ndarray, offsets: np.ndarray) -> Iterator[Packets]:
    pages = _timely(path, _pages(path), PAGE_SAMPLES / rate_hz)
    while some := list(islice(pages, _PAGES_AT_ONCE)):
        raw = np.frombuffer(b"".join(page.data for page in some), np.uint8).reshape(-1, 6).astype(np.int16)
        # Three signed values of 12 bits; then the light and the button, which are no movement.
        counts = (
            np.column_stack([raw[:, 0] << 8 | raw[:, 1], raw[:, 1] << 12 | raw[:, 2] << 4, raw[:, 3] << 8 | raw[:, 4]])
            >> 4
        )
        times_s = np.concatenate([page.time_s + np.arange(len(page.data) // 6) / rate_hz for page in some])
        yield Packets(times_s, (np.float32(100) * counts - offsets) / gains)


def _pages(path: Path) -> Iterator[_Page]:
    rest, damaged = b"", -1  # the header is no page
    with open_unpacked(path) as file:
        while data := file.read(wearable.READ_BYTES):
            *texts, rest = (rest + data).split(_PAGE_MARK)
            rest = rest if len(rest) <= _MOST_PAGE_BYTES else rest[:_MOST_PAGE_BYTES] + rest[-len(_PAGE_MARK) :]
            for page in map(_page, texts):
                if page and len(page.data) == 6 * PAGE_SAMPLES:
                    yield page
                else:
                    damaged += 1
    if last := _page(rest.rstrip(b"\0")):
        yield last
    if not last or len(last.data) < 6 * PAGE_SAMPLES:
        wearable.warn_of_cut(path)
    wearable.warn_of_damage(path, max(damaged, 0), "page")


def _page(text: bytes) -> _Page | None:
    found = _PAGE.search(text)
    with suppress(ValueError):
        if found and found.end() == len(text) and len(digits := found[4].decode()) <= PAGE_SAMPLES * _SAMPLE_DIGITS:
            time = datetime.fromisoformat(found[2].decode()).replace(tzinfo=UTC)
            data = bytes.fromhex(digits[: len(digits) - len(digits) % _SAMPLE_DIGITS])
            return (
                _Page(int(found[1]), time.timestamp() + int(found[3]) / 1000, data) if 1970 < time.year < 2200 else None
            )
    return None


def _timely(path: Path, pages: Iterator[_Page], page_s: float) -> Iterator[_Page]:
    """Pages have no checksum, so one whose time and number fit neither of its neighbours' is taken for damaged."""

    def follows(page: _Page | None, other: _Page | None) -> bool:
        if not page or not other:
            return False
        expected_s = (page.number - other.number) * page_s
        return abs(page.time_s - other.time_s - expected_s) <= _CLOCK_SLACK_S + 0.01 * abs(expected_s)

    before, page, strays = None, next(pages, None), 0
    for after in chain(pages, [None]):
        if page and (follows(page, before) or follows(after, page) or not (before or after)):
            yield page
        else:
            strays += bool(page)
        before, page = page, after
    wearable.warn_of_damage(path, strays, "page")
