"""What tells a recording from another of the same name."""

import hashlib
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import Entry
from actdec.frontend.readers.signals import sources_of
from actdec.frontend.recording import Recording

_PIECES, _PIECE_BYTES = 16, 16384  # of each file. Stored identities rest on these, so they never change.
_DIGITS = 16


def identity_of(recording: Recording) -> str:
    """Sixteen hexadecimal digits, or an empty text if a file cannot be read, as when it has been archived.

    It goes by the files' bytes, so their names, places and dates do not matter, and nor does how they are read.
    """
    try:
        sources = sources_of(recording)
    except ActdecError:  # its samples are in memory
        return _digest([block.samples.tobytes() for block in islice(recording.blocks(), 1)])
    try:
        files = [_digest([*_pieces_of(each.path), (each.options.dataset or "").encode()]) for each in sources]
    except OSError:
        return ""
    return _digest([each.encode() for each in sorted(files)])


def are_different(identity: str | None, other: str | None) -> bool:
    """Whether that is certain. An identity that is not known may be any."""
    return bool(identity and other and identity != other)


def mistaken_identity(entries: Iterable[Entry], decoded: Mapping[str, str], directory: Path) -> str | None:
    """What to say if an entry is not the recording that was decoded under its name. `decoded` has their identities."""
    for entry in entries:
        if entry.name in decoded and are_different(identity_of(entry.recording), decoded[entry.name]):
            return (
                f"{entry.recording.origin}: is not the {entry.name!r} that was decoded into {directory}, or has "
                "changed since. Give the file that was decoded, or decode this one."
            )
    return None


def _pieces_of(path: Path) -> list[bytes]:
    """Its size, and pieces at even steps from its first byte to its last. They cover all of a small file."""
    if not path.is_file():  # a pipe would be used up
        raise FileNotFoundError(path)
    size_bytes = path.stat().st_size
    pieces = [str(size_bytes).encode()]
    with path.open("rb") as file:
        for number in range(_PIECES):
            file.seek(max(0, size_bytes - _PIECE_BYTES) * number // (_PIECES - 1))
            pieces.append(file.read(_PIECE_BYTES))
    return pieces


def _digest(pieces: list[bytes]) -> str:
    return hashlib.sha256(b"".join(pieces)).hexdigest()[:_DIGITS]
