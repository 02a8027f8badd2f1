"""Whose a signal file is, where no manifest says so."""

from collections.abc import Iterable
from dataclasses import replace

from actdec.decoder.corpus.records import Entry


def with_subjects(entries: Iterable[Entry], subject: str | None = None) -> list[Entry]:
    """Such a file's subject is its path, which does not belong on a page. It becomes `subject`, or the file's name."""
    return [
        replace(entry, subject=subject or entry.name) if entry.subject == str(entry.recording.paths[0]) else entry
        for entry in entries
    ]
