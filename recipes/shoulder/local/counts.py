"""counts.py OUT DATA SYSTEM: a section on the recognised sets and their counts, also for sets that are cut short."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from steps.results import fold_models, write_section

from actdec.toolkit.corpus import Entry, Segment, array_recording, read_data_dir
from actdec.toolkit.scores import markdown_table, match_events, percent, read_decoded
from actdec.toolkit.systems import decode_entries

NOMINAL_COUNT = 20
SHARES = (0.75, 0.5, 0.25)
NOTE = """\
A set has nominally 20 repetitions, a number that neither training nor decoding is given. It is recognised if it is a
hit. Its count is that of the decoded segment in its place, whatever the label; without one, it is miscounted. Burns
et al. published an accuracy of 87.3%, by another method of testing. For the shorter sets, the end of each is cut off
and the rest is spliced and decoded again."""


def shortened(entry: Entry, share: float) -> Entry:
    recording = entry.recording
    samples, rate_hz = recording.read_samples(), recording.rate_hz
    parts = [samples[round(s.onset_s * rate_hz) :][: round(share * s.duration_s * rate_hz)] for s in entry.segments]
    onsets = np.cumsum([0, *map(len, parts)])
    segments = (Segment(onsets[i] / rate_hz, len(parts[i]) / rate_hz, s.label) for i, s in enumerate(entry.segments))
    return Entry(
        array_recording(np.concatenate(parts), rate_hz, recording.channels, entry.name), entry.subject, tuple(segments)
    )


def counts_in_place(entry: Entry, found: list[Segment]) -> list[int]:
    pairs = match_events(*([replace(segment, label="set") for segment in own] for own in (entry.segments, found)))
    return [found[index].repetitions or 0 for _, index in pairs]


def row(entries: list[Entry], decoded: dict[str, list[Segment]], expected: float) -> list[object]:
    sets = sum(len(entry.segments) for entry in entries)
    hits = sum(len(match_events(entry.segments, decoded[entry.name])) for entry in entries)
    counts = np.array([count for entry in entries for count in counts_in_place(entry, decoded[entry.name])])
    within = np.count_nonzero(abs(counts - expected) <= 1)
    return [
        f"{expected:g}",
        sets,
        percent(hits / sets),
        f"{np.median(counts):g}" if len(counts) else "-",
        percent(within / sets),
    ]


def section(data: Path, system: Path) -> str:
    entries, decoded = read_decoded(read_data_dir(data), system)
    rows = [row(entries, decoded, NOMINAL_COUNT)]
    for share in SHARES:
        short, decoded = [shortened(entry, share) for entry in entries], {}
        for model, subjects in fold_models(system):
            decoded |= decode_entries(model, [entry for entry in short if entry.subject in subjects])
        rows.append(row(short, decoded, share * NOMINAL_COUNT))
    table = markdown_table(["Nominal count", "Sets", "Recognised", "Median count", "Counted within one"], rows)
    return f"### Sets and counts (spliced)\n\n{NOTE}\n\n{table}\n"


if __name__ == "__main__":
    write_section(section, sys.argv)
