"""WAV, RF64, W64 and FLAC. Integer samples are scaled to the range -1 to 1."""

import io
import logging
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from actdec.base.compiled import kernel
from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, rows_of, take_columns
from actdec.frontend.recording import block_length

logger = logging.getLogger(__name__)

Sizes = dict[int, int]  # by their place in the file
_MOST_CHUNKS = 64
_FLAC_READ_SAMPLES = 4096
_SIZE_COMPLAINT = re.compile(r"^\s*(?:data|riff|riff size)\s*: (\d+) \(should be (\d+)\)", re.IGNORECASE | re.MULTILINE)


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    sizes = _true_sizes(path) if options.guesses.mends_wav_sizes else None
    if sizes:
        logger.warning(f"{path}: its recorder stopped before closing it; what is there is read.")
    with _opened(path, sizes) as file:
        if any(int(promised) > int(present) for promised, present in _SIZE_COMPLAINT.findall(file.extra_info)):
            logger.warning(f"{path}: is shorter than its header says; what is there is read.")
        scaled = ("Integer samples are scaled to the range -1 to 1.",) if file.subtype.startswith("PCM") else ()
        return Sheet(
            path,
            ("",) * file.channels,
            partial(_read, path, sizes),
            float(file.samplerate),
            file.frames,
            assumptions=scaled,
        )


def _read(path: Path, sizes: Sizes | None, columns: Sequence[int], time_column: int | None) -> Iterator[Rows]:
    with _opened(path, sizes) as file:
        first_row = 0
        is_short = file.subtype == "PCM_16" and time_column is None
        dtype = "int16" if is_short else "float64" if file.subtype == "DOUBLE" else "float32"
        for values in _pieces(path, file, dtype):
            if is_short:  # this converts faster than libsndfile, and all is finite
                scaled = _scaled(take_columns(values, columns))
                yield Rows(scaled, range(first_row + 1, first_row + 1 + len(values)), None)
            else:
                yield rows_of(values, first_row, columns, time_column)
            first_row += len(values)


@kernel
def _scaled(values: np.ndarray) -> np.ndarray:
    scaled = np.empty(values.shape, np.float32)
    source, target = values.ravel(), scaled.ravel()
    for i in range(len(source)):
        target[i] = np.float32(source[i]) * np.float32(2**-15)
    return scaled


def _pieces(path: Path, file: soundfile.SoundFile, dtype: str) -> Iterator[np.ndarray]:
    # A FLAC file that is cut off fails a whole read, so it is read a few of its frames at a time.
    length, count = _FLAC_READ_SAMPLES if file.format == "FLAC" else block_length(file.channels), 0
    try:
        while len(values := file.read(length, dtype, always_2d=True)):
            count += len(values)
            yield values
    except soundfile.LibsndfileError:
        if not count:
            raise
    if count < file.frames:
        logger.warning(f"{path}: is cut off or damaged at {count / file.samplerate:.1f} s; what is before it is read.")


def _true_sizes(path: Path) -> Sizes | None:
    """For a WAV file whose samples go on beyond what its header says."""
    total, at = min(path.stat().st_size, 1 << 32), 12
    with path.open("rb") as file:
        for _ in range(_MOST_CHUNKS * (file.read(4) == b"RIFF")):
            file.seek(at)
            name, size = struct.unpack("<4sI", file.read(8).ljust(8, b"\xff"))
            at += 8 + size + size % 2
            if name == b"data":
                file.seek(at - size % 2)
                is_closed = total - at < 8 or re.match(rb"\0?[A-Za-z_][\w ]{2}", file.read(4))
                return None if is_closed else {4: total - 8, at - size - size % 2 - 4: total - at + size + size % 2}
    return None


class _Mended(io.FileIO):
    """The file, as if its header had these sizes."""

    def __init__(self, path: Path, sizes: Sizes) -> None:
        super().__init__(path)
        self._bytes = {
            place + n: byte for place, size in sizes.items() for n, byte in enumerate(struct.pack("<I", size))
        }

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        for place, byte in self._bytes.items():
            if start <= place < start + count:
                memoryview(buffer)[place - start] = byte
        return count


@contextmanager
def _opened(path: Path, sizes: Sizes | None) -> Iterator[soundfile.SoundFile]:
    try:
        with _Mended(path, sizes) if sizes else nullcontext(path) as source, soundfile.SoundFile(source) as file:
            yield file
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise ActdecError(f"{path}: cannot be read as WAV or FLAC: {cause}. Export or copy it again.") from None
