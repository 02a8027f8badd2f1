"""altered.py OUT DATA SYSTEM...: a section on whether sets are still found when they are short, slow or fast."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from steps.results import fold_models, write_section
from steps.wristband import CHANNELS, RATE_HZ, as_wristband

from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.corpus.results import read_results
from actdec.decoder.scoring.measures import match_events
from actdec.decoder.scoring.tables import markdown_table, percent
from actdec.decoder.search.subjects import decode_entries
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.recording import to_samples

SHORT_COUNT = 5
TEMPOS = (0.6, 1.6)
TITLES = {"decode": "Trained on gym alone", "with_life": "Trained with shifts"}
NOTE = f"""\
Patients are slow and stop early, and such sets must not be lost. These recordings are spliced and simulated: each set
of the test subjects is changed, and the rest between the sets stays as it is. A set of more than {SHORT_COUNT}
repetitions is cut after the share of its time that {SHORT_COUNT} of them take. A change of tempo plays the same samples
slower or faster, so the accelerations keep their size, which a real change of tempo would alter. A set is found if it
is a hit. The last column divides the share found by that of the same sets unchanged."""

Change = Callable[[np.ndarray, Segment], np.ndarray | None]  # a set's new samples; None if it does not apply
SetName = tuple[str, int]  # the recording, and the set's place in it


def cut_short(samples: np.ndarray, segment: Segment) -> np.ndarray | None:
    count = segment.repetitions or 0
    return samples[: round(len(samples) * SHORT_COUNT / count)] if count > SHORT_COUNT else None


def at_tempo(tempo: float, samples: np.ndarray, segment: Segment) -> np.ndarray:
    return as_wristband(samples, RATE_HZ * tempo)


CHANGES: dict[str, Change] = {
    f"cut to {SHORT_COUNT} repetitions": cut_short,
    **{f"{tempo} times the tempo": partial(at_tempo, tempo) for tempo in TEMPOS},
}


def altered(entry: Entry, change: Change) -> tuple[Entry, set[SetName]]:
    """Also gives the sets that were changed."""
    samples, done = entry.recording.read_samples(), 0
    parts, segments, changed = [], [], set()
    for place, segment in enumerate(entry.segments):
        start, stop = to_samples(segment.onset_s, RATE_HZ), to_samples(segment.end_s, RATE_HZ)
        if (own := change(samples[start:stop], segment)) is None:
            own = samples[start:stop]
        else:
            changed.add((entry.name, place))
        parts.append(samples[done:start])
        segments.append(replace(segment, onset_s=sum(map(len, parts)) / RATE_HZ, duration_s=len(own) / RATE_HZ))
        parts.append(own)
        done = stop
    recording = array_recording(np.concatenate([*parts, samples[done:]]), RATE_HZ, CHANNELS, entry.name)
    return Entry(recording, entry.subject, tuple(segments)), changed


def hits(entries: Sequence[Entry], decoded: Mapping[str, Sequence[Segment]]) -> set[SetName]:
    return {(entry.name, place) for entry in entries for place, _ in match_events(entry.segments, decoded[entry.name])}


def share(part: int, whole: int) -> str:
    return percent(part / whole if whole else math.nan)


def rows_of(entries: Sequence[Entry], system: Path) -> list[list[object]]:
    folds = [(model, [e for e in entries if e.subject in subjects]) for model, subjects in fold_models(system)]
    before = hits([entry for _, tested in folds for entry in tested], read_results(system))
    rows: list[list[object]] = []
    for title, change in CHANGES.items():
        changed: set[SetName] = set()
        after: set[SetName] = set()
        for model, tested in folds:
            pairs = [altered(entry, change) for entry in tested]
            own = [entry for entry, _ in pairs]
            changed.update(*(names for _, names in pairs))
            after |= hits(own, decode_entries(model, own))
        sets, was, now = len(changed), len(before & changed), len(after & changed)
        rows.append([f"{TITLES[system.name]}, {title}", sets, share(was, sets), share(now, sets), share(now, was)])
    return rows


def section(data: Path, *systems: Path) -> str:
    entries = read_data_dir(data)
    header = ["System and change", "Sets", "Found unchanged", "Found changed", "Relative"]
    table = markdown_table(header, [row for system in systems for row in rows_of(entries, system)])
    return f"### Short, slow and fast sets (simulated)\n\n{NOTE}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
