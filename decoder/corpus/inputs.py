"""What `decode` is given: signal files, manifests and data directories."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.manifest import is_manifest, open_entry, read_manifest, rows_by_recording
from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.table import Row
from actdec.frontend.readers.read_options import DEFAULT_OPTIONS, ReadOptions, Source
from actdec.frontend.readers.signals import open_sources, recording_name


def open_inputs(
    paths: Sequence[Path],
    options: ReadOptions,
    subject: str | None = None,
    *,
    fuse: bool = False,
    labelled: bool = False,
) -> tuple[list[Entry], dict[str, str]]:
    """The entries, and why each other input cannot be opened. Without a subject, each file is of another person."""
    if options != DEFAULT_OPTIONS and all(path.is_dir() for path in paths):
        raise ActdecError(
            f"{paths[0]}: a data directory is read as it was imported. Give the reading flags to `actdec import`."
        )
    entries: dict[str, Entry] = {}
    failures: dict[str, str] = {}

    def attempt(name: str, open_some: Callable[[], list[Entry]]) -> Iterator[Entry]:
        try:
            yield from open_some()
        except ActdecError as error:
            failures[f"{name} ({len(failures) + 1})" if name in failures else name] = str(error)

    def open_files(files: Sequence[Path]) -> list[Entry]:
        if fuse or not (files[0].is_dir() or is_manifest(files[0])):
            recording = open_sources([Source(file, options) for file in files], recording_name(files[0]))
            return [Entry(recording, subject or str(files[0]), unlabelled=True)]
        if files[0].is_dir():
            return read_data_dir(files[0])
        if labelled:
            return read_manifest(files[0], options, measure_unlabelled=False)
        listed = (
            (name, partial(open_listed, name, rows, files[0].parent))
            for name, rows in rows_by_recording(files[0]).items()
        )
        return [entry for name, open_one in listed for entry in attempt(name, open_one)]

    def open_listed(name: str, rows: list[Row], folder: Path) -> list[Entry]:
        return [open_entry(name, rows, folder, options)]

    for files in [paths] if fuse else [[path] for path in paths]:
        for entry in attempt(recording_name(files[0]), partial(open_files, files)):
            if entry.name in entries:
                raise ActdecError(
                    f"{entries[entry.name].recording.origin} and {entry.recording.origin} would both be named "
                    f"{entry.name!r}. Rename one, or name them in a manifest."
                )
            entries[entry.name] = entry
    return list(entries.values()), failures
