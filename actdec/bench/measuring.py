"""Times a command in a process of its own, with all the workers that it starts."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from actdec.base.errors import ActdecError

_LOOK_EVERY_S = 0.1  # a look takes some milliseconds of a core that is being measured
_LOOK_SHARE_OF_AGE = 0.1  # a young process is looked at more often, or a brief one would end unseen


class Measured(NamedTuple):
    time_s: float
    own_cpu_s: float  # without its workers
    peak_mb: float  # of all its processes together
    output: str = ""

    def cells(self) -> list[str]:
        return [f"{self.time_s:.2f}", f"{self.peak_mb:.0f}"]


def measure_command(*words: object, release: Path | None = None, on_one_core: bool = False) -> Measured:
    """Of this actdec, or of the one in the folder `release`."""
    return measure_python(*["-P"] * bool(release), "-m", "actdec", *words, release=release, on_one_core=on_one_core)


def measure_python(*words: object, release: Path | None = None, on_one_core: bool = False) -> Measured:
    environment = os.environ | ({"PYTHONPATH": str(release.absolute())} if release else {})
    own_cpu_s, peak_bytes, has_ended = 0.0, 0, threading.Event()

    def watch() -> None:
        nonlocal own_cpu_s, peak_bytes
        while not has_ended.wait(min(_LOOK_EVERY_S, _LOOK_SHARE_OF_AGE * (time.perf_counter() - started_s))):
            with suppress(psutil.Error):  # one of them has just ended
                own_cpu_s = sum(process.cpu_times()[:2])
                family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))

    command, started_s = [sys.executable, *map(str, words)], time.perf_counter()
    with psutil.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        if on_one_core and hasattr(psutil.Process, "cpu_affinity"):  # training's workers would use a second
            process.cpu_affinity(process.cpu_affinity()[:1])
        threading.Thread(target=watch, daemon=True).start()
        try:
            output, messages = (each.decode(errors="replace").strip() for each in process.communicate())
        finally:
            has_ended.set()
    if process.returncode:
        raise ActdecError(f"a timed command failed: {messages.splitlines()[-1] if messages else process.returncode}")
    return Measured(time.perf_counter() - started_s, own_cpu_s, peak_bytes / 1e6, output)
