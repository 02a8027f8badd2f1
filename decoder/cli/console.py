"""Messages and progress bars on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from actdec.frontend import progress


def error_text(error: Exception) -> str:
    if not isinstance(error, OSError):
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}."


class _OncePerMessage(logging.Handler):
    """Folds and passes repeat the same work; their warnings need to be read once."""

    def __init__(self) -> None:
        super().__init__()
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            if message in self._warned:
                return
            self._warned.add(message)
            message = f"actdec: {record.levelname.lower()}: {message}"
        print(message, file=sys.stderr, flush=True)  # looked up each time: a progress bar redirects it


@contextmanager
def _progress_bar(description: str, total: float | None) -> Iterator[progress.Advance]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(escape(description), total=total)
        yield lambda amount: bars.advance(task, amount)


@contextmanager
def show_messages(*, quiet: bool) -> Iterator[None]:
    logger, handler = logging.getLogger("actdec"), _OncePerMessage()
    with ExitStack() as stack:
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.WARNING if quiet else logging.INFO)
        logger.addHandler(handler)
        if sys.stderr.isatty() and not quiet:
            stack.enter_context(progress.shown_by(_progress_bar))
        yield
