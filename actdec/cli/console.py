"""Messages and progress bars on standard error."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from numbers import Real

from actdec.base import progress
from actdec.decoder.corpus.findings import with_count

LIVE_RECORDING = "stdin"  # its warnings cannot wait for the end
_LINE_EVERY_S = 20.0
_TELLING_SHARE = 0.03  # of the work: the start is mostly reading and compiling, and says little of the time left


def error_text(error: Exception) -> str:
    if not isinstance(error, OSError):
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}."


def _without_figures(record: logging.LogRecord) -> object:
    """A count or a duration differs from fold to fold."""
    return record.msg, tuple(str(each) for each in record.args or () if not isinstance(each, Real))


class OncePerFinding(logging.Handler):
    """Recordings, folds and passes repeat the same work; their warnings need to be read once.

    Those that name a `topic` and a `recording` are counted, and printed when the program ends. Two others are the same
    if `finding_of` gives the same for them.
    """

    def __init__(
        self, program: str, *, quiet: bool = False, finding_of: Callable[[logging.LogRecord], object] = _without_figures
    ) -> None:
        super().__init__()
        self._program, self._quiet, self._finding_of = program, quiet, finding_of
        self._warned: set[object] = set()
        self._by_topic: dict[str, dict[str, str]] = {}  # each message's recording

    def emit(self, record: logging.LogRecord) -> None:
        message, about = self.format(record), vars(record)
        if "topic" in about and about["recording"] != LIVE_RECORDING:
            self._by_topic.setdefault(about["topic"], {})[message] = about["recording"]
        elif record.levelno < logging.WARNING:
            if not self._quiet:
                _show(message)
        elif (finding := self._finding_of(record)) not in self._warned:
            self._warned.add(finding)
            _show(f"{self._program}: {record.levelname.lower()}: {message}")

    def show_counted(self) -> None:
        for found in self._by_topic.values():
            messages = sorted(found, key=found.__getitem__)  # threads finish in any order
            _show(f"{self._program}: warning: {with_count(messages[0], [found[message] for message in messages])}")


def _show(message: str) -> None:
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
def progress_lines(
    description: str, total: float | None, clock: Callable[[], float] = time.monotonic
) -> Iterator[progress.Advance]:
    """For a log file or a pipe, as in a recipe: a line now and then, if the work takes long."""
    started_s = shown_s = clock()
    done, lock = 0.0, threading.Lock()

    def advance(amount: float) -> None:
        nonlocal done, shown_s
        with lock:
            done, now_s = done + amount, clock()
            is_due = now_s - shown_s >= max(_LINE_EVERY_S, (now_s - started_s) / 5)
            if is_due and total and _TELLING_SHARE * total <= done < total:
                shown_s, left_s = now_s, (now_s - started_s) * (total / done - 1)
                left = f"{left_s / 60:.0f} min" if left_s >= 90 else f"{max(round(left_s, -1), 10):.0f} s"
                _show(f"{description}: {done / total:.0%}, about {left} left")

    yield advance


@contextmanager
def show_messages(*, quiet: bool) -> Iterator[None]:
    logger, handler = logging.getLogger("actdec"), OncePerFinding("actdec", quiet=quiet)
    with ExitStack() as stack:
        stack.callback(handler.show_counted)
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)  # even if quiet: the repeats of a finding are counted
        logger.addHandler(handler)
        if not quiet:
            stack.enter_context(progress.shown_by(_progress_bar if sys.stderr.isatty() else progress_lines))
        yield
