"""`actdec align` on the log of a day and of a week, simulated on a wrist: its time and peak memory."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from actdec.base.parallel import usable_cores
from actdec.bench.measuring import measure_command
from actdec.decoder.corpus.datadir import write_data_dir
from actdec.decoder.corpus.records import Entry, LoggedSet
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.file import save_model
from actdec.decoder.tasks.alignment import LOG_FILE
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import train_model
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal

_WRIST = Simulator(50.0, motion_channels=3, emg_channels=0, exercises=0, cyclic_exercises=15, rest_s=(10.0, 30.0))
_SETS_A_DAY, _DAYS = 30, (1, 7)


def bench_logs(scratch: Path, hours: float) -> list[list[str]]:
    """`hours` is the length of a day."""
    save_model(train_model(_WRIST.corpus(3, 1200.0), make_request([], {}), usable_cores()), scratch / "wrist")
    rows = [["Aligning a log, simulated", "Sets", "Found", "Seconds", "Peak memory, MB", "Times a day's"]]
    _align(scratch, 0.1, 1)  # compiles
    figures = [_align(scratch, hours, days) for days in _DAYS]
    for days, (sets, found, time_s, peak) in zip(_DAYS, figures, strict=True):
        title = f"{days * hours:g} h, 3 channels at {_WRIST.rate_hz:g} Hz, {len(_WRIST.labels)} exercises"
        rows.append([title, sets, found, time_s, peak, f"{float(time_s) / float(figures[0][2]):.1f}"])
    return rows


def _align(scratch: Path, hours: float, days: int) -> list[str]:
    """The sets in the log and those that were found, the time, and the peak memory."""
    rest_s = max(3600 * hours / _SETS_A_DAY - 15, 10)  # a set takes about 15 s
    entry = replace(_WRIST, rest_s=(0.5 * rest_s, 1.5 * rest_s)).entry(9, 3600 * hours * days)
    shape = (entry.recording.sample_count or 0, len(_WRIST.channels))
    samples = np.lib.format.open_memmap(scratch / "wrist.npy", "w+", np.float32, shape)
    for block in entry.recording.blocks():
        samples[block.start_sample :][: len(block.samples)] = block.samples
    del samples  # writes the file
    recording = open_signal(scratch / "wrist.npy", ReadOptions(_WRIST.rate_hz, names=_WRIST.channels))
    log = tuple(LoggedSet(segment.label, segment.repetitions) for segment in entry.segments)
    write_data_dir([Entry(recording, entry.subject, unlabelled=True, log=log)], scratch / "logged")
    figures = measure_command("align", scratch / "wrist", scratch / "logged", "--out", scratch / "aligned", "--quiet")
    return [str(len(log)), str((scratch / "aligned" / LOG_FILE).read_text().count("\tfound\t")), *figures.cells()]
