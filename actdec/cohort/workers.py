"""Runs a cohort's tasks on this machine's threads. `cluster.py` has the other place."""

from collections.abc import Callable, Iterator, Mapping
from multiprocessing.pool import ThreadPool
from typing import Any

from actdec.base import progress

Task = Callable[[int], Any]  # takes the number of cores that it may use
Runner = Callable[[Mapping[str, Task]], Iterator[tuple[str, Any]]]  # gives each result, or exception, once it is there


def run_here(jobs: int, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
    def run(name: str) -> tuple[str, Any]:
        return name, attempt(tasks[name], max(1, jobs // len(tasks)))

    if len(tasks) <= 1:  # on this thread, which shows the recording's own progress
        yield from map(run, tasks)
        return
    # These threads, unlike an executor's, do not hold up an interrupted program.
    with ThreadPool(min(jobs, len(tasks))) as pool:
        yield from counted(pool.imap_unordered(run, tasks), len(tasks))


def attempt(task: Task, jobs: int) -> Any:
    try:
        return task(jobs)
    except Exception as error:  # whatever one recording does, the others go on
        return error


def counted(outcomes: Iterator[tuple[str, Any]], count: int) -> Iterator[tuple[str, Any]]:
    with progress.task("Recordings", count) as advance:
        for outcome in outcomes:
            yield outcome
            advance(1)
