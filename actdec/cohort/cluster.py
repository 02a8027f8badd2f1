"""Workers on a Dask cluster, which say in bounded time when they cannot do their tasks."""

import hashlib
import json
import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import actdec
from actdec import base, decoder, frontend
from actdec.base.errors import ActdecError, optional_module
from actdec.base.parallel import single_threaded_blas
from actdec.base.process import Caller, OnNews, Task, no_news
from actdec.base.workers import TaskLost, Workers, WorkersFailed

log = logging.getLogger(__name__)

T = TypeVar("T")
ANSWER_S, CHECK_EVERY_S = 15.0, 1.0
_FEWEST_EXPECTED = 2  # a queue may not have started its workers yet
_KEPT = "Finished recordings are kept, so the same command resumes."
_SAME = "Install the same actdec on every node, and start the workers from that environment."


@contextmanager
def open_cluster(scheduler: str, wait_s: float) -> Iterator[Workers]:
    """`wait_s` is the longest time that the cluster may have no worker."""
    distributed = optional_module("distributed", "cluster")
    for name in ("distributed", "tornado", "asyncio"):  # they print tracebacks for faults that get a message here
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    address = _address_in(Path(scheduler)) if scheduler.endswith(".json") else scheduler
    try:
        client = distributed.Client(address, timeout=ANSWER_S, set_as_default=False)
    except (OSError, ValueError):
        raise ActdecError(
            f"--scheduler: no Dask scheduler answers at {address}. Start one with `dask scheduler`, "
            "or check the address."
        ) from None
    try:
        client.forward_logging("actdec")
        with closing(_Cluster(client, address, wait_s)) as cluster:
            yield cluster
    finally:
        with suppress(OSError):
            client.close(timeout=CHECK_EVERY_S)


@cache
def code_digest() -> str:
    """Two installs can differ and have the same version number."""
    folders = (Path(next(iter(package.__path__))) for package in (base, frontend, decoder))
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(actdec.__version__.encode() + b"".join(sources).replace(b"\r", b"")).hexdigest()


def _address_in(path: Path) -> str:
    """Dask itself would wait for ever for the file to appear."""
    try:
        return str(json.loads(path.read_bytes())["address"])
    except OSError as error:
        raise ActdecError(
            f"--scheduler: {path}: {error.strerror}. Check the path, or start `dask scheduler --scheduler-file` first."
        ) from None
    except (ValueError, LookupError, TypeError):
        raise ActdecError(f"--scheduler: {path}: is no scheduler file. Give the one that Dask wrote.") from None


class _Cluster:
    """The scheduler gives the tasks of a lost worker to another. A thread here takes the results, and keeps watch."""

    is_remote = True

    def __init__(self, client: Any, address: str, wait_s: float) -> None:
        self._client, self._address, self._wait_s = client, address, wait_s
        self._gone = WorkersFailed(
            f"--scheduler: the scheduler at {address} no longer answers. Start it again. {_KEPT}"
        )
        self._checked, self.count = _checked_on_worker(code_digest()), max(self._cores(), _FEWEST_EXPECTED)
        self._pending: dict[Any, tuple[Future[Any], OnNews]] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._lock, self._failure = threading.Lock(), list[BaseException]()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, task: Task[T], on_news: OnNews = no_news, *, is_shared: bool = False) -> Future[T]:
        work, own = pickle.dumps(partial(_with_news, task), pickle.HIGHEST_PROTOCOL), Future[T]()
        with self._lock:
            if self._failure:
                raise self._failure[0]
            try:
                remote = self._client.submit(self._checked, work, pure=False)
            except Exception:
                if self._client.status != "running":
                    raise self._gone from None
                raise
            self._pending[remote] = own, on_news
        remote.add_done_callback(self._finished.put)
        return own

    def close(self) -> None:
        self._finished.put(None)

    def _watch(self) -> None:
        try:
            for remote in self._each_finished():
                self._settle(remote)
        except BaseException as error:
            with self._lock:
                self._failure.append(error)
            for own, _ in self._pending.values():
                with suppress(InvalidStateError):  # it was cancelled
                    own.set_exception(error)

    def _each_finished(self) -> Iterator[Any]:
        idle_since_s = None
        while True:
            try:
                if (remote := self._finished.get(timeout=CHECK_EVERY_S)) is None:
                    return
                yield remote
            except Empty:
                cores = self._cores()
                self.count = max(cores, _FEWEST_EXPECTED)
                is_stalled = self._pending and not cores
                idle_since_s = _waited(self._address, self._wait_s, idle_since_s) if is_stalled else None

    def _settle(self, remote: Any) -> None:
        own, on_news = self._pending[remote]
        news, result = self._outcome(remote)
        for each in news:
            on_news(each)
        del self._pending[remote]
        with suppress(InvalidStateError):
            if isinstance(result, Exception):
                own.set_exception(result)
            else:
                own.set_result(result)

    def _outcome(self, remote: Any) -> tuple[list[Any], Any]:
        from distributed import KilledWorker

        try:
            refusal, outcome = remote.result(timeout=4 * ANSWER_S)
        except KilledWorker:
            cause = "each worker that took it died, most likely for lack of memory"
            return [], TaskLost(f"{cause}. Give the workers 1 GB each.")
        except Exception as error:
            if remote.status != "error":
                raise self._gone from None
            refusal = f"could not run its task ({error!r})"
        if refusal:
            raise WorkersFailed(f"--scheduler: a worker {refusal}. {_SAME} {_KEPT}")
        return pickle.loads(outcome)

    def _cores(self) -> int:
        try:
            return sum(self._client.sync(self._client.scheduler.ncores, callback_timeout=ANSWER_S).values())
        except Exception:  # a closed client has no scheduler, and raises what it likes
            raise self._gone from None


def _with_news(task: Task[T]) -> tuple[list[Any], T | Exception]:
    """On a worker. What the task tells comes back with its result."""
    news: list[Any] = []
    try:
        with single_threaded_blas():
            return news, task(Caller(news.append))
    except Exception as error:
        return news, error


def _waited(address: str, wait_s: float, since_s: float | None) -> float:
    if since_s is None:
        log.info("Waiting up to %g s for a worker to join %s; see --wait-for-workers-s.", wait_s, address)
    elif time.monotonic() - since_s > wait_s:
        raise WorkersFailed(
            f"--scheduler: {address} has had no worker for {wait_s:g} s. Start some with `dask worker`, or give a "
            f"queue more time with --wait-for-workers-s. {_KEPT}"
        )
    return time.monotonic() if since_s is None else since_s


def _checked_on_worker(digest: str) -> Callable[[bytes], tuple[str, bytes]]:
    """An inner function travels whole, so it runs even where actdec is missing. It gives a refusal, or the result."""
    module_name = __name__

    def checked(work: bytes) -> tuple[str, bytes]:
        import importlib
        import socket

        try:
            version = importlib.import_module("actdec").__version__
        except (ImportError, AttributeError):
            return f"on {socket.gethostname()} has no actdec", b""
        try:
            is_same = importlib.import_module(module_name).code_digest() == digest
        except (ImportError, AttributeError):
            is_same = False
        if not is_same:
            return f"on {socket.gethostname()} has another version or build of actdec ({version})", b""
        return "", pickle.dumps(pickle.loads(work)())

    return checked
