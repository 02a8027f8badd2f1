"""Whose a signal file is, where no manifest says so."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.manifest import is_manifest, rows_by_recording
from actdec.decoder.corpus.records import Entry
from actdec.frontend.readers.signals import recording_name


def with_subjects(entries: Iterable[Entry], subject: str | None = None) -> list[Entry]:
    """Such a file's subject is its path, which does not belong on a page. It becomes `subject`, or the file's name."""
    return [entry if entry.has_subject else replace(entry, subject=subject or entry.name) for entry in entries]


def subjects_of_failed(inputs: Iterable[Path], failed: Collection[str], subject: str | None = None) -> dict[str, str]:
    """By recording, for those that the inputs name. Their files need not open."""
    subjects: dict[str, str] = {}
    for path in inputs if failed else ():
        if path.is_file() and is_manifest(path):
            with suppress(ActdecError):  # the manifest itself may be what failed
                rows = (row for own in rows_by_recording(path).values() for row in own if row.has("subject"))
                subjects |= {row.name("recording"): row.name("subject") for row in rows}
        elif not path.is_dir():
            subjects[recording_name(path)] = subject or recording_name(path)
    return {name: subjects[name] for name in failed if name in subjects}
