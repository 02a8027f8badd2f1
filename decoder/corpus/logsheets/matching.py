"""Which of the known people or exercises a typed name means."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache

from actdec.base.names import folded

LONGEST_VALUE = 200  # characters of a count, or of some days
_SEPARATORS = "-_.,:;/()[]#'\"\u00b0\u2022\u2018\u2019\u201c\u201d"
_NAME_PART = re.compile(
    r"\d+(?:[-.,:/ ]\d+)*"  # a number, with what keeps its digits apart
    r"|(?<=[^\s-])-(?![\w-])|(?<=\s)-(?=\d|$)|^-(?=\d)"  # a minus, unlike a hyphen or a dash between words
    rf"|[^\d\s{re.escape(_SEPARATORS)}]+"  # a word in any script, with any other sign
)


@lru_cache(4096)
def plain_text(text: str) -> str:
    """In lower case, without accents, and with one kind of blank, dash and times sign."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return _plain_signs(letters.casefold())


def _plain_signs(text: str) -> str:
    return " ".join(re.sub(r"[\u2010-\u2015\u2212]", "-", text).replace("\u00d7", "x").split())


def words_of(text: str) -> list[str]:
    """Also of `heelRaise`, `heel_raise` and `set1`."""
    return re.findall(r"\d+|[^\W\d_]+", plain_text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


@lru_cache(4096)
def has_word(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words_of(text))))


def person_key(name: str) -> str:
    """Without case, spacing and the zeros that pad a number: `S05` and `s 5` are one person."""
    parted = re.sub(r"(?<=\d)[-\s_]+(?=\d)", ".", name)  # 1-12 is not 11-2
    return re.sub(r"(?<!\d)0+(?=\d)", "", folded(parted)).replace("-", "")


def exercise_key(name: str) -> str:
    """Without case, spacing, plurals and a list's numbering: `2. Heel-raises` and `heel_raise` are one exercise.

    All else tells two apart, as in `ER+` and `ER-`, or `SLR 1.5` and `SLR 15`.
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", re.sub(r"^\d+[.)] |(?<=\w)['\u2019](?=\w)", "", name))
    # In other scripts than Latin and Greek, an accent makes another letter.
    text = re.sub(r"(?<=[a-z\u03b1-\u03c9])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", text).casefold())
    return "".join(_stem(part).replace(",", ".") for part in _NAME_PART.findall(_plain_signs(text))) or name


def _stem(word: str) -> str:
    """What a singular and its plural share: `press` and `presses`, `raise` and `raises`, `fly` and `flies`."""
    return re.sub(r"(?<=..)(?:es?|(?<!s)s)$", "", re.sub(r"(?<=..)y(?:es|s)?$", "i", word))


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
