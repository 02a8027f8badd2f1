"""The command that a page shows, with which its saved labels get into the diary."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path

_FLAG = "--corrections"


def rebuilding_command(words: Sequence[str], saved_name: str) -> str | None:
    """`words` follow `actdec` in the command that wrote the page. Its corrections are left out: they are saved again.

    None if it would show a path from outside the working folder, since pages are passed on.
    """
    kept = [
        _from_here(word)
        for before, word in zip(["", *words], words, strict=False)
        if _FLAG not in (before, word.partition("=")[0])
    ]
    if any(Path(part).is_absolute() for word in kept for part in (word, word.partition("=")[2])):
        return None
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["actdec", *_with_flag(kept, saved_name)])


def _from_here(word: str) -> str:
    return str(Path(word).relative_to(Path.cwd())) if Path(word).is_relative_to(Path.cwd()) else word


def _with_flag(words: list[str], saved_name: str) -> list[str]:
    end = words.index("--") if "--" in words else len(words)
    return [*words[:end], _FLAG, saved_name, *words[end:]]
