"""Exports are there to be corrected by hand, so one that has been edited is never replaced."""

import hashlib
import json
import logging
from collections.abc import Mapping
from pathlib import Path

from actdec.decoder.corpus.journal import FOLDER

log = logging.getLogger(__name__)

_DIGESTS = f"{FOLDER}/exports.json"


def sparing_edits(directory: Path, texts: Mapping[str, str]) -> dict[str, str]:
    """Those of `texts`, by relative path, that may be written, and the record of them for the next run."""
    if not texts:
        return {}
    try:
        digests = dict(json.loads((directory / _DIGESTS).read_bytes()))
    except (OSError, ValueError, TypeError):
        digests = {}
    writable = {}
    for name, text in texts.items():
        path, digest = directory / name, _digest(text.encode(errors="replace"))
        if path.is_file() and _digest(path.read_bytes()) not in (digests.get(name), digest):
            log.warning("%s: has been edited, and is kept. Move it away to get the new one.", path)
        else:
            writable[name], digests[name] = text, digest
    return writable | {_DIGESTS: json.dumps(digests)}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
