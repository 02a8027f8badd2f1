"""Decoding a week of real wrist signal from a .cwa, with the search for the placement and without it."""

from collections.abc import Iterator, Sequence
from itertools import chain, cycle
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.bench import device_files
from actdec.bench.commands import measure_command
from actdec.decoder.corpus.records import Entry
from actdec.frontend.placements import WAYS_OF_WEARING
from actdec.frontend.signal.channels import conform

_COUNTS_PER_G, _MOST_COUNTS = 256, 511
_TILE_SAMPLES = 600  # whole blocks of the format
_RUNS = 2  # the first also compiles


def bench_week(scratch: Path, model: Path, entries: Sequence[Entry], day_h: float) -> list[list[str]]:
    path = scratch / "week.cwa"
    write_week(path, entries, day_h)
    rows = [[f"Decoding 7 days of {day_h:g} h, spliced", "Seconds", "Peak memory, MB"]]
    for placement in ("auto", "as-trained"):
        for run in range(_RUNS):
            figures = measure_command(
                "decode", model, path, "--placement", placement, "--out", scratch / f"{placement}{run}"
            )
        rows.append([f"--placement {placement}", *figures])
    return rows


def write_week(path: Path, entries: Sequence[Entry], day_h: float) -> None:
    """Each day has one recording with exercise and then ordinary life, and the device is worn another way."""
    sessions, life = ([entry for entry in entries if entry.has_exercise == wanted] for wanted in (True, False))
    if not sessions or not life or any(len(entry.recording.channels) != 3 for entry in entries):
        raise ActdecError("the week needs --data from an accelerometer in g, with recordings of exercise and of none.")
    day_samples = round(day_h * 3600 * device_files.RATE_HZ / _TILE_SAMPLES) * _TILE_SAMPLES
    placements, ordinary = cycle(chain.from_iterable(WAYS_OF_WEARING.values())), cycle(life)

    def days() -> Iterator[np.ndarray]:
        for _, session, placement in zip(range(7), cycle(sessions), placements, strict=False):
            parts = [_counts(session)]
            while sum(map(len, parts)) < day_samples:
                parts.append(_counts(next(ordinary)))
            yield np.concatenate(parts)[:day_samples] * np.array(placement.signs, np.int16)

    device_files.write_cwa(path, days())


def _counts(entry: Entry) -> np.ndarray:
    samples = conform(entry.recording, entry.recording.channels, device_files.RATE_HZ).read_samples()
    return np.rint(_COUNTS_PER_G * np.nan_to_num(samples)).clip(-_MOST_COUNTS, _MOST_COUNTS).astype(np.int16)
