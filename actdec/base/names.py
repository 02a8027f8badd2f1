"""How names of channels and columns are compared."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from actdec.base.errors import ActdecError, did_you_mean


@lru_cache(maxsize=4096)  # tables ask for it in every cell
def folded(name: str) -> str:
    """The name without case, spaces or underscores: `Acc X`, `acc_x` and `AccX` are one name."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name)).casefold()


def default_names(count: int) -> tuple[str, ...]:
    return tuple(f"ch{number}" for number in range(1, count + 1))


def are_default(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"ch[0-9]+", name) for name in names)


def repeated(names: Sequence[str]) -> list[str]:
    """Those of `names` that cannot be told from another."""
    counts = Counter(map(folded, names))
    return [name for name in names if counts[folded(name)] > 1]


def fits(pattern: str, name: str) -> bool:
    return fnmatchcase(folded(name), folded(pattern).replace("[", "[[]"))


def matching(patterns: Sequence[str], names: Sequence[str], flag: str, what: str = "channel") -> list[str]:
    """The names, in their own order, that fit any of the patterns. In those, * stands for anything."""
    found = set()
    for pattern in patterns:
        if not (own := {name for name in names if fits(pattern, name)}):
            raise ActdecError(f"{flag}: no {what} fits {pattern!r}. {did_you_mean(pattern, names)}")
        found |= own
    return [name for name in names if name in found]
