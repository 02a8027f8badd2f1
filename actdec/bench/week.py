"""Decoding a week of real wrist signal from a .cwa, with a model and with the built-in finder, and measuring it."""

import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, cycle
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.parallel import usable_cores
from actdec.bench import device_files
from actdec.bench.measuring import measure_command
from actdec.bench.spliced import Contest, Scaling, Table, cells_of, scaling_table
from actdec.decoder.corpus.movements import MOVEMENTS_FILE
from actdec.decoder.corpus.records import Entry
from actdec.frontend.placements import WAYS_OF_WEARING
from actdec.frontend.signal.channels import conform

_COUNTS_PER_G, _MOST_COUNTS = 256, 511
_TILE_SAMPLES = 600  # whole blocks of the format
_NIGHT_SHARE, _POSES, _POSE_MINUTES, _TURN_S = 1 / 3, 6, 20, 15  # a sleeper turns over now and then


def bench_week(scratch: Path, contest: Contest, entries: Sequence[Entry], day_h: float) -> list[Table]:
    path = scratch / "week.cwa"
    write_week(path, entries, min(day_h, 1.0))
    contest.compile(scratch, path)
    contest.discover(scratch, path)
    write_week(path, entries, day_h)
    row, shared = contest.row("--placement auto", scratch, path)
    row_alone, alone = contest.row("--placement auto, on one core", scratch, path, jobs=1)
    heading = contest.heading(f"{contest.model.name}, 7 days of {day_h:g} h, spliced, {usable_cores()} cores")
    without, _ = contest._replace(release=None).row("--placement as-trained", scratch, path, "--placement=as-trained")
    others = [
        without,
        ["actdec discover", *cells_of(contest.discover(scratch, path))],
        ["actdec discover, on one core", *cells_of(contest.discover(scratch, path, jobs=1), 1)],
    ]
    times = [heading, row, row_alone, *(each + [""] * (len(heading) - len(each)) for each in others)]
    return [times, scaling_table({"The week": Scaling(alone, shared, contest.serial_share(scratch, path))})]


def bench_measuring(scratch: Path, models: Sequence[Path], entries: Sequence[Entry], day_h: float) -> list[Table]:
    """A shared machine's speed varies by more than measuring adds, so the runs take turns on one core."""
    path, tables = scratch / "week.cwa", []
    commands = [["discover", path, "--no-page"], *(["decode", model, path] for model in models)]

    def cpu_s(words: Sequence[object], folder: str) -> float:
        return measure_command(*words, "--out", scratch / folder, "--jobs", 1, on_one_core=True).own_cpu_s

    write_week(path, entries, min(day_h, 0.1))
    for words in commands:
        cpu_s([*words, "--measure"], "compiled")
    write_week(path, entries, day_h)
    for words in commands:
        for folder in ("alone", "together"):
            shutil.rmtree(scratch / folder, ignore_errors=True)  # or the run would resume
        with ThreadPoolExecutor(1) as pool:
            together = pool.submit(cpu_s, [*words, "--measure"], "together")
            alone_s, later_s = cpu_s(words, "alone"), cpu_s(["measure", path, "--segments", scratch / "alone"], "alone")
        count = (scratch / "alone" / MOVEMENTS_FILE).read_bytes().count(b"\n") - 1
        title = f"7 days of {day_h:g} h, spliced, with {count} repetitions, on one core"
        ways = {"alone": alone_s, "with --measure": together.result(), "and then actdec measure": alone_s + later_s}
        rows = [[f"actdec {words[0]} {way}", f"{s:.1f}", f"{s / alone_s:.2f}"] for way, s in ways.items()]
        tables.append([[title, "Processor time, s", "Times the first"], *rows])
    return tables


def write_week(path: Path, entries: Sequence[Entry], day_h: float) -> None:
    """Each day has one recording with exercise, ordinary life and a night, and the device is worn another way."""
    sessions, life = ([entry for entry in entries if entry.has_exercise == wanted] for wanted in (True, False))
    if not sessions or not life or any(len(entry.recording.channels) != 3 for entry in entries):
        raise ActdecError("the week needs --data from an accelerometer in g, with recordings of exercise and of none.")
    day_samples = round(day_h * 3600 * device_files.RATE_HZ / _TILE_SAMPLES) * _TILE_SAMPLES
    placements, ordinary = cycle(chain.from_iterable(WAYS_OF_WEARING.values())), cycle(life)
    night = _night(life, round(_NIGHT_SHARE * day_samples))

    def days() -> Iterator[np.ndarray]:
        for _, session, placement in zip(range(7), cycle(sessions), placements, strict=False):
            parts = [_counts(session)]
            while sum(map(len, parts)) < day_samples - len(night):
                parts.append(_counts(next(ordinary)))
            day = np.concatenate(parts)[: day_samples - len(night)]
            yield np.concatenate([day, night]) * np.array(placement.signs, np.int16)

    device_files.write_cwa(path, days())


def _night(life: Sequence[Entry], sample_count: int) -> np.ndarray:
    """Each of the calmest minutes of all, again and again, and then a few seconds of the liveliest."""
    minutes = [
        minute
        for counts in map(_counts, life)
        for minute in np.array_split(counts, max(1, len(counts) // (60 * device_files.RATE_HZ)))
    ]
    minutes.sort(key=lambda minute: np.ptp(minute, axis=0).max())
    turn = minutes[-1][: _TURN_S * device_files.RATE_HZ]
    poses = [np.concatenate([*[calm] * _POSE_MINUTES, turn]) for calm in minutes[:_POSES]]
    return np.resize(np.concatenate(poses), (sample_count, 3))


def _counts(entry: Entry) -> np.ndarray:
    samples = conform(entry.recording, entry.recording.channels, device_files.RATE_HZ).read_samples()
    return np.rint(_COUNTS_PER_G * np.nan_to_num(samples)).clip(-_MOST_COUNTS, _MOST_COUNTS).astype(np.int16)
