"""Keeps streams that are needed more than once, in bounded memory."""

import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, Generic, Self, TypeVar

from actdec.base.errors import ActdecError

T = TypeVar("T")
_MOST_BYTES_IN_MEMORY = 1 << 22


class Spool:
    """Beyond a small size it is a temporary file without a name, which is gone however the program ends."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):  # a full disk has been told of
            self._file.close()

    def write(self, item: object) -> int:
        """Gives its place."""
        try:
            place = self._file.seek(0, os.SEEK_END)
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise ActdecError(
                f"{tempfile.tempdir or 'the temporary folder'}: cannot keep a recording's frames: "
                f"{error.strerror or error}. Free some space there, or set TMPDIR to a folder that has more."
            ) from None
        return place

    def read(self, place: int) -> Any:
        self._file.seek(place)
        return pickle.load(self._file)


class Kept(Generic[T]):
    """A stream that can be gone through again and again. Its source is read once, as far as it is needed."""

    def __init__(self, source: Iterable[T], spool: Spool) -> None:
        self._source, self._spool = iter(source), spool
        self._places: list[int] = []

    def __iter__(self) -> Iterator[T]:
        yield from map(self._spool.read, self._places)
        for item in self._source:
            self._places.append(self._spool.write(item))
            yield item

    def __len__(self) -> int:
        """How many items have been read so far."""
        return len(self._places)

    def __getitem__(self, number: int) -> T:
        return self._spool.read(self._places[number])
