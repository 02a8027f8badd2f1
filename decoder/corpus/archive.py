"""How models and assessors are stored: a zip of one JSON header and plain NumPy arrays, never a pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from tokenize import TokenError
from typing import Any, TypeVar

import numpy as np

from actdec.base.errors import ActdecError

T = TypeVar("T")
_MOST_UNPACKED_BYTES = 1 << 28
_MAKERS = {"model": "`actdec train`", "assessor": "`actdec assess`", "finder": "The recipe finder"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, AttributeError, TokenError)


def archive_kind(path: Path) -> str | None:
    """`model` or `assessor`, by the name of the first member, so that a damaged one is known too."""
    with path.open("rb") as file:
        start = file.read(50)
    return next((kind for kind in ("model", "assessor") if start[30:].startswith(f"{kind}.json".encode())), None)


def check_replaceable(path: Path, kind: str = "model") -> None:
    """A slip of the hand must not turn a recording into a model."""
    if path.is_dir() or (path.is_file() and path.stat().st_size and archive_kind(path) != kind):
        raise ActdecError(f"{path}: exists and is no {kind}, so it is left alone. Name another file.")


def archive_bytes(header_name: str, header: dict[str, Any]) -> bytes:
    """The same content gives the same bytes."""
    arrays: dict[str, np.ndarray] = {}

    def set_aside(array: np.ndarray) -> dict[str, str]:
        arrays[name := f"{len(arrays)}.npy"] = array
        return {"npy": name}

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(header_name), json.dumps(header, indent=1, default=set_aside))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(name), "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    return file.getvalue()


def read_archive(path: Path, header_name: str, newest_version: int, assemble: Callable[[dict[str, Any]], T]) -> T:
    """Whatever goes wrong in `assemble` counts as damage."""
    kind = header_name.removesuffix(".json")
    if not path.is_file():
        raise ActdecError(f"{path}: there is no such {kind} file. {_MAKERS[kind]} makes one.")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than {_MOST_UNPACKED_BYTES >> 20} MiB")
            text, unread = archive.read(header_name), set(archive.namelist())
            version = json.loads(text)["format_version"]
            if version <= newest_version:
                return assemble(json.loads(text, object_hook=lambda item: _with_array(item, archive, unread)))
    except (*_DAMAGE, RuntimeError, MemoryError, ArithmeticError) as error:
        remedy = "Copy or train it again" if archive_kind(path) == kind else "Check the order of the arguments"
        raise ActdecError(f"{path}: damaged, or not an actdec {kind} ({error}). {remedy}.") from None
    raise ActdecError(
        f"{path}: written by a newer actdec (format {version}; this one reads up to {newest_version}). Upgrade actdec."
    )


def _with_array(item: dict[str, Any], archive: zipfile.ZipFile, unread: set[str]) -> Any:
    if set(item) != {"npy"}:
        return item
    unread.remove(item["npy"])  # or a header could multiply the unpacked size
    with archive.open(item["npy"]) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
    if not np.isfinite(array).all():
        raise ValueError(f"{item['npy']} holds a value that is not finite")
    return array
