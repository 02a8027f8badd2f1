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
_LARGEST_COUNT = 2**15 - 1
_READ = """import sys
from actdec.frontend.readers.signals import open_signal
for block in open_signal(sys.argv[1]).blocks(): pass"""


class Contest(NamedTuple):
    """A model, and the one with which an earlier release is timed beside it."""

    model: Path
    release: Path | None
    release_model: Path

    def decode(self, scratch: Path, *words: object, jobs: int | None = None, earlier: bool = False) -> Measured:
        model, release = (self.release_model, self.release) if earlier else (self.model, None)
        flags = [*_afresh(scratch), "--jobs", jobs or usable_cores()]
        return measure_command("decode", model, *words, *flags, release=release, on_one_core=jobs == 1)

    def discover(self, scratch: Path, *words: object, jobs: int | None = None) -> Measured:
        flags = [*_afresh(scratch), "--jobs", jobs or usable_cores()]
        return measure_command("discover", *words, *flags, on_one_core=jobs == 1)

    def serial_share(self, scratch: Path, *words: object) -> float:
        """Of a long recording. Its command works beside the workers, so its processor time would not tell."""
        command = ["decode", self.model, *words, *_afresh(scratch)]
        return float(measure_python("-m", "actdec.cli.serial_share", *command).output)

    def compile(self, scratch: Path, *words: object) -> None:
        for earlier in {False, bool(self.release)}:
            self.decode(scratch, *words, earlier=earlier)

    def row(self, title: str, scratch: Path, *words: object, jobs: int | None = None) -> tuple[list[str], Measured]:
        """Under `heading`."""
        own = self.decode(scratch, *words, jobs=jobs)
        cells = [title, *cells_of(own, jobs)]
        if self.release:
            earlier = self.decode(scratch, *words, jobs=jobs, earlier=True)
            cells += [f"{earlier.time_s:.2f}", f"{own.time_s / earlier.time_s:.2f}"]
        return cells, own

    def heading(self, title: str) -> list[str]:
        return [title, "Seconds", "MB a core", *["The release, s", "Times the release"] * bool(self.release)]


class Scaling(NamedTuple):
    alone: Measured  # on one core
    shared: Measured  # on all
    serial_share: float

    @classmethod
    def of_dealt(cls, alone: Measured, shared: Measured) -> "Scaling":
        """Of a command that deals all its work out."""
        return cls(alone, shared, min(shared.own_cpu_s / alone.time_s, 1.0))


def cells_of(measured: Measured, jobs: int | None = None) -> list[str]:
    """Its seconds, and its MB a core."""
    return [f"{measured.time_s:.2f}", f"{measured.peak_mb / (jobs or usable_cores()):.0f}"]


def _afresh(scratch: Path) -> list[object]:
    shutil.rmtree(scratch / "out", ignore_errors=True)  # or the run would resume
    return ["--out", scratch / "out", "--quiet"]


def bench_day(scratch: Path, contest: Contest, entries: Sequence[Entry], hours: float) -> list[Table]:
    first, cores, path = entries[0].recording, usable_cores(), scratch / "spliced.wav"
    reading = ["--rate", first.rate_hz, "--names", ",".join(first.channels)]
    times = [contest.heading(f"{contest.model.name}, spliced signal, {cores} cores")]

    def timed(title: str, *paths: Path, jobs: int | None = None) -> Measured:
        row, measured = contest.row(title, scratch, *paths, *reading, jobs=jobs)
        times.append(row)
        return measured

    write_spliced = Splicer(entries).write
    write_spliced(path, 60.0)
    contest.compile(scratch, path, *reading)
    timed("1 min", path)
    write_spliced(path, 360 * hours)
    contest.compile(scratch, path, *reading)
    timed(f"{hours / 10:g} h", path)
    write_spliced(path, 3600 * hours)
    alone, shared = timed(f"{hours:g} h, on one core", path, jobs=1), timed(f"{hours:g} h", path)
    long = Scaling(alone, shared, contest.serial_share(scratch, path, *reading))
    read = measure_python("-c", _READ, path)
    times.append([f"{hours:g} h, only read, on one core", *read.cells(), *[""] * (len(times[0]) - 3)])
    path.unlink()
    paths = [scratch / f"spliced{number}.wav" for number in range(_RECORDINGS_A_CORE * cores)]
    for each in paths:
        write_spliced(each, 3600 * hours / len(paths))
    title = f"{len(paths)} recordings of {hours / len(paths):g} h"
    cohort = Scaling.of_dealt(timed(f"{title}, on one core", *paths, jobs=1), timed(title, *paths))
    for each in paths:
        each.unlink()
    return [times, scaling_table({f"{hours:g} h": long, title: cohort})]


def bench_folds(scratch: Path, data: Path) -> list[Table]:
    """The implied figure leaves out that five folds can keep only ten cores busy, and those not all the time."""

    def crossval(jobs: int) -> Measured:
        flags = ["--out", scratch / f"folds{jobs}", "--quiet", "--jobs", jobs]
        return measure_command("crossval", data, *flags, on_one_core=jobs == 1)

    return [scaling_table({"Cross-validation": Scaling.of_dealt(crossval(1), crossval(usable_cores()))})]


def scaling_table(runs: dict[str, Scaling]) -> Table:
    """The last column is Amdahl's law, and no measurement."""
    cores = usable_cores()
    rows = [["More cores", "One, s", f"{cores}, s", "Speed-up", "Serial share", f"Implied for {_MANY_CORES}"]]
    for title, (alone, shared, serial) in runs.items():
        figures = (alone.time_s, shared.time_s, alone.time_s / shared.time_s, serial)
        rows.append([title, *(f"{each:.2f}" for each in figures), f"{1 / (serial + (1 - serial) / _MANY_CORES):.1f}"])
    return rows


class Splicer:
    """Writes the recordings in turn, again and again. Samples that fit take 16 bits, as a recorder's would."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._first = first = entries[0].recording
        recordings = [conform(entry.recording, first.channels, first.rate_hz) for entry in entries]
        self._blocks = [block.samples for each in recordings for block in each.blocks()]
        if all(np.abs(samples).max(initial=0) <= 1 for samples in self._blocks):
            self._blocks = [np.rint(samples * _LARGEST_COUNT).astype(np.int16) for samples in self._blocks]

    def write(self, path: Path, duration_s: float) -> None:
        import soundfile

        rate_hz, width, blocks = self._first.rate_hz, len(self._first.channels), cycle(self._blocks)
        left, dtype = round(duration_s * rate_hz), self._blocks[0].dtype
        if shutil.disk_usage(path.parent).free < (needed_bytes := 2 * left * width * dtype.itemsize):
            needed = f"needs {needed_bytes / 1e9:.1f} GB free"
            raise ActdecError(f"{path.parent}: {needed}. Use --scratch, or fewer --hours.")
        subtype = "PCM_16" if dtype == np.int16 else "FLOAT"
        with soundfile.SoundFile(path, "w", max(1, round(rate_hz)), width, subtype, format="RF64") as file:
            while left > 0:
                file.write(samples := next(blocks)[:left])
                left -= len(samples)
