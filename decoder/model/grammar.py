"""The text of a grammar, and its syntax: a regular expression whose letters are the names of activities."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from actdec.base.errors import ActdecError
from actdec.decoder.model.rules import Rules

ANY_ACTIVITY = "."
_MOST_CHARACTERS, _DEEPEST_NESTING = 100_000, 50
_TOKEN = re.compile(
    r"""(?P<comment>\#.*)
    | (?P<quoted>"(?:[^"]|"")+"|'[^']+'|[\u201c\u201e][^\u201c\u201d]+[\u201c\u201d])
    | (?P<count>\{[^{}]*\})
    | (?P<sign>[()|*+?])
    | (?P<word>[^\s()|*+?{}\[\],;#"'\u201c\u201d\u201e][^\s()|*+?{}\[\],;#"]*)
    | (?P<stray>\S)""",
    re.VERBOSE,
)
_COUNT = re.compile(r"\{\s*([0-9]{1,9})\s*(?:(,)\s*([0-9]{1,9})?\s*)?\}")
_COUNT_OF_SIGN = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_REMEDY_OF_STRAY = {
    ",;": "Put spaces between activities that follow each other, and | between alternatives.",
    "[]": "Group with ( ), and put ? after what may be left out.",
    "{}": "Write a count as {3} or {2,4}.",
}


class Grammar(Rules):
    """With no lines, any order is allowed."""


class Name(NamedTuple):
    text: str | None  # None for any activity
    line: int


class Series(NamedTuple):
    parts: tuple["Expression", ...]


class Choice(NamedTuple):
    parts: tuple["Expression", ...]


class Repeat(NamedTuple):
    part: "Expression"
    least: int
    most: int | None


Expression = Name | Series | Choice | Repeat


def read_grammar(value: Any) -> Grammar:
    """An option's parser."""
    if grammar := Grammar.read(value):
        expression_of(grammar)
    return grammar


def expression_of(grammar: Grammar) -> Expression:
    if sum(map(len, grammar.lines)) > _MOST_CHARACTERS:
        raise ActdecError(f"{grammar.source}: is over {_MOST_CHARACTERS:,} characters long. Check the path.")
    return _Parser(grammar).whole()


class _Token(NamedTuple):
    kind: str  # a group of _TOKEN, or "end"
    text: str
    line: int


def _tokens(grammar: Grammar) -> Iterator[_Token]:
    last_line = 1
    for number, line in enumerate(grammar.lines, start=1):
        for found in _TOKEN.finditer(unicodedata.normalize("NFC", line)):
            if found.lastgroup == "stray":
                remedies = (remedy for signs, remedy in _REMEDY_OF_STRAY.items() if found[0] in signs)
                remedy = next(remedies, "Put a name between two quotes, on one line.")
                raise grammar.error(number, f"{found[0]!r} has no meaning here. {remedy}")
            if found.lastgroup != "comment":
                yield _Token(str(found.lastgroup), found[0], last_line := number)
    yield _Token("end", "", last_line)


class _Parser:
    """choice = series {"|" series};  series = repeat {repeat};  repeat = (name | "(" choice ")") [count]"""

    def __init__(self, grammar: Grammar) -> None:
        self._error, self._tokens = grammar.error, _tokens(grammar)
        self._next = next(self._tokens)

    def whole(self) -> Expression:
        if self._next.kind == "end":
            raise self._error(1, "names no activity. Write the activities in their order, with spaces between them.")
        expression = self._choice(0)
        if self._next.kind != "end":
            raise self._error(self._next.line, "a ')' closes nothing. Remove it, or add its '('.")
        return expression

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens, self._next)
        return token

    def _choice(self, depth: int) -> Expression:
        parts = [self._series(depth)]
        while self._next.text == "|":
            self._take()
            parts.append(self._series(depth))
        return Choice(tuple(parts))

    def _series(self, depth: int) -> Expression:
        parts = []
        while self._next.text not in ("|", ")", ""):
            parts.append(self._repeat(depth))
        if not parts:
            place = f"before {self._next.text!r}" if self._next.text else "at the end"
            raise self._error(
                self._next.line, f"there is nothing {place}. Name an activity there; ? marks one that may be left out."
            )
        return Series(tuple(parts))

    def _repeat(self, depth: int) -> Expression:
        part = self._name_or_group(depth)
        if not _is_count(self._next):
            return part
        least, most = self._count(token := self._take())
        if most is None and _may_be_empty(part):
            raise self._error(
                token.line,
                f"{token.text!r} makes a loop of nothing, since all that it repeats may be left out. "
                "Remove a ? or * within it.",
            )
        return Repeat(part, least, most)

    def _name_or_group(self, depth: int) -> Expression:
        token = self._take()
        if _is_count(token):
            raise self._error(token.line, f"{token.text!r} repeats nothing. Put it right after a name or a ')'.")
        if token.kind == "quoted":
            return Name(token.text[1:-1].replace('""', '"'), token.line)
        if token.kind == "word":
            return Name(None if token.text == ANY_ACTIVITY else token.text, token.line)
        if depth == _DEEPEST_NESTING:
            raise self._error(token.line, f"brackets lie more than {_DEEPEST_NESTING} deep. Remove some.")
        inner = self._choice(depth + 1)
        if self._take().text != ")":
            raise self._error(token.line, "a '(' is never closed. Add its ')'.")
        return inner

    def _count(self, token: _Token) -> tuple[int, int | None]:
        if token.text in _COUNT_OF_SIGN:
            return _COUNT_OF_SIGN[token.text]
        if found := _COUNT.fullmatch(token.text):
            least = int(found[1])
            most = int(found[3]) if found[3] else None if found[2] else least
            if most is None or most >= max(least, 1):
                return least, most
        raise self._error(token.line, f"{token.text!r} is no count of one or more. Write it as {{3}} or {{2,4}}.")


def _is_count(token: _Token) -> bool:
    return token.kind == "count" or token.text in _COUNT_OF_SIGN


def _may_be_empty(expression: Expression) -> bool:
    if isinstance(expression, Name):
        return False
    if isinstance(expression, Repeat):
        return expression.least == 0 or _may_be_empty(expression.part)
    return (any if isinstance(expression, Choice) else all)(map(_may_be_empty, expression.parts))
