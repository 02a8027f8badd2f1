"""Writing that leaves either the old file or the whole new one."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from actdec.base.errors import ActdecError


def write_together(texts: Mapping[Path, str]) -> None:
    """All files are replaced, or none: if one cannot be, those before it are put back."""
    with ExitStack() as stack:
        partials = {path: stack.enter_context(_hidden_beside(path)) for path in texts}
        for path, text in texts.items():
            with _explained(path), _synced(partials[path], binary=False) as file:
                file.write(text)
        with ExitStack() as undo:
            for path, partial in partials.items():
                with _explained(path):
                    earlier = _kept(path, stack.enter_context(_hidden_beside(path))) if path.is_file() else None
                    partial.replace(path)
                if earlier:
                    undo.callback(earlier.replace, path)
                else:
                    undo.callback(path.unlink)
            undo.pop_all()


@contextmanager
def atomic_write(path: Path, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a hidden sibling of `path` (UTF-8, line ends as written), and move it into place on success."""
    with _hidden_beside(path) as partial, _explained(path):
        with _synced(partial, binary=binary) as file:
            yield file
        partial.replace(path)


def _kept(path: Path, copy: Path) -> Path:
    try:
        copy.hardlink_to(path)
    except OSError:  # not every file system has links
        shutil.copy2(path, copy)
    return copy


@contextmanager
def _synced(path: Path, *, binary: bool) -> Iterator[IO[Any]]:
    with path.open("wb") if binary else path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())  # a full disk may only show here


@contextmanager
def _hidden_beside(path: Path) -> Iterator[Path]:
    hidden = path.parent / f".{uuid.uuid4().hex}.partial"
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield hidden
    finally:
        with suppress(OSError):
            hidden.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Free some space or choose another place"
        if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY) and os.path.lexists(path):
            remedy = "If it is open in another program, such as Excel, close it there and run this again"
        elif error.errno not in (errno.ENOSPC, errno.EDQUOT):
            remedy = "Choose another place"
        raise ActdecError(
            f"{path}: cannot be written: {error.strerror or error}. {remedy}; earlier output is unchanged."
        ) from None
