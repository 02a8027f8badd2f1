"""The finished work of a run, kept beside its output so that the next run need not repeat it."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from actdec.base.atomic import atomic_write
from actdec.frontend.readers.signals import sources_of
from actdec.frontend.recording import Recording

FOLDER = ".resume"


class Journal:
    """One JSON file for each step of each recording, valid only for the same model, files and further inputs."""

    def __init__(self, directory: Path, model_digest: str) -> None:
        self._folder, self._model_digest = directory / FOLDER, model_digest

    def key(self, recording: Recording, inputs: object) -> str:
        """To be taken before the work starts: a file that changes meanwhile is then read again next time."""
        files = []
        for source in sources_of(recording):
            with suppress(OSError):  # reading it will say what is wrong
                status = source.path.stat()
                # A copy can keep the modification time, but never the time of the last change of status.
                files.append(
                    (source.path.resolve(), source.options, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
                )
        return _digest((self._model_digest, recording.channels, files, inputs))

    def recall(self, name: str, step: str, key: str) -> Any | None:
        try:
            stored = json.loads(self._path(name, step).read_bytes())
            return stored["result"] if stored["key"] == key else None
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def keep(self, name: str, step: str, key: str, result: Any) -> None:
        with atomic_write(self._path(name, step)) as file:
            file.write(json.dumps({"recording": name, "key": key, "result": result}))

    def _path(self, name: str, step: str) -> Path:
        return self._folder / f"{_digest(name)[:20]}.{step}.json"


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()
