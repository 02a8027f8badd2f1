"""The whole command in a process of its own, on simulated files of up to a day: its time and peak memory."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from actdec.base import progress
from actdec.base.errors import ActdecError
from actdec.base.parallel import usable_cores
from actdec.bench import device_files
from actdec.bench.measuring import measure_command
from actdec.bench.workload import PAPER_SENSORS, paper_sized_model
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.file import save_model
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import train_model

_TILE_S = 864.0  # a hundredth of a day is simulated, and repeated
_WATCH = replace(PAPER_SENSORS, rate_hz=100.0, motion_channels=6, emg_channels=0, exercises=10)


def bench_commands(scratch: Path, hours: float) -> list[list[str]]:
    needed_bytes = 1.2 * hours * 3600 * PAPER_SENSORS.rate_hz * len(PAPER_SENSORS.channels) * 2
    if shutil.disk_usage(scratch).free < needed_bytes:
        raise ActdecError(f"{scratch.parent}: needs {needed_bytes / 1e9:.1f} GB free. Use --scratch, or fewer --hours.")
    corpus, auto = PAPER_SENSORS.corpus(3, 300.0), make_request([], {})
    save_model(paper_sized_model(corpus), scratch / "paper")
    save_model(train_model(corpus, auto, usable_cores()), scratch / "auto")
    save_model(train_model(_WATCH.corpus(3, 300.0), auto, usable_cores()), scratch / "watch")
    rows = [[f"The whole command, {usable_cores()} cores, simulated data", "Seconds", "Peak memory, MB", "Segments"]]

    def decode(title: str, preset: str, file: str, *flags: str) -> None:
        figures = measure_command(
            "decode", scratch / preset, scratch / file, "--out", scratch / "out", "--quiet", *flags
        )
        rows.append([title, *figures.cells(), str((scratch / "out/segments.tsv").read_bytes().count(b"\n") - 1)])
        shutil.rmtree(scratch / "out")  # or the next run would resume

    with progress.task("Timing the commands", None):
        rows.append(["--help", *measure_command("decode", "--help").cells(), ""])
        _write_audio(scratch / "signal.wav", 60.0)
        for preset in ("paper", "auto"):
            decode("", preset, "signal.wav")  # compiles
            rows.pop()
            decode(f"1 min, 21 channels at 1000 Hz, preset {preset}", preset, "signal.wav")
        for length_h in (hours / 10, hours):
            _write_audio(scratch / "signal.wav", 3600 * length_h)
            for preset in ("paper", "auto"):
                decode(f"{length_h:g} h, the same channels, preset {preset}", preset, "signal.wav")
        for preset in ("paper", "auto"):
            decode(f"{hours:g} h, preset {preset}, --jobs 1", preset, "signal.wav", "--jobs", "1")
        (scratch / "signal.wav").unlink()
        for length_h in (hours / 10, hours):
            _write_text(scratch / "signal.csv", 3600 * length_h)
            decode(f"{length_h:g} h of CSV, a clock and 6 channels at 100 Hz, preset auto", "watch", "signal.csv")
    return rows


def bench_wearables(scratch: Path, hours: float) -> list[list[str]]:
    """`actdec info` reads every sample to find the duration."""
    tile = np.random.default_rng(0).integers(-500, 500, (3600 * device_files.RATE_HZ, 3), np.int16)
    rows = [[f"Reading {hours:g} h at 100 Hz, simulated", "MB", "Seconds", "Peak memory, MB", "Times real time"]]
    for suffix, write in device_files.WRITERS.items():
        path = scratch / f"wearable{suffix}"
        write(path, [tile])
        measure_command("info", path)  # compiles
        write(path, [tile] * math.ceil(hours))
        time_s, peak = measure_command("info", path).cells()
        rows.append(
            [
                suffix,
                f"{path.stat().st_size / 1e6:.0f}",
                time_s,
                peak,
                f"{3600 * math.ceil(hours) / float(time_s):,.0f}",
            ]
        )
        path.unlink()
    return rows


def _tiles(simulator: Simulator, duration_s: float) -> list[np.ndarray]:
    recording = simulator.entry(9, min(duration_s, _TILE_S)).recording
    tile, count = recording.read_samples(), round(duration_s * simulator.rate_hz)
    return [tile[: count - start] for start in range(0, count, len(tile))]


def _write_audio(path: Path, duration_s: float) -> None:
    import soundfile

    with soundfile.SoundFile(
        path, "w", int(PAPER_SENSORS.rate_hz), len(PAPER_SENSORS.channels), "PCM_16", format="RF64"
    ) as file:
        for tile in _tiles(PAPER_SENSORS, duration_s):
            file.write((tile * 32768).clip(-32768, 32767).astype(np.int16))


def _write_text(path: Path, duration_s: float) -> None:
    import polars as pl

    with path.open("wb") as file:
        start = 0
        for tile in _tiles(_WATCH, duration_s):
            time_s = pl.Series("time", np.arange(start, start + len(tile)) / _WATCH.rate_hz)
            table = pl.DataFrame(tile, schema=list(_WATCH.channels)).insert_column(0, time_s)
            table.write_csv(file, include_header=not start, float_precision=4)
            start += len(tile)
