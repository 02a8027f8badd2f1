"""Files that their library can only load whole."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples
from actdec.frontend.recording import block_length


@dataclass
class Contents:
    arrays: dict[str, np.ndarray]
    rates_hz: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    events: list[tuple[float, str]] = field(default_factory=list)  # in seconds from the first sample, and their text


Loader = Callable[[Path], Contents]  # those that are equal share what they load
_in_use: WeakValueDictionary[object, Contents] = WeakValueDictionary()


def load(loader: Loader, path: Path, kind: str) -> Contents:
    """Once for all who are reading the file at the same time."""
    key = (loader, path.resolve(), path.stat().st_mtime_ns)
    if (contents := _in_use.get(key)) is None:
        try:
            _in_use[key] = contents = loader(path)
        except ActdecError:
            raise
        except Exception as error:  # each library has errors of its own
            cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
            raise ActdecError(f"{path}: cannot be read as {kind}: {cause}. Export or copy it again.") from None
    return contents


def sheet_of_columns(loader: Loader, path: Path, kind: str) -> Sheet:
    """Of a file whose arrays are its channels, each at a rate of its own."""
    contents = load(loader, path, kind)
    names = tuple(contents.arrays)
    rates_hz = {column: contents.rates_hz[name] for column, name in enumerate(names)}
    read = partial(_read, loader, path, kind, names)
    units = tuple(contents.units.get(name, "") for name in names)
    return Sheet(path, names, read, max(rates_hz.values(), default=None), column_rates=rates_hz, units=units)


def numbered(names: Sequence[str]) -> list[str]:
    """Each name that repeats, or is empty, with its place."""
    return [
        name if name and names.count(name) == 1 else f"{name or 'ch'}{' ' * bool(name)}{n}"
        for n, name in enumerate(names, start=1)
    ]


def quiet(library: str) -> None:
    """Its remarks on a file are of no use to ours."""
    logging.getLogger(library).setLevel(logging.ERROR)


def _read(
    loader: Loader, path: Path, kind: str, names: Sequence[str], columns: Sequence[int], time_column: int | None
) -> Iterator[Rows]:
    if time_column is not None:
        raise ActdecError(f"{path}: gives its rates itself, and has no column for a clock. Leave out --time-column.")
    contents, length = load(loader, path, kind), block_length(len(columns))
    arrays = [contents.arrays[names[column]] for column in columns]
    for start in range(0, max(map(len, arrays)), length):
        parts = [array[start : start + length] for array in arrays]
        samples = np.full((max(map(len, parts)), len(parts)), np.nan, np.float32)
        for column, part in enumerate(parts):
            samples[: len(part), column] = part
        yield Rows(as_samples(samples), ())
