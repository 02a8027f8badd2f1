"""Decoding real signal, spliced to any length, beside an earlier release; and what more cores give."""

import shutil
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.parallel import usable_cores
from actdec.bench.measuring import Measured, measure_command, measure_python
from actdec.decoder.corpus.records import Entry
from actdec.frontend.signal.channels import conform

Table = list[list[str]]
_RECORDINGS_A_CORE = 4  # in the cohort
_MANY_CORES = 16
_READ = """import sys
from actdec.frontend.readers.signals import open_signal
for block in open_signal(sys.argv[1]).blocks(): pass"""


class Contest(NamedTuple):
    """A model, and the one with which an earlier release is timed beside it."""

    model: Path
    release: Path | None
    release_model: Path

    def decode(self, scratch: Path, *words: object, jobs: int | None = None, earlier: bool = False) -> Measured:
        out, (model, release) = scratch / "out", (self.release_model, self.release) if earlier else (self.model, None)
        shutil.rmtree(out, ignore_errors=True)  # or the run would resume
        flags = ["--out", out, "--quiet", "--jobs", jobs or usable_cores()]
        return measure_command("decode", model, *words, *flags, release=release, on_one_core=jobs == 1)

    def compile(self, scratch: Path, *words: object) -> None:
        for earlier in {False, bool(self.release)}:
            self.decode(scratch, *words, earlier=earlier)

    def row(self, title: str, scratch: Path, *words: object, jobs: int | None = None) -> tuple[list[str], Measured]:
        """Under `heading`."""
        own = self.decode(scratch, *words, jobs=jobs)
        cells = [title, f"{own.time_s:.2f}", f"{own.peak_mb / (jobs or usable_cores()):.0f}"]
        if self.release:
            earlier = self.decode(scratch, *words, jobs=jobs, earlier=True)
            cells += [f"{earlier.time_s:.2f}", f"{own.time_s / earlier.time_s:.2f}"]
        return cells, own

    def heading(self, title: str) -> list[str]:
        return [title, "Seconds", "MB a core", *["The release, s", "Times the release"] * bool(self.release)]


def bench_day(scratch: Path, contest: Contest, entries: Sequence[Entry], hours: float) -> list[Table]:
    first, cores, path = entries[0].recording, usable_cores(), scratch / "spliced.wav"
    reading = ["--rate", first.rate_hz, "--names", ",".join(first.channels)]
    times = [contest.heading(f"{contest.model.name}, spliced signal, {cores} cores")]

    def timed(title: str, *paths: Path, jobs: int | None = None) -> Measured:
        row, measured = contest.row(title, scratch, *paths, *reading, jobs=jobs)
        times.append(row)
        return measured

    write_spliced(path, entries, 60.0)
    contest.compile(scratch, path, *reading)
    timed("1 min", path)
    write_spliced(path, entries, 360 * hours)
    contest.compile(scratch, path, *reading)
    timed(f"{hours / 10:g} h", path)
    write_spliced(path, entries, 3600 * hours)
    long = timed(f"{hours:g} h, on one core", path, jobs=1), timed(f"{hours:g} h", path)
    read = measure_python("-c", _READ, path)
    times.append([f"{hours:g} h, only read, on one core", *read.cells(), *[""] * (len(times[0]) - 3)])
    path.unlink()
    paths = [scratch / f"spliced{number}.wav" for number in range(_RECORDINGS_A_CORE * cores)]
    for each in paths:
        write_spliced(each, entries, 3600 * hours / len(paths))
    title = f"{len(paths)} recordings of {hours / len(paths):g} h"
    cohort = timed(f"{title}, on one core", *paths, jobs=1), timed(title, *paths)
    for each in paths:
        each.unlink()
    return [times, scaling_table({f"{hours:g} h": long, title: cohort})]


def bench_folds(scratch: Path, data: Path) -> list[Table]:
    """The implied figure leaves out that five folds can keep only fifteen cores busy, and those not all the time."""

    def crossval(jobs: int) -> Measured:
        flags = ["--out", scratch / f"folds{jobs}", "--quiet", "--jobs", jobs]
        return measure_command("crossval", data, *flags, on_one_core=jobs == 1)

    return [scaling_table({"Cross-validation": (crossval(1), crossval(usable_cores()))})]


def scaling_table(runs: dict[str, tuple[Measured, Measured]]) -> Table:
    """From the runs on one core and on all. The last column is Amdahl's law, and no measurement."""
    cores = usable_cores()
    rows = [["More cores", "One, s", f"{cores}, s", "Speed-up", "Serial share", f"Implied for {_MANY_CORES}"]]
    for title, (alone, shared) in runs.items():
        serial = min(shared.own_cpu_s / alone.time_s, 1.0)
        figures = (alone.time_s, shared.time_s, alone.time_s / shared.time_s, serial)
        rows.append([title, *(f"{each:.2f}" for each in figures), f"{1 / (serial + (1 - serial) / _MANY_CORES):.1f}"])
    return rows


def write_spliced(path: Path, entries: Sequence[Entry], duration_s: float) -> None:
    """The recordings one after another, again and again. Samples that fit take 16 bits, as a recorder's would."""
    import soundfile

    first = entries[0].recording
    recordings = [conform(entry.recording, first.channels, first.rate_hz) for entry in entries]
    fits = all(np.abs(block.samples).max(initial=0) <= 1 for each in recordings for block in each.blocks())
    left, width = round(duration_s * first.rate_hz), len(first.channels)
    if shutil.disk_usage(path.parent).free < (needed_bytes := 2 * left * width * (2 if fits else 4)):
        raise ActdecError(f"{path.parent}: needs {needed_bytes / 1e9:.1f} GB free. Use --scratch, or fewer --hours.")
    blocks = (block.samples for recording in cycle(recordings) for block in recording.blocks())
    subtype = "PCM_16" if fits else "FLOAT"
    with soundfile.SoundFile(path, "w", max(1, round(first.rate_hz)), width, subtype, format="RF64") as file:
        while left > 0:
            file.write(samples := next(blocks)[:left])
            left -= len(samples)
