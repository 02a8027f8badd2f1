"""EDF, EDF+ and BDF, a few records at a time.

Libraries map or load the whole file, and join a discontinuous one as if it had no gaps.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.files import open_unpacked
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples
from actdec.frontend.recording import BLOCK_VALUES

logger = logging.getLogger(__name__)

FIRST_BYTES = (b"0       ", b"\xffBIOSEMI")
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_TIMED_TEXTS = re.compile(r"([-+]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)")


@dataclass(frozen=True)
class Header:
    path: Path
    start: datetime | None
    record_s: float
    record_count: int
    sample_bytes: int
    has_gaps: bool
    labels: tuple[str, ...]
    units: tuple[str, ...]
    lengths: tuple[int, ...]  # samples in a record
    gains: tuple[float, ...]
    offsets: tuple[float, ...]

    @property
    def annotation_columns(self) -> list[int]:
        return [column for column, label in enumerate(self.labels) if label in ("EDF Annotations", "BDF Annotations")]

    def records(self) -> Iterator[list[np.ndarray]]:
        """For some records at a time, each signal's bytes: (records, bytes)."""
        ends = np.cumsum(self.lengths) * self.sample_bytes
        step = 1 if self.has_gaps else max(1, BLOCK_VALUES // sum(self.lengths))
        with open_unpacked(self.path) as file:
            file.seek(256 * (len(self.labels) + 1))
            for first in range(0, self.record_count, step):
                data = file.read(min(step, self.record_count - first) * int(ends[-1]))
                yield np.split(np.frombuffer(data, np.uint8).reshape(-1, ends[-1]), ends[:-1], axis=1)

    def timed_texts(self, signals: list[np.ndarray]) -> list[tuple[str, str, str]]:
        text = b"\0".join(row.tobytes() for column in self.annotation_columns for row in signals[column])
        return _TIMED_TEXTS.findall(text.decode(errors="replace"))

    def first_onset_s(self) -> float:
        """A recording may start a fraction of a second after the header's time."""
        texts = self.timed_texts(next(self.records())) if self.record_count else []
        return float(texts[0][0]) if texts else 0.0


def is_edf(path: Path) -> bool:
    with open_unpacked(path) as file:
        start = file.read(256)
    return (
        start.startswith(FIRST_BYTES) and re.fullmatch(rb"(\d\d\D){2}\d\d(\d\d\D){2}\d\d", start[168:184]) is not None
    )


def read_header(path: Path) -> Header:
    """The patient's and the recording's identification are never read."""
    try:
        with open_unpacked(path) as file:
            general = file.read(256).decode("latin-1")
            count = int(general[252:256])
            fields = [[file.read(size).decode("latin-1").strip() for _ in range(count)] for size in _FIELD_BYTES]
            file_bytes = file.seek(0, 2)
        low, high, digital_low, digital_high = (
            np.array([v.replace(",", ".") for v in field], float) for field in fields[3:7]
        )
        lengths, sample_bytes = tuple(map(int, fields[8])), 3 if general.startswith("\xff") else 2
        record_s, promised = float(general[244:252]), int(general[236:244])
        if min(lengths) < 1 or not 0 <= record_s < 1e6:
            raise ValueError
    except ValueError:
        raise ActdecError(f"{path}: its EDF header is damaged. Export or copy it again.") from None
    present = max(0, file_bytes - 256 * (count + 1)) // (sum(lengths) * sample_bytes)
    if present < promised:
        logger.warning(f"{path}: is shorter than its header says; what is there is read.")
    start = None
    with suppress(ValueError):
        day, month, year, hour, minute, second = map(int, re.findall(r"\d\d", general[168:184]))
        start = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
    gains = (high - low) / np.where(digital_high == digital_low, 1, digital_high - digital_low)
    return Header(
        path,
        start=None if start == datetime(1985, 1, 1) else start,  # that date stands for "withheld"
        record_s=record_s,
        record_count=present if promised < 0 else min(present, promised),
        sample_bytes=sample_bytes,
        has_gaps=general[195:197] == "+D",
        labels=tuple(fields[0]),
        units=tuple(fields[2]),
        lengths=lengths,
        gains=tuple(gains),
        offsets=tuple(low - gains * digital_low),
    )


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    header = read_header(path)
    signals = [column for column in range(len(header.labels)) if column not in header.annotation_columns]
    if not signals or not header.record_s:
        raise ActdecError(f"{path}: holds annotations but no signal. Give it as a label file.")
    first_s, longest = header.first_onset_s(), max(header.lengths[column] for column in signals)
    not_signals = {column: "it holds triggers" for column in signals if header.labels[column] == "Status"}
    spare = [column for column in signals if not re.search(r"\w", header.labels[column])]
    if len(spare) < len(signals) and options.guesses.skips_unnamed_edf_signals:
        not_signals |= dict.fromkeys(spare, "it has no name, as a spare input has none")
    return Sheet(
        path,
        header.labels,
        partial(_read, header, first_s),
        longest / header.record_s,
        None if header.has_gaps and header.record_count else longest * header.record_count,
        unusable=dict.fromkeys(header.annotation_columns, "it holds annotations"),
        not_signals=not_signals,
        column_rates={column: header.lengths[column] / header.record_s for column in signals},
        units=header.units,
        start_time=header.start and header.start + timedelta(seconds=first_s),
    )


def read_annotations(path: Path) -> list[tuple[float, float, str]]:
    """Onset from the first sample, duration and text."""
    header = read_header(path)
    first_s = header.first_onset_s()
    return [
        (float(onset) - first_s, float(duration or 0), text)
        for signals in header.records()
        for onset, duration, texts in header.timed_texts(signals)
        for text in texts.split("\x14")
        if text
    ]


def _read(header: Header, first_s: float, columns: Sequence[int], time_column: int | None) -> Iterator[Rows]:
    """The columns have one rate."""
    for signals in header.records():
        values = [_integers(signals[c], header.sample_bytes) * header.gains[c] + header.offsets[c] for c in columns]
        texts = header.timed_texts(signals) if header.has_gaps else []
        yield Rows(as_samples(np.column_stack(values)), (), start_s=float(texts[0][0]) - first_s if texts else None)


def _integers(data: np.ndarray, sample_bytes: int) -> np.ndarray:
    padded = np.zeros((data.size // sample_bytes, 4), np.uint8)
    padded[:, 4 - sample_bytes :] = data.reshape(-1, sample_bytes)
    return padded.view("<i4")[:, 0] >> 8 * (4 - sample_bytes)
