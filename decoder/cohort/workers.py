"""Where a cohort's tasks run: on this machine's threads, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from multiprocessing.pool import ThreadPool
from typing import Any

from actdec.frontend import progress
from actdec.frontend.errors import ActdecError, optional_module

Task = Callable[[int], Any]  # takes the number of cores that it may use
Runner = Callable[[Mapping[str, Task]], Iterator[tuple[str, Any]]]  # gives each result, or exception, once it is there

_CONNECT_TIMEOUT_S = 15


@contextmanager
def open_runner(scheduler: str | None, jobs: int) -> Iterator[Runner]:
    if scheduler is None:
        yield partial(_run_here, jobs)
        return
    distributed = optional_module("distributed", "cluster")
    place = {"scheduler_file": scheduler} if scheduler.endswith(".json") else {"address": scheduler}
    try:
        client = distributed.Client(**place, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise ActdecError(
            f"--scheduler: no Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, "
            "or check the address."
        ) from None
    with client:
        client.forward_logging("actdec")
        yield partial(_run_on_cluster, client)


def _run_here(jobs: int, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
    def attempt(name: str) -> tuple[str, Any]:
        return name, _attempt(tasks[name], max(1, jobs // len(tasks)))

    if len(tasks) <= 1:  # on this thread, which shows the recording's own progress
        yield from map(attempt, tasks)
        return
    # These threads, unlike an executor's, do not hold up an interrupted program.
    with ThreadPool(min(jobs, len(tasks))) as pool:
        yield from _counted(pool.imap_unordered(attempt, tasks), len(tasks))


def _run_on_cluster(client: Any, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
    """The scheduler gives the tasks of a lost worker to another."""
    from distributed import as_completed

    names = {client.submit(_attempt, task, 1, pure=False): name for name, task in tasks.items()}
    finished = as_completed(names, loop=client.loop, with_results=True, raise_errors=False)
    outcomes = ((names[future], result[1] if future.status == "error" else result) for future, result in finished)
    yield from _counted(outcomes, len(tasks))


def _attempt(task: Task, jobs: int) -> Any:
    try:
        return task(jobs)
    except Exception as error:  # whatever one recording does, the others go on
        return error


def _counted(outcomes: Iterator[tuple[str, Any]], count: int) -> Iterator[tuple[str, Any]]:
    with progress.task("Recordings", count) as advance:
        for outcome in outcomes:
            yield outcome
            advance(1)
