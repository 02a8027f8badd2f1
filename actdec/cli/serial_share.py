"""Runs a command on one core, and prints the share of its time that no worker could have taken over."""

import pickle
import sys
import time
from concurrent.futures import Future
from contextlib import nullcontext
from typing import TypeVar
from unittest.mock import patch

from actdec.base.parallel import suit_a_process_of_our_own
from actdec.base.process import Caller, OnNews, Task, no_news
from actdec.cli.main import main

T = TypeVar("T")


class TimedWorkers:
    """Each task is done here and now. Packing it and unpacking its result stay the caller's work."""

    is_remote, count, time_s = True, 16, 0.0  # remote, so that the caller takes no task back

    def submit(self, task: Task[T], on_news: OnNews = no_news, *, is_shared: bool = False) -> Future[T]:
        packed, started_s = pickle.dumps(task, pickle.HIGHEST_PROTOCOL), time.process_time()
        result = pickle.dumps(pickle.loads(packed)(Caller(on_news)), pickle.HIGHEST_PROTOCOL)
        self.time_s += time.process_time() - started_s
        (future := Future[T]()).set_result(pickle.loads(result))
        return future


if __name__ == "__main__":
    suit_a_process_of_our_own()
    with patch("actdec.base.workers.open_workers", return_value=nullcontext(workers := TimedWorkers())):
        status = main(sys.argv[1:])
    print(1 - workers.time_s / time.process_time())
    sys.exit(status)
