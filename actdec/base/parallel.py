"""The cores that may be used, and threads for training's work that releases the interpreter lock."""

import gc
import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from itertools import product
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


def usable_cores() -> int:
    """Those that the system lets us run on, or fewer if a container or a Slurm job is given fewer."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    of_slurm = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    limits = [count, *_cgroup_quotas(), *([int(of_slurm)] if of_slurm.isdecimal() else [])]
    return max(1, math.ceil(min(limits)))


def _cgroup_quotas() -> Iterator[float]:
    """In cores, of our control group and of each above it, as `docker --cpus` and Kubernetes set them."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, name in memberships:
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)  # versions 1 and 2
        # The name of a mount of version 1 may list its controllers in another order.
        mounts = _CGROUPS.glob("*cpu*") if controllers else [_CGROUPS]
        own = Path(name.lstrip("/"))
        for mount, group in product(mounts, (own, *own.parents)):
            with suppress(OSError, ValueError):  # no limit is written as max, or as -1
                words = " ".join((mount / group / file).read_text() for file in files).split()
                quota_us, period_us = map(int, words)
                if quota_us > 0:
                    yield quota_us / period_us


def ordered_map(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Like `map`, on `jobs` threads, in order, and never far ahead of its consumer."""
    if jobs <= 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[Future[R]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@cache
def _blas_controller() -> Any:
    import scipy.linalg  # noqa: F401  (scipy has its own BLAS, which must be loaded to be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_limits: list[Any] = []
_limits_lock = Lock()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """BLAS's own threads would fight ours, and their number changes how sums round. Safe to nest across threads."""
    with _limits_lock:
        _limits.append(_limits[0] if _limits else _blas_controller().limit(limits=1))
    try:
        yield
    finally:
        with _limits_lock:
            limit = _limits.pop()
            if not _limits:
                limit.restore_original_limits()


def suit_a_process_of_our_own() -> None:
    """Settings for the whole process, which a library must not make for its caller."""
    import ctypes

    gc.set_threshold(200_000)  # importing numba makes a million lasting objects, which need not be visited often
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # or its idle threads spin, on cores that workers need
    # glibc would give a block's arrays back, and fault on each page of the next.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 1 << 25)
        mallopt(_M_TRIM_THRESHOLD, 1 << 27)
