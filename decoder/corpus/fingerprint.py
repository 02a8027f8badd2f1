"""Noticing that a file has changed."""

import zlib
from dataclasses import dataclass
from pathlib import Path

from actdec.frontend.readers.text.encodings import CHUNK_BYTES, open_binary


@dataclass(frozen=True)
class Fingerprint:
    size_bytes: int
    modified_ns: int
    crc32: int

    @classmethod
    def of(cls, path: Path) -> "Fingerprint":
        crc32 = 0
        with open_binary(path) as file:
            status = path.stat()
            while chunk := file.read(CHUNK_BYTES):
                crc32 = zlib.crc32(chunk, crc32)
        return cls(status.st_size, status.st_mtime_ns, crc32)

    def matches(self, path: Path) -> bool:
        """Reads the file only if it was touched, as by a copy."""
        status = path.stat()
        if status.st_size != self.size_bytes:
            return False
        return status.st_mtime_ns == self.modified_ns or Fingerprint.of(path).crc32 == self.crc32
