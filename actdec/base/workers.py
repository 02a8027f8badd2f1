"""Places where tasks run side by side: this machine's processes here, and a cluster in `cohort/cluster.py`."""

import pickle
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol, TypeVar

from actdec.base.errors import ActdecError
from actdec.base.process import Caller, OnNews, Task, Worker, WorkerDied, no_news

T = TypeVar("T")
_ATTEMPTS = 2


class TaskLost(ActdecError):
    """Each worker that took the task died. Other tasks may still succeed."""


class WorkersFailed(ActdecError):
    """No task can run any more."""


class Workers(Protocol):
    is_remote: bool

    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def submit(self, task: Task[T], on_news: OnNews = ..., *, is_shared: bool = ...) -> Future[T]:
        """`on_news` hears what the task tells, on another thread, before the result is there.

        `is_shared` says that the caller works too, and so needs one of this machine's cores.
        """


@contextmanager
def open_workers(jobs: int) -> Iterator[Workers | None]:
    """None for one job. A process starts only once there is a task for it, and all are gone at the end."""
    if jobs <= 1:
        yield None
        return
    processes = _Processes(jobs)
    try:
        yield processes
    finally:
        processes.close()


class _Processes:
    """Each has a thread here, which only passes its messages."""

    is_remote = False

    def __init__(self, count: int) -> None:
        self.count = count
        self._threads: ThreadPoolExecutor | None = None  # the first task settles how many
        self._lock, self._is_closed = threading.Lock(), False
        self._by_thread: dict[int, Worker] = {}

    def submit(self, task: Task[T], on_news: OnNews = no_news, *, is_shared: bool = False) -> Future[T]:
        self._threads = self._threads or ThreadPoolExecutor(self.count - is_shared)
        held = [_as_it_is_now(task)]
        future = self._threads.submit(lambda: self._run(held[0], on_news))
        future.add_done_callback(lambda _: held.clear())  # a cancelled task stays in the queue until a worker is free
        return future

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for worker in self._by_thread.values():
            worker.kill()
        if self._threads:
            self._threads.shutdown(cancel_futures=True)
        for worker in self._by_thread.values():
            worker.stop()

    def _run(self, task: Task[T], on_news: OnNews) -> T:
        for _ in range(_ATTEMPTS):
            with suppress(WorkerDied):
                return self._own_worker().run(task, on_news)
        raise TaskLost("each worker that took it died, most likely for lack of memory. Lower --jobs.")

    def _own_worker(self) -> Worker:
        with self._lock:
            if self._is_closed:
                raise WorkersFailed("the work was stopped.")
            worker = self._by_thread.get(thread := threading.get_ident())
            if worker and worker.is_alive:
                return worker
            if worker:
                worker.stop()
            worker = self._by_thread[thread] = Worker()
            return worker


def _as_it_is_now(task: Task[T]) -> Task[T]:
    """It is sent later, by another thread, while its model may be filling its caches here. Arrays are not copied."""
    arrays: list[pickle.PickleBuffer] = []
    return partial(_unpacked, pickle.dumps(task, pickle.HIGHEST_PROTOCOL, buffer_callback=arrays.append), arrays)


def _unpacked(task: bytes, arrays: list[pickle.PickleBuffer], caller: Caller) -> Any:
    return pickle.loads(task, buffers=arrays)(caller)
