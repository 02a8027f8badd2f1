"""Opening a file for its bytes. A gzipped one can be read as what it holds."""

import gzip
import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from actdec.base.errors import ActdecError

logger = logging.getLogger(__name__)

_PIECE_BYTES = 1 << 22


class Unpacker(gzip.GzipFile):
    """A file that is cut off ends there, with a warning."""

    is_cut = False

    def read1(self, size: int = -1) -> bytes:
        with self._faults_told():
            return super().read1(size)
        return b""

    def read(self, size: int | None = -1) -> bytes:
        data, wanted = bytearray(), size if size is not None and size >= 0 else 1 << 62
        while len(data) < wanted and (more := self.read1(min(wanted - len(data), _PIECE_BYTES))):
            data += more
        return bytes(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        with self._faults_told():
            return super().seek(offset, whence)
        return super().seek(0, 1)

    @contextmanager
    def _faults_told(self) -> Iterator[None]:
        try:
            yield
        except EOFError:
            logger.warning(f"{self.name}: is cut off; what is there is read.")
            self.is_cut = True
        except (gzip.BadGzipFile, zlib.error):
            raise ActdecError(f"{self.name}: is a damaged gzip file. Copy or pack it again.") from None


def is_gzipped(path: Path) -> bool:
    with open_binary(path) as file:
        return file.read(2) == b"\x1f\x8b"


def open_unpacked(path: Path) -> IO[bytes]:
    return cast(IO[bytes], Unpacker(path)) if is_gzipped(path) else open_binary(path)


def own_suffix(path: Path) -> str:
    """In lower case, and of what is inside if the file is gzipped."""
    return (Path(path.stem) if path.suffix.lower() == ".gz" else path).suffix.lower()


def open_binary(path: Path) -> IO[bytes]:
    try:
        if path.is_fifo():  # it would lose its beginning, since a file is read more than once
            raise ActdecError(f"{path}: is a pipe. Save it as a file, or pipe it to `actdec decode MODEL -`.")
        return path.open("rb")
    except OSError as error:
        raise ActdecError(f"{path}: cannot be read: {error.strerror or error}. Check the path.") from None
