"""Runs a cohort's tasks on a Dask cluster, and says in bounded time when that cannot be done."""

import hashlib
import json
import logging
import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import actdec
from actdec import base, decoder, frontend
from actdec.base.errors import ActdecError, optional_module
from actdec.cohort.workers import Runner, Task, attempt, counted

log = logging.getLogger(__name__)

ANSWER_S, CHECK_EVERY_S = 15.0, 1.0
_KEPT = "Finished recordings are kept, so the same command resumes."
_SAME = "Install the same actdec on every node, and start the workers from that environment."


@contextmanager
def open_cluster(scheduler: str, wait_s: float) -> Iterator[Runner]:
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
        yield lambda tasks: counted(_run(client, address, wait_s, tasks), len(tasks))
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


def _run(client: Any, address: str, wait_s: float, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
    """The scheduler gives the tasks of a lost worker to another."""
    from distributed import KilledWorker

    gone = ActdecError(f"--scheduler: the scheduler at {address} no longer answers. Start it again. {_KEPT}")
    finished: SimpleQueue[Any] = SimpleQueue()
    names, checked = {}, _checked_on_worker(code_digest())
    for name, task in tasks.items():
        try:
            names[future := client.submit(checked, pickle.dumps(partial(attempt, task, 1)), pure=False)] = name
        except Exception:
            if client.status != "running":
                raise gone from None
            raise
        future.add_done_callback(finished.put)
    idle_since_s = None
    while names:
        try:
            future = finished.get(timeout=CHECK_EVERY_S)
        except Empty:
            try:
                has_workers = client.sync(client.scheduler.ncores, callback_timeout=ANSWER_S)
            except Exception:  # a closed client has no scheduler, and raises what it likes
                raise gone from None
            idle_since_s = None if has_workers else _waited(address, wait_s, idle_since_s)
            continue
        try:
            refusal, result = future.result(timeout=4 * ANSWER_S)
        except KilledWorker:
            name, cause = names.pop(future), "each worker that took it died, most likely for lack of memory"
            yield name, ActdecError(f"{name}: {cause}. Give the workers 1 GB each.")
            continue
        except Exception as error:
            if future.status != "error":
                raise gone from None
            refusal = f"could not run its task ({error!r})"
        if refusal:
            raise ActdecError(f"--scheduler: a worker {refusal}. {_SAME} {_KEPT}")
        yield names.pop(future), pickle.loads(result)


def _waited(address: str, wait_s: float, since_s: float | None) -> float:
    if since_s is None:
        log.info("Waiting up to %g s for a worker to join %s; see --wait-for-workers-s.", wait_s, address)
    elif time.monotonic() - since_s > wait_s:
        raise ActdecError(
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
