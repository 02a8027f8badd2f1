"""How long work reports its progress, without knowing who is looking."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def task(description: str, total: float | None) -> Iterator[Advance]:
    """Yield a function to call with each amount of work done. Only the outermost task is shown."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
    else:
        with shown_by(None), display(description, total) as advance:
            yield advance


def collect(items: Iterable[T], description: str, total: int) -> list[T]:
    """`list(items)`, with a progress bar."""
    collected = []
    with task(description, total) as advance:
        for item in items:
            collected.append(item)
            advance(1)
    return collected
