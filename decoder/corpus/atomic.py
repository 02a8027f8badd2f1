"""Writing that leaves either the old file or the whole new one."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from actdec.frontend.errors import ActdecError


def write_together(texts: Mapping[Path, str]) -> None:
    """No file is replaced until all are safely on the disk."""
    with ExitStack() as stack:
        for path, text in texts.items():
            with _synced(stack.enter_context(_replacing(path)), binary=False) as file:
                file.write(text)


@contextmanager
def atomic_write(path: Path, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a hidden sibling of `path` (UTF-8, line ends as written), and move it into place on success."""
    with _replacing(path) as partial, _synced(partial, binary=binary) as file:
        yield file


@contextmanager
def _synced(path: Path, *, binary: bool) -> Iterator[IO[Any]]:
    with path.open("wb") if binary else path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())  # a full disk may only show here


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    partial = path.parent / f".{uuid.uuid4().hex}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(path)
    except OSError as error:
        raise ActdecError(
            f"{path}: cannot be written: {error.strerror or error}. Free some space or choose another place; "
            "earlier output is unchanged."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
