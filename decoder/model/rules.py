"""The text of a grammar or a lexicon, which a model keeps among its settings."""

import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from actdec.base.errors import ActdecError


@dataclass(frozen=True)
class Rules:
    lines: tuple[str, ...] = ()
    path: str = field(default="", compare=False)  # for messages; a model file keeps only the lines

    @classmethod
    def read(cls, value: Any) -> Self:
        """Takes a file's path, a list of lines, or an empty word for none."""
        from actdec.frontend.readers.text.encodings import read_text

        if isinstance(value, cls):
            return value
        if isinstance(value, list | tuple):
            return cls(tuple(line for each in value for line in str(each).split("\n")))
        if not isinstance(value, str | PathLike):
            raise ValueError(f"got {value!r}; give a file, or a list of lines.")
        try:
            return cls(tuple(read_text(Path(value)).rstrip().split("\n")), str(Path(value))) if value else cls()
        except ActdecError as error:
            if not re.search(r"[\s()|*+?]", str(value)):
                raise
            remedy = f"In Python or a config, a {cls.__name__.lower()}'s own text is a list of lines."
            raise ActdecError(f"{error} {remedy}") from None

    @property
    def source(self) -> str:
        return self.path or f"the {type(self).__name__.lower()}"

    def __bool__(self) -> bool:
        return bool(self.lines)

    def __str__(self) -> str:
        return "\n".join(self.lines)

    def error(self, line: int, message: str) -> ActdecError:
        return ActdecError(f"{self.source}, line {line}: {message}")
