"""A lexicon, as Kaldi's lexicon.txt: on each line an activity, and then the units that it is made of."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any

from actdec.base.errors import did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.rules import Rules

Pronunciation = tuple[str, ...]  # one way to do an activity, as its units
_WORD = re.compile(r"""(?P<comment>\#.*) | "(?P<quoted>[^"]+)" | (?P<plain>[^\s"\#|()*+?,;=]+) | (?P<stray>\S)""", re.X)


class Lexicon(Rules):
    """An activity with no line is one unit, of its own name."""

    def pronunciations(self, labels: Collection[str]) -> dict[str, list[Pronunciation]]:
        """Of those of `labels` that have lines. Names that differ only in case, spaces or underscores are one."""
        spelt, found = {folded(label): label for label in labels}, dict[str, list[Pronunciation]]()
        for _, words in self._entries():
            label, *units = (word if word in labels else spelt.setdefault(folded(word), word) for word in words)
            if label in labels and tuple(units) not in found.setdefault(label, []):
                found[label].append(tuple(units))
        return found

    def units(self, labels: Collection[str]) -> set[str]:
        return {unit for own in self.pronunciations(labels).values() for units in own for unit in units}

    def check(self, labels: Collection[str]) -> None:
        known, own_units = set(map(folded, labels)), dict[str, set[str]]()
        for _, (label, *units) in self._entries():
            own_units.setdefault(folded(label), set()).update(map(folded, units))
        for line, (label, *units) in self._entries():
            if folded(label) not in known:
                raise self.error(line, f"there is no activity {label!r}. {did_you_mean(label, sorted(labels))}")
            for unit in (unit for unit in units if folded(unit) not in own_units.get(folded(unit), {folded(unit)})):
                raise self.error(line, f"{unit!r} is an activity of other units. Write those in its place.")

    def _entries(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self.lines, start=1):
            found = [each for each in _WORD.finditer(unicodedata.normalize("NFC", line)) if not each["comment"]]
            if stray := next((each["stray"] for each in found if each["stray"]), None):
                raise self.error(
                    number,
                    f"{stray!r} has no meaning here. Write an activity and its units with spaces between them, each "
                    "alternative on a line of its own, and a name with signs between two quotes.",
                )
            words = [each["quoted"] or each["plain"] for each in found]
            if len(words) == 1:
                raise self.error(number, f"{words[0]!r} is made of nothing. Write its units after it.")
            if BACKGROUND in map(folded, words):
                raise self.error(number, "the background has states of its own. Leave it out, or name another unit.")
            if words:
                yield number, words


def read_lexicon(value: Any) -> Lexicon:
    """An option's parser."""
    if (lexicon := Lexicon.read(value)) and not list(lexicon._entries()):
        raise lexicon.error(1, "names no activity. Write an activity on each line, and then its units.")
    return lexicon
