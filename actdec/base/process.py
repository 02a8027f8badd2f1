"""A worker: a Python process of our own, which runs one task at a time, and never outlives its caller.

Unlike those of `multiprocessing`, it is not forked from a program with threads, nor runs the user's script again.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import chain
from typing import IO, Any, NamedTuple, TypeVar

from actdec.base.parallel import suit_a_process_of_our_own

T = TypeVar("T")
OnNews = Callable[[Any], None]
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS"), "1")
_CALLER = "ACTDEC_CALLER_PID"  # on Windows, a worker's parent may be only a launcher
_LOOK_FOR_CALLER_EVERY_S = 0.2
_PIPE_BYTES = 1 << 20
_RESULT, _ERROR, _NEWS, _LOG = range(4)


def no_news(news: object) -> None:
    """For a caller who does not listen."""


class Caller(NamedTuple):
    """What a task has of the process that asked for it."""

    tell: OnNews = no_news
    receive: Callable[[], Any] = lambda: None  # the next of the task's inputs


Task = Callable[[Caller], T]


class WorkerDied(Exception):
    """Its argument is the exit status."""


class Worker:
    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        path = os.pathsep.join(map(str, filter(None, sys.path)))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, **(environment or {}), "PYTHONPATH": path, _CALLER: str(os.getpid())},
            process_group=0,  # an interrupt is for the caller
        )
        self.pid = self._process.pid
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            _widen(pipe)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, task: Task[T], on_news: OnNews = no_news, inputs: Iterable[Any] = ()) -> T:
        """Its log records and its exception come out here. After any exception the worker is gone."""
        assert self._process.stdin
        try:
            for message in chain([task], inputs):
                try:
                    _send(message, self._process.stdin)
                except OSError:  # it may have said why it ended
                    break
            return self._result(on_news)
        except BaseException:
            self.stop()
            raise

    def kill(self) -> None:
        """From any thread. One that is in `run` gets WorkerDied."""
        self._process.kill()

    def stop(self) -> int:
        self.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        return self._process.wait()

    def _result(self, on_news: OnNews) -> Any:
        assert self._process.stdout
        while True:
            try:
                kind, content = pickle.load(self._process.stdout)
            except (EOFError, pickle.UnpicklingError):
                raise WorkerDied(self.stop()) from None
            if kind == _RESULT:
                return content
            if kind == _ERROR:
                raise content
            if kind == _NEWS:
                on_news(content)
            elif (logger := logging.getLogger(content.name)).isEnabledFor(content.levelno):
                logger.handle(content)


def can_travel(value: object) -> bool:
    """Whether a worker could be sent it. A local function cannot be, nor anything that the user's script defines."""

    class Trial(pickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            if getattr(part, "__module__", None) == "__main__":
                raise pickle.PicklingError
            return NotImplemented

    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        try:
            Trial(nowhere, pickle.HIGHEST_PROTOCOL).dump(value)
        except (pickle.PicklingError, AttributeError, TypeError):
            return False
    return True


def serve() -> None:
    """The worker's side."""
    answers, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # whatever a library prints must not be taken for an answer

    def answer(kind: int, content: object) -> None:
        with lock:
            try:
                _send((kind, content), answers)
            except OSError:
                os._exit(0)

    def receive() -> Any:
        try:
            return pickle.load(sys.stdin.buffer)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)

    class Forwarding(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            answer(_LOG, record)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows has no process groups
    threading.Thread(target=_end_with_caller, args=(int(os.environ[_CALLER]),), daemon=True).start()
    suit_a_process_of_our_own()
    logger = logging.getLogger("actdec")
    logger.setLevel(logging.INFO)
    logger.addHandler(Forwarding())
    caller = Caller(lambda news: answer(_NEWS, news), receive)
    try:
        while True:
            answer(_RESULT, receive()(caller))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        answer(_ERROR, error if can_travel(error) else RuntimeError(traceback.format_exc()))


def _widen(pipe: IO[bytes]) -> None:
    """Linux's pipes are so narrow that the two sides would wake each other thousands of times for a chunk."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # the user has used up their share
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _end_with_caller(caller_pid: int) -> None:
    """A caller that is killed cannot stop its workers."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        # Unix gives an orphan another parent, though the dead one may stay listed. Windows does neither.
        parent_pid, caller = os.getppid(), psutil.Process(caller_pid)
        while os.getppid() == parent_pid and caller.is_running():
            time.sleep(_LOOK_FOR_CALLER_EVERY_S)
    os._exit(0)
