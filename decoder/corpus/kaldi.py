"""Kaldi's text tables: a key, a blank and a value on each line, sorted by key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from actdec.base.errors import ActdecError
from actdec.frontend.readers.text.encodings import read_text

_ESCAPE_LOOKALIKE = "%(?=[0-9A-Fa-f]{2})"


@dataclass(frozen=True)
class Line:
    value: str
    place: str


def read_lines(path: Path) -> dict[str, Line]:
    lines: dict[str, Line] = {}
    for number, text in enumerate(read_text(path).split("\n"), start=1):
        if not (fields := text.strip().split(maxsplit=1)):
            continue
        place = f"{path}, line {number}"
        if len(fields) == 1:
            raise ActdecError(f"{place}: nothing follows {fields[0]!r}. Complete or remove the line.")
        if fields[0] in lines:
            raise ActdecError(f"{place}: {fields[0]!r} is already on {lines[fields[0]].place}. Give each its own key.")
        lines[fields[0]] = Line(fields[1], place)
    return lines


def format_lines(values: Mapping[str, str]) -> str:
    return "".join(f"{key} {values[key]}\n" for key in sorted(values))


def escaped_word(name: str) -> str:
    """The name as one field: blanks become %20, as in a URL."""
    return re.sub(rf"\s|{_ESCAPE_LOOKALIKE}", lambda match: quote(match[0]), name)


def escaped_phrase(text: str) -> str:
    """The text as the rest of a line, where spaces between words can stay."""
    return re.sub(rf"[^\S ]|^ | $|{_ESCAPE_LOOKALIKE}", lambda match: quote(match[0]), text)


def unescaped(field: str) -> str:
    return unquote(field)
