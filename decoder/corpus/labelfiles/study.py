"""One label file for a whole study: it is read once, and each recording looks up its own part."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Generic, TypeVar

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.logsheets.matching import person_key

logger = logging.getLogger(__name__)

T = TypeVar("T")


class StudyIndex(Generic[T]):
    def __init__(self, path: Path, items: Iterable[tuple[str, str, T]]) -> None:
        """Each item comes with its subject and its recording. Either may be empty."""
        self._path, self._items = path, list(items)
        self._subjects = sorted({subject for subject, _, _ in self._items} - {""})
        self._names_recordings = any(recording for _, recording, _ in self._items)
        self._by_subject: dict[str, list[int]] = defaultdict(list)
        for place, (subject, _, _) in enumerate(self._items):
            self._by_subject[person_key(subject)].append(place)
        self._recordings_of = cache(self._recordings)

    def of(self, subject: str, name: str, file_stems: Sequence[str] = ()) -> list[T]:
        """A table may name the recording, or one of its files."""
        key = person_key(subject) if len(self._subjects) > 1 else None
        if key is not None and key not in self._by_subject:
            if not self._names_recordings:
                advice = did_you_mean(subject, self._subjects)
                raise ActdecError(f"{self._path}: labels several subjects, but none called {subject!r}. {advice}")
            key = None
        places, spellings = self._recordings_of(key)
        own = (
            {name}
            if name in places
            else {each for alike in (name, *file_stems) for each in spellings.get(folded(alike), ())}
        )
        if not own and len(places) > 1:
            advice = did_you_mean(name, places)
            raise ActdecError(f"{self._path}: labels several recordings, but none called {name!r}. {advice}")
        if not own and any(places):
            logger.warning(f"{self._path}: names the recording {next(iter(places))!r}, and is used for {name!r}.")
        return [self._items[place][2] for place in sorted(place for each in own or places for place in places[each])]

    def _recordings(self, subject_key: str | None) -> tuple[dict[str, list[int]], dict[str, list[str]]]:
        """The places of each recording's items, and the recordings by each way to spell them."""
        places, spellings = defaultdict(list), defaultdict(list)
        for place in range(len(self._items)) if subject_key is None else self._by_subject[subject_key]:
            places[self._items[place][1]].append(place)
        for name in places:
            for spelling in {folded(name), folded(PureWindowsPath(name).stem)}:
                spellings[spelling].append(name)
        return dict(places), dict(spellings)
