"""WAV, RF64, W64 and FLAC. Integer samples are scaled to the range -1 to 1."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numba
import numpy as np
import soundfile

from actdec.frontend.errors import ActdecError
from actdec.frontend.readers.options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, rows_of, take_columns
from actdec.frontend.recording import block_length

logger = logging.getLogger(__name__)

_FLAC_READ_SAMPLES = 4096
_SIZE_COMPLAINT = re.compile(r"^\s*(?:data|riff|riff size)\s*: (\d+) \(should be (\d+)\)", re.IGNORECASE | re.MULTILINE)


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    with _opened(path) as file:
        if any(int(promised) > int(present) for promised, present in _SIZE_COMPLAINT.findall(file.extra_info)):
            logger.warning(f"{path}: is shorter than its header says; what is there is read.")
        scaled = ("Integer samples are scaled to the range -1 to 1.",) if file.subtype.startswith("PCM") else ()
        return Sheet(
            path, ("",) * file.channels, partial(_read, path), float(file.samplerate), file.frames, assumptions=scaled
        )


def _read(path: Path, columns: Sequence[int], time_column: int | None) -> Iterator[Rows]:
    with _opened(path) as file:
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


@numba.njit(cache=True, nogil=True)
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


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with soundfile.SoundFile(path) as file:
            yield file
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise ActdecError(f"{path}: cannot be read as WAV or FLAC: {cause}. Export or copy it again.") from None
