"""A chain of stages, which can pull a whole source through itself, or be pushed one item at a time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, NamedTuple

from actdec.base.process import Caller, Task
from actdec.base.workers import Workers

_MORE_AHEAD = 3  # items, beyond one for each core: no worker runs out while the caller is busy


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
        for item, future in _done_ahead(items, stage.sharing, workers):
            yield from stage.sharing.join(item, future.result()) if future else stage.push(item)
    else:
        for item in items:
            yield from stage.push(item)
    yield from stage.finish()


@dataclass
class _Waiting:
    item: Any
    future: Future[Any] | None  # of its task


def _done_ahead(items: Iterable[Any], sharing: Sharing, workers: Workers) -> Iterator[tuple[Any, Future[Any] | None]]:
    """Each item with its task's result, or with None if no worker has begun it.

    The first item gets no task: a short stream then starts no worker, and in a long one it fills their start.
    """
    waiting: deque[_Waiting] = deque()

    def take_back(each: _Waiting) -> bool:
        return bool(each.future and not workers.is_remote and each.future.cancel())

    def oldest() -> tuple[Any, Future[Any] | None]:
        first = waiting.popleft()
        if not first.future or take_back(first):
            return first.item, None
        for later in waiting:  # rather than wait, this process does tasks itself
            if not first.future.done() and take_back(later):
                later.future = Future()
                later.future.set_result(sharing.task_of(later.item)(Caller()))
        return first.item, first.future

    try:
        for number, item in enumerate(items):
            waiting.append(_Waiting(item, workers.submit(sharing.task_of(item), is_shared=True) if number else None))
            while len(waiting) > workers.count + _MORE_AHEAD:
                yield oldest()
        while waiting:
            yield oldest()
    finally:
        for each in waiting:
            if each.future:
                each.future.cancel()
