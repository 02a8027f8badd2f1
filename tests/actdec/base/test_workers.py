"""Workers in processes of their own, and what is left when they, or their caller, are killed."""

import importlib
import logging
import os
import signal
import subprocess
import sys
import time
import weakref
from functools import partial

import numpy as np
import psutil
import pytest

from actdec.base.errors import ActdecError
from actdec.base.process import can_travel
from actdec.base.workers import TaskLost, open_workers

TASKS = """
import logging, os, signal, sys, time
from actdec.base.errors import ActdecError

def chat(caller):
    print("a library's chatter")
    logging.getLogger("actdec.tasks").warning("%d gaps", 3, extra={"topic": "gaps"})
    caller.tell("half way")
    return os.getpid()

def echo(value, caller):
    return value

def refuse(caller):
    raise ActdecError("bad input")

def die(marker, times, caller):
    if marker.stat().st_size < times:
        marker.write_bytes(marker.read_bytes() + b"x")
        os.kill(os.getpid(), signal.SIGKILL)
    return "done"

def idle(caller):
    caller.tell(os.getpid())
    time.sleep(600)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job would ignore it
    import tasks
    from actdec.base.workers import open_workers
    with open_workers(2) as workers:
        [workers.submit(tasks.idle, lambda pid: os.write(1, b"%d\\n" % pid)) for _ in range(3)][-1].result()
"""


@pytest.fixture
def tasks(tmp_path, monkeypatch):
    (tmp_path / "tasks.py").write_text(TASKS)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("tasks")
    del sys.modules["tasks"]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_results_news_warnings_and_errors_come_back(tasks, caplog):
    news = []
    with open_workers(2) as workers:
        with pytest.raises(ActdecError, match="bad input"):
            workers.submit(tasks.refuse).result()
        pid = workers.submit(tasks.chat, news.append).result()
        assert is_running(pid)
    assert not psutil.pid_exists(pid)
    assert news == ["half way"]
    assert [(each.getMessage(), each.levelno, each.topic) for each in caplog.records] == [
        ("3 gaps", logging.WARNING, "gaps")
    ]


def test_a_task_is_sent_as_it_was_when_it_was_submitted(tasks):
    caches, futures = {}, []
    with open_workers(2) as workers:
        for number in range(6):
            futures.append(workers.submit(partial(tasks.echo, caches)))
            caches[number] = np.arange(3)
        assert [len(future.result()) for future in futures] == list(range(6))
    assert futures[-1].result()[0].flags.writeable


def test_a_cancelled_task_holds_no_memory_while_the_workers_are_busy(tasks):
    with open_workers(2) as workers:
        workers.submit(tasks.idle, is_shared=True)
        frames = np.zeros(1000)
        future, kept = workers.submit(partial(tasks.echo, frames), is_shared=True), weakref.ref(frames)
        del frames
        assert kept() is not None
        assert future.cancel()
        assert kept() is None


def test_the_task_of_a_killed_worker_is_tried_once_more(tasks, tmp_path):
    (marker := tmp_path / "deaths").touch()
    with open_workers(2) as workers:
        with pytest.raises(TaskLost, match="Lower --jobs"):
            workers.submit(partial(tasks.die, marker, 3)).result()
        assert workers.submit(partial(tasks.die, marker, 3)).result() == "done"
    assert marker.read_bytes() == b"xxx"


@pytest.mark.parametrize(
    ("stop", "as_on_windows"),
    [(signal.SIGINT, False), (signal.SIGTERM, False), (signal.SIGKILL, False), (signal.SIGKILL, True)],
)
def test_busy_workers_end_with_their_caller(tasks, stop, as_on_windows, tmp_path, monkeypatch):
    if as_on_windows:  # where an orphan keeps the number of its parent
        (tmp_path / "sitecustomize.py").write_text("import os\nos.getppid = lambda first=os.getppid(): first\n")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with subprocess.Popen(
        [sys.executable, tasks.__file__], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as caller:
        pids = [int(caller.stdout.readline()) for _ in range(2)]
        assert all(map(is_running, pids))
        os.kill(caller.pid, stop)
        assert caller.wait(60) == -stop
    deadline_s = time.monotonic() + 60
    while any(map(is_running, pids)) and time.monotonic() < deadline_s:
        time.sleep(0.05)
    assert not any(map(is_running, pids))


def test_what_a_worker_could_not_load_stays_here(monkeypatch):
    of_the_script = type("Mine", (), {"__module__": "__main__"})
    monkeypatch.setattr(sys.modules["__main__"], "Mine", of_the_script, raising=False)
    assert can_travel(partial(sorted, [2, 1]))
    assert not can_travel([lambda: 1])
    assert not can_travel([of_the_script()])
