"""Which work goes to a worker whole, and which stays here, so that the workers share the chunks of its recordings."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import suppress
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from actdec.base.process import Caller, OnNews, can_travel, no_news
from actdec.base.workers import TaskLost, Workers
from actdec.decoder.search.stream import warm_up
from actdec.frontend.recording import Recording

T = TypeVar("T")
_LONG_BYTES = 1 << 25  # of signal: less is decoded in about the time that a worker takes to start
_LONG_BYTES_A_WORKER = 1 << 26
_OVERHEAD_BYTES = 1 << 19  # what any recording costs, however short
_FAIR_SHARES = 1.2  # of the work for each core: a larger job would keep the others waiting


class Job(NamedTuple, Generic[T]):
    recordings: Sequence[Recording]  # that it has to read
    run: Callable[[Workers | None, Caller], T]


def run_jobs(
    jobs: Sequence[Job[T]], workers: Workers | None, on_news: OnNews = no_news
) -> Iterator[tuple[int, T | TaskLost]]:
    """Each job's number and its result, or TaskLost, as they finish."""
    if workers and not workers.is_remote and not is_worth_workers([r for job in jobs for r in job.recordings]):
        workers = None
    futures = {workers.submit(partial(jobs[n].run, None), on_news): n for n in _dealt(jobs, workers)} if workers else {}
    for number in sorted(set(range(len(jobs))) - set(futures.values())):
        if workers and not futures and not workers.is_remote:
            _start_early(workers, jobs[number].recordings)
        yield number, jobs[number].run(workers, Caller(on_news))
    for future in as_completed(futures):
        error = future.exception()
        yield futures[future], error if isinstance(error, TaskLost) else future.result()


def is_worth_workers(recordings: Sequence[Recording]) -> bool:
    return sum(map(_size_bytes, recordings)) >= _LONG_BYTES


def _start_early(workers: Workers, recordings: Sequence[Recording]) -> None:
    """As many as the recordings can keep busy, so that they are ready when the first chunks are."""
    for _ in range(min(workers.count - 1, sum(map(_size_bytes, recordings)) // _LONG_BYTES_A_WORKER)):
        workers.submit(warm_up, is_shared=True)


def _dealt(jobs: Sequence[Job[T]], workers: Workers) -> list[int]:
    """The numbers of the jobs that go to workers whole, the largest first. That one stays if cores would be idle."""
    sizes = {
        number: sum(map(_size_bytes, job.recordings))
        for number, job in enumerate(jobs)
        if job.recordings and can_travel(job.recordings)
    }
    order, largest = sorted(sizes, key=lambda number: -sizes[number]), max(sizes.values(), default=0)
    is_uneven = len(order) % workers.count or largest > _FAIR_SHARES * sum(sizes.values()) / workers.count
    return order[1:] if is_uneven and largest >= _LONG_BYTES else order


def _size_bytes(recording: Recording) -> int:
    """A rough measure of its work, without reading it."""
    size_bytes = 2 * len(recording.channels) * (recording.sample_count or 0)
    for path in () if size_bytes else recording.paths:
        with suppress(OSError):
            size_bytes += path.stat().st_size
    return size_bytes + _OVERHEAD_BYTES
