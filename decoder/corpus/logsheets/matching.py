"""Which of the known people or exercises a typed name means."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from actdec.base.names import folded


def person_key(name: str) -> str:
    """Without case, spacing and the zeros that pad a number: `S05` and `s 5` are one person."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", folded(name)).replace("-", "")


def exercise_key(name: str) -> str:
    """Without case, spacing and plurals: `Heel-raises` and `heel_raise` are one exercise."""
    words = re.findall(r"[^\s_\-\u2010-\u2015]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return "".join(_stem(folded(word)) for word in words)


def _stem(word: str) -> str:
    """What a singular and its plural share: `press` and `presses`, `raise` and `raises`, `fly` and `flies`."""
    return word if len(word) < 3 else re.sub(r"(ies|y)$", "i", word).rstrip("es") or word


def matches(typed: Iterable[str], known: Iterable[str], key: Callable[[str], str]) -> dict[str, str]:
    """For each typed name, the known one that it means. One that could mean several, or none, is left out."""
    typed, known = list(typed), set(known)
    found: dict[str, str] = {}
    for key_of in (key, folded, str):  # a stricter match overrules a looser one
        by_key = defaultdict(list)
        for name in known:
            by_key[key_of(name)].append(name)
        found |= {name: alike[0] for name in typed if len(alike := by_key[key_of(name)]) == 1}
    return found
