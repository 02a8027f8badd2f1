"""A chain of stages, which can pull a whole source through itself, or be pushed one item at a time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, NamedTuple

from actdec.base.process import Task
from actdec.base.workers import Workers


class Sharing(NamedTuple):
    """How workers do most of a stage's work, on several items at once. Its outputs stay the same to the last bit."""

    task_of: Callable[[Any], Task[Any]]  # of an item, and of nothing that the stage has seen before
    join: Callable[[Any, Any], Iterable[Any]]  # in place of `push`: takes the next item, and its task's result


@dataclass(frozen=True)
class Stage:
    push: Callable[[Any], Iterable[Any]]  # takes the next item, and gives those that it makes ready
    finish: Callable[[], Iterable[Any]] = tuple  # gives what was held back, once the stream has ended
    sharing: Sharing | None = None


def pull(stages: Sequence[Stage], items: Iterable[Any], workers: Workers | None = None) -> Iterator[Any]:
    """What the last stage gives, as it comes. Workers never change it."""
    for stage in stages:
        items = _outputs(stage, items, workers)
    return iter(items)


def push(stages: Sequence[Stage], items: Iterable[Any], *, ends: bool = False) -> list[Any]:
    """What the last stage gives for these items. With `ends`, they are the stream's last."""
    for stage in stages:
        items = [output for item in items for output in stage.push(item)]
        if ends:
            items += stage.finish()
    return list(items)


def batching(size_of: Callable[[Any], int], least_size: int) -> Stage:
    """Gathers items in lists."""
    batch: list[Any] = []
    size = 0

    def add(item: Any) -> list[list[Any]]:
        nonlocal size
        batch.append(item)
        size += size_of(item)
        return release() if size >= least_size else []

    def release() -> list[list[Any]]:
        nonlocal batch, size
        full, batch, size = batch, [], 0
        return [full] if full else []

    return Stage(add, release)


def _outputs(stage: Stage, items: Iterable[Any], workers: Workers | None) -> Iterator[Any]:
    if workers and stage.sharing:
        for item, future in _submitted_ahead(items, stage.sharing, workers):
            yield from stage.sharing.join(item, future.result()) if future else stage.push(item)
    else:
        for item in items:
            yield from stage.push(item)
    yield from stage.finish()


def _submitted_ahead(
    items: Iterable[Any], sharing: Sharing, workers: Workers
) -> Iterator[tuple[Any, Future[Any] | None]]:
    """The first item gets no task: a short stream then starts no worker, and in a long one it fills their start."""
    waiting: deque[tuple[Any, Future[Any] | None]] = deque()
    try:
        for number, item in enumerate(items):
            waiting.append((item, workers.submit(sharing.task_of(item)) if number else None))
            while len(waiting) > workers.count + 1:
                yield waiting.popleft()
        while waiting:
            yield waiting.popleft()
    finally:
        for _, future in waiting:
            if future:
                future.cancel()
