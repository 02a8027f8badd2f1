"""A chain of stages, which can pull a whole source through itself, or be pushed one item at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from actdec.base.parallel import ahead, ordered_map


@dataclass(frozen=True)
class Stage:
    push: Callable[[Any], Iterable[Any]]  # takes the next item, and gives those that it makes ready
    finish: Callable[[], Iterable[Any]] = tuple  # gives what was held back, once the stream has ended
    ends_a_thread: bool = False  # with several jobs, the stages up to here run ahead of the rest
    is_stateless: bool = False  # then several items are worked on at once


def pull(stages: Sequence[Stage], items: Iterable[Any], jobs: int = 1) -> Iterator[Any]:
    """What the last stage gives, as it comes. The number of jobs never changes it."""
    for stage in stages:
        items = _outputs(stage, items, jobs if stage.is_stateless else 1)
        if stage.ends_a_thread:
            items = ahead(items, jobs)
    return iter(items)


def push(stages: Sequence[Stage], items: Iterable[Any], *, ends: bool = False) -> list[Any]:
    """What the last stage gives for these items. With `ends`, they are the stream's last."""
    for stage in stages:
        items = [output for item in items for output in stage.push(item)]
        if ends:
            items += stage.finish()
    return list(items)


def _outputs(stage: Stage, items: Iterable[Any], jobs: int) -> Iterator[Any]:
    for outputs in ordered_map(stage.push, items, jobs):
        yield from outputs
    yield from stage.finish()
