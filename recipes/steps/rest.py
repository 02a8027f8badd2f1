"""rest.py OUT DATA SYSTEM...: a section on whether ten hours of rest around a recording change what is found in it."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from steps.results import fold_models, write_section

from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import Entry
from actdec.decoder.scoring.measures import Tally, tally
from actdec.decoder.scoring.tables import decimal, markdown_table
from actdec.decoder.search.subjects import decode_entries
from actdec.frontend.parallel import usable_cores
from actdec.frontend.recording import Block

REST_S = 5 * 3600.0  # on either side
QUIET_S = 0.5
FOLDS = 2
NOTE = """\
The first test recording of each of the first two folds, decoded alone and in the middle of ten hours of rest. The
rest is spliced: the recording's quietest half second, played forwards and backwards. One decoding is scored against
the other."""


def amid_rest(entry: Entry) -> Entry:
    recording = entry.recording
    samples, length = recording.read_samples(), round(QUIET_S * recording.rate_hz)
    pieces = samples[: len(samples) // length * length].reshape(-1, length, samples.shape[1])
    quiet = pieces[(pieces.var(axis=1) / (samples.var(axis=0) + 1e-30)).sum(axis=1).argmin()]
    minute = np.tile(np.concatenate([quiet, quiet[::-1]]), (round(30 / QUIET_S), 1))
    parts = [*[minute] * round(REST_S / 60), samples, *[minute] * round(REST_S / 60)]

    def blocks() -> Iterator[Block]:
        return map(Block, np.cumsum([0, *map(len, parts)]).tolist(), parts)

    return replace(entry, recording=replace(recording, blocks=blocks, sample_count=sum(map(len, parts))))


def compare(entries: list[Entry], system: Path) -> Tally:
    total = Tally()
    for model, subjects in fold_models(system)[:FOLDS]:
        entry = next(entry for entry in entries if entry.subject in subjects)
        alone, long = (decode_entries(model, [each], usable_cores())[entry.name] for each in (entry, amid_rest(entry)))
        moved = [replace(segment, onset_s=segment.onset_s + REST_S) for segment in alone]
        total += tally(moved, long, 2 * REST_S + entry.recording.measure_duration_s())
    return total


def section(data: Path, *systems: Path) -> str:
    totals = {"Best system" if s.name == "decode" else "No flags": compare(read_data_dir(data), s) for s in systems}
    rows = [[name, t.events.reference, t.events.decoded, decimal(t.event_f1)] for name, t in totals.items()]
    table = markdown_table(["System", "Segments alone", "Amid rest", "Event F1"], rows)
    return f"### Ten hours of rest\n\n{NOTE}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
