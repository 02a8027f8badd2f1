"""The orders of activities that a grammar allows, as the smallest deterministic automaton.

It is deterministic so that each order has one path, which the posteriors would otherwise count twice.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.grammar import Choice, Expression, Grammar, Name, Repeat, expression_of

MOST_PLACES = 500  # and as many names, once the counts are written out
MOST_NODES, MOST_LINKS = 20_000, 50_000  # copies of HMM states in the graph, and ways into an activity

Steps = Mapping[str, int]  # from one place: the activities that may come next, and the place to which each leads


@dataclass(frozen=True)
class Orders:
    """A place stands for what has been done so far. A recording begins at place 0."""

    steps: tuple[Steps, ...]
    ends: frozenset[int]  # the places at which it may end

    @classmethod
    def any_of(cls, labels: Iterable[str]) -> "Orders":
        return cls((dict.fromkeys(labels, 0),), frozenset({0}))

    def with_free(self, labels: Collection[str]) -> "Orders":
        """These may also come anywhere, as the background may."""
        return Orders(tuple({**dict.fromkeys(labels, at), **own} for at, own in enumerate(self.steps)), self.ends)

    def allows(self, labels: Iterable[str]) -> bool:
        place = 0
        for label in labels:
            if label not in self.steps[place]:
                return False
            place = self.steps[place][label]
        return place in self.ends

    def counts(self, label: str) -> bool:
        """Whether it matters anywhere how many of this activity come in a row."""
        return any(self.steps[own[label]].get(label) != own[label] for own in self.steps if label in own)

    def check_size(self, grammar: Grammar, state_counts: Mapping[str, int], *, minds_last: bool) -> None:
        """Before the graph is built. With `minds_last`, a place has a background for each activity that leads to it."""
        arrivals = {step for own in self.steps for step in own.items()}
        rests = [0, *(place for _, place in arrivals)] if minds_last else range(len(self.steps))
        nodes = sum(state_counts[label] for label, _ in arrivals) + len(rests) * state_counts.get(BACKGROUND, 0)
        if nodes > MOST_NODES:
            raise _too_large(grammar, f"{MOST_NODES:,} states")
        if sum(len(self.steps[place]) for place in rests) > MOST_LINKS:
            raise _too_large(grammar, f"{MOST_LINKS:,} links between activities")


@lru_cache(maxsize=16)
def compile_orders(grammar: Grammar, known: tuple[str, ...], sought: tuple[str, ...]) -> Orders:
    """The grammar may name any of `known`. Only its orders of nothing but `sought` are kept."""
    if not grammar:
        return Orders.any_of(sought)
    names = _WrittenOut(grammar, known)
    ends = names.add(expression_of(grammar), frozenset({0}))
    orders = _deterministic(grammar, names, ends, sought)
    if not orders.ends:
        raise ActdecError(f"{grammar.source}: allows no order of only {', '.join(sought)}. Add to --only.")
    return _smallest(_without_dead_ends(orders))


class _WrittenOut:
    """A grammar's names, numbered from 1 with each count written out, and those that may follow each."""

    def __init__(self, grammar: Grammar, known: Sequence[str]) -> None:
        self._grammar, self._known = grammar, known
        self.labels: list[Collection[str]] = [()]
        self.following: list[set[int]] = [set()]

    def add(self, expression: Expression, before: frozenset[int]) -> frozenset[int]:
        """Takes the names that may come just before the expression, and gives those that may be last after it."""
        if isinstance(expression, Name):
            return self._add_name(expression, before)
        if isinstance(expression, Repeat):
            return self._add_repeat(expression, before)
        if isinstance(expression, Choice):
            return frozenset().union(*(self.add(part, before) for part in expression.parts))
        for part in expression.parts:
            before = self.add(part, before)
        return before

    def _add_name(self, name: Name, before: frozenset[int]) -> frozenset[int]:
        if (number := len(self.labels)) > MOST_PLACES:
            raise _too_large(self._grammar, f"{MOST_PLACES} names, with its counts written out")
        self.labels.append(self._known if name.text is None else [self._label_of(name.text, name.line)])
        self.following.append(set())
        for earlier in before:
            self.following[earlier].add(number)
        return frozenset({number})

    def _add_repeat(self, repeat: Repeat, before: frozenset[int]) -> frozenset[int]:
        lasts = before if repeat.least == 0 else frozenset()
        for done in range(1, (repeat.most or max(repeat.least, 1)) + 1):
            first_new, entrance = len(self.labels), min(before)
            before = self.add(repeat.part, before)
            lasts |= before if done >= repeat.least else frozenset()
        if repeat.most is None:  # the last copy may begin again
            firsts = {number for number in self.following[entrance] if number >= first_new}
            for last in before:
                self.following[last] |= firsts
        return lasts

    def _label_of(self, text: str, line: int) -> str:
        if text in self._known:
            return text
        if len(alike := [label for label in self._known if folded(label) == folded(text)]) == 1:
            return alike[0]
        if folded(text) == BACKGROUND:
            raise self._grammar.error(line, "the background may always come between activities. Leave it out.")
        if longer := [label for label in self._known if label.startswith(text) and label[len(text)] in " ()|*+?#"]:
            raise self._grammar.error(line, f'there is no activity {text!r}. Put quotes around "{longer[0]}".')
        raise self._grammar.error(line, f"there is no activity {text!r}. {did_you_mean(text, self._known)}")


def _deterministic(grammar: Grammar, names: _WrittenOut, ends: frozenset[int], sought: Sequence[str]) -> Orders:
    """A place is the names that may come next, and whether the recording may end instead."""
    numbers_of = {label: {n for n, own in enumerate(names.labels) if label in own} for label in sought}
    places = [(frozenset(names.following[0]), 0 in ends)]
    number_of, steps = {places[0]: 0}, list[Steps]()

    @cache
    def place_after(done: frozenset[int]) -> int:
        place = frozenset[int]().union(*(names.following[number] for number in done)), not ends.isdisjoint(done)
        if number_of.setdefault(place, len(places)) == len(places):
            places.append(place)
        if len(places) > MOST_PLACES + 1:
            raise _too_large(grammar, f"{MOST_PLACES} places in the order")
        return number_of[place]

    for coming, _ in places:  # which grow meanwhile
        steps.append({label: place_after(done) for label in sought if (done := coming & numbers_of[label])})
    return Orders(tuple(steps), frozenset(number for number, (_, may_end) in enumerate(places) if may_end))


def _without_dead_ends(orders: Orders) -> Orders:
    """A search that is forced to decide must not be led where no recording can end."""
    alive = set(orders.ends)
    while more := {at for at, own in enumerate(orders.steps) if not alive.isdisjoint(own.values())} - alive:
        alive |= more
    number = {place: new for new, place in enumerate(sorted(alive))}
    steps = ({label: number[to] for label, to in orders.steps[at].items() if to in alive} for at in number)
    return Orders(tuple(steps), frozenset(number[place] for place in orders.ends))


def _smallest(orders: Orders) -> Orders:
    """Places with the same future become one. They are parted until none of a kind can be told from another."""
    kinds, count = [int(place in orders.ends) for place in range(len(orders.steps))], 0
    while len(set(kinds)) > count:
        count, numbers = len(set(kinds)), dict[object, int]()
        futures = [
            (kind, *own, *map(kinds.__getitem__, own.values())) for kind, own in zip(kinds, orders.steps, strict=True)
        ]
        kinds = [numbers.setdefault(future, len(numbers)) for future in futures]
    steps = {
        kind: {label: kinds[to] for label, to in own.items()} for kind, own in zip(kinds, orders.steps, strict=True)
    }
    return Orders(tuple(steps.values()), frozenset(kinds[place] for place in orders.ends))


def _too_large(grammar: Grammar, limit: str) -> ActdecError:
    return ActdecError(
        f"{grammar.source}: is too large for the search, whose limit is {limit}. "
        "Use + or * in place of long counts, or shorten it."
    )
