"""The one place where bytes become text: encodings, byte-order marks and line ends."""

import codecs
import logging
import os
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.frontend.readers.files import Unpacker, is_gzipped, open_binary
from actdec.frontend.readers.standard_input import standard_input_pieces

logger = logging.getLogger(__name__)

CHUNK_BYTES = 1 << 22
MAX_LINE_BYTES = 1 << 24
MAX_TABLE_BYTES = 1 << 27
_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_PADDING_OF_TEXT = re.compile(rb"(?m)^([A-Za-z][^\0\n]*)\0{1,300}(?= *\r?$)")  # in a device's header
_DOS_END_OF_FILE = b"\x1a"
_UNKNOWN_FORMAT = "is not a text file, but binary, in a format that is not read"
_REMEDY = "Save it as CSV in UTF-8."
STANDARD_INPUT = Path("-")


class UnfinishedLine(bytes):
    """A last line that had no line end, and may have been cut off."""


def read_text(path: Path) -> str:
    """A whole small file, with `\\n` after every line."""
    text = bytearray()
    for chunk in line_chunks(path):
        text += chunk
        if len(text) > MAX_TABLE_BYTES:
            raise ActdecError(
                f"{path}: is over {MAX_TABLE_BYTES >> 20} MB, too large for a table of labels or recordings. "
                "Check the path."
            )
    return text.decode()


def line_chunks(path: Path) -> Iterator[bytes]:
    """The file as UTF-8, in pieces of whole lines that each end in `\\n`."""
    rest, padded = b"", False
    for piece in _narrow_pieces(path):
        content = piece.rstrip(b"\0")  # a logger that loses power leaves the rest of its file as zeros
        data, padded = rest + b"\0" * (padded and bool(content)) + content, len(content) < len(piece)
        end = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1  # a final \r may be half of \r\n
        rest = data[end:]
        if end:
            yield _cleaned(data[:end], path)
        if len(rest) > MAX_LINE_BYTES:
            raise ActdecError(f"{path}: has a line of more than {MAX_LINE_BYTES >> 20} MB. Put one row on each line.")
    if rest := rest.rstrip(_DOS_END_OF_FILE):
        yield UnfinishedLine(_cleaned(rest + b"\n", path))


def _narrow_pieces(path: Path) -> Iterator[bytes]:
    """The bytes, with UTF-16 and UTF-32 turned into UTF-8, so that a line end is a plain byte."""
    pieces = standard_input_pieces() if path == STANDARD_INPUT else _file_pieces(path)
    first = next(pieces, b"")
    encoding, pieces = _wide_encoding(first[:256]), chain([first], pieces)
    try:
        yield from map(str.encode, codecs.iterdecode(pieces, encoding)) if encoding else pieces
    except UnicodeError:
        raise ActdecError(f"{path}: begins as {encoding} text but is damaged. {_REMEDY}") from None


def _file_pieces(path: Path) -> Iterator[bytes]:
    if is_gzipped(path):
        yield from _unpacked(path)
        return
    with open_binary(path) as file:
        yield from iter(lambda: file.read(CHUNK_BYTES), b"")


def _unpacked(path: Path) -> Iterator[bytes]:
    piece = bytearray()
    with Unpacker(path) as file:
        while more := file.read1(CHUNK_BYTES):
            piece += more
            if len(piece) >= CHUNK_BYTES:
                yield bytes(piece)
                piece.clear()
    yield bytes(piece[: piece.rfind(b"\n") + 1] if file.is_cut else piece)


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin character.
    for encoding, high_bytes, low_bytes in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high_bytes.count(0) > len(high_bytes) / 2 and 0 not in low_bytes:
            return encoding
    return None


def _cleaned(lines: bytes, path: Path) -> bytes:
    # A binary file shows itself at its first zero, and is spared the slow search through all of it.
    if b"\0" in lines and _PADDING_OF_TEXT.match(lines, lines.rfind(b"\n", 0, lines.index(b"\0")) + 1):
        lines = _PADDING_OF_TEXT.sub(rb"\1", lines)
    if b"\0" in lines:
        before = lines[: lines.index(b"\0")]
        cause = "holds zero bytes among its text" if len(before) > 200 and before.isascii() else _UNKNOWN_FORMAT
        raise ActdecError(f"{path}: {cause}. {_REMEDY}")
    if b"\r" in lines:
        lines = lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if lines.isascii():
        return lines
    try:
        text = lines.decode()
    except UnicodeDecodeError:
        text = _in_code_page(lines, path)
    return text.replace("\ufeff", "").encode()  # files that were joined have marks in the middle too


def _in_code_page(lines: bytes, path: Path) -> str:
    if encoding := os.environ.get("ACTDEC_ENCODING"):
        try:
            return lines.decode(encoding)
        except (UnicodeError, LookupError):
            raise ActdecError(
                f"{path}: is neither UTF-8 nor {encoding}. Check --encoding, or save it as UTF-8."
            ) from None
    logger.warning(f"{path}: is not UTF-8, so it is read as Windows-1252. If letters look wrong, give --encoding.")
    return lines.decode(errors="surrogateescape").translate(_STRAY_BYTES)
