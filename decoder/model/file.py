"""The model file. docs/model-file.md has the layout."""

from pathlib import Path
from typing import Any

from actdec.base.atomic import atomic_write
from actdec.decoder.corpus.archive import archive_bytes, read_archive
from actdec.decoder.model.header import FORMAT_VERSION, header_of, stored_model
from actdec.decoder.model.model import Model

_HEADER = "model.json"


def save_model(model: Model, path: Path) -> None:
    with atomic_write(path, binary=True) as file:
        file.write(model_bytes(model))


def model_bytes(model: Model) -> bytes:
    return archive_bytes(_HEADER, header_of(model))


def load_model(path: Path) -> Model:
    return read_archive(path, _HEADER, FORMAT_VERSION, _of_any_format)


def stored_format(path: Path) -> int:
    return read_archive(path, _HEADER, FORMAT_VERSION, lambda header: int(header["format_version"]))


def _of_any_format(header: dict[str, Any]) -> Model:
    if header["format_version"] == FORMAT_VERSION:
        return stored_model(header)
    from actdec.decoder.legacy.file import released_model

    return released_model(header)
