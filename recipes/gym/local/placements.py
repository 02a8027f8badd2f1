"""placements.py OUT DATA SYSTEM [LIFE]: a section on sets that were done with the sensor worn another way."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from steps.results import fold_models, write_section
from steps.wristband import CHANNELS, RATE_HZ

from actdec.toolkit.corpus import Entry, Segment, array_recording, read_data_dir
from actdec.toolkit.scores import Tally, decimal, evaluate, markdown_table, pooled
from actdec.toolkit.script import usable_cores
from actdec.toolkit.systems import Model, decode_entries, decode_live, with_search_flags

SEED = 0
FEW_SETS, MARGIN_S = 3, 10
TURNS = [np.diag(signs)[list(order)] for order in permutations(range(3)) for signs in product((1, -1), repeat=3)]
NOTE = f"""\
The placements are simulated, and the days are spliced. Each session of the test subjects gets one of the
{len(TURNS)} orders and signs of the axes at random, so a person's other days are no help. A day is a nurse's real
shift with the session put in at a random time. In about half of the days the shift is turned with the session, and
in the rest it stays as it is. The few sets are {FEW_SETS} that follow each other. After a change in the middle, the
second half of the sets has another random placement. Each figure is an event F1, and counts the shift's false sets
too. The placement is found from the test subject's unlabelled signal; "no search" is `--placement as-trained`."""


class Case(NamedTuple):
    title: str
    is_in_shift: bool = False
    has_few_sets: bool = False
    changes: bool = False
    is_live: bool = False


CASES = (
    Case("A session alone"),
    Case("A session alone, live", is_live=True),
    Case("A session in a shift", is_in_shift=True),
    Case(f"{FEW_SETS} sets in a shift", is_in_shift=True, has_few_sets=True),
    Case("A session in a shift, with a change in the middle", is_in_shift=True, changes=True),
)


def day_of(entry: Entry, number: int, case: Case, shifts: Sequence[Entry], is_turned: bool) -> Entry:
    """The same sets and the same shift, whether it is turned or not."""
    random = np.random.default_rng([SEED, number])
    samples, segments = entry.recording.read_samples(), entry.segments
    first_turn, second_turn = (TURNS[index * is_turned] for index in random.integers(len(TURNS), size=2))
    if case.has_few_sets:
        segments = segments[random.integers(max(1, len(segments) - FEW_SETS + 1)) :][:FEW_SETS]
        earlier_end_s = max((each.end_s for each in entry.segments if each.onset_s < segments[0].onset_s), default=0)
        later_onset_s = min((each.onset_s for each in entry.segments if each.end_s > segments[-1].end_s), default=1e9)
        start = round(max(segments[0].onset_s - MARGIN_S, earlier_end_s) * RATE_HZ)
        samples = samples[start : round(min(segments[-1].end_s + MARGIN_S, later_onset_s) * RATE_HZ)]
        segments = delayed(segments, -start / RATE_HZ)
    change = len(samples)
    if case.changes and (half := len(segments) // 2):
        change = round((segments[half - 1].end_s + segments[half].onset_s) / 2 * RATE_HZ)
    parts = [samples[:change] @ first_turn, samples[change:] @ second_turn]
    if case.is_in_shift:
        shift = shifts[number % len(shifts)].recording.read_samples()
        before, after = np.split(shift, [random.integers(len(shift))])
        if random.random() < 0.5:
            before, after = before @ first_turn, after @ (second_turn if case.changes else first_turn)
        parts, segments = [before, *parts, after], delayed(segments, len(before) / RATE_HZ)
    recording = array_recording(np.concatenate(parts, dtype=np.float32), RATE_HZ, CHANNELS, entry.name)
    return Entry(recording, entry.subject, segments)


def delayed(segments: Sequence[Segment], delay_s: float) -> tuple[Segment, ...]:
    return tuple(replace(segment, onset_s=segment.onset_s + delay_s) for segment in segments)


def row_of(case: Case, entries: Sequence[Entry], system: Path, shifts: Sequence[Entry]) -> list[object]:
    def decode(model: Model, days: Sequence[Entry]) -> dict[str, list[Segment]]:
        if case.is_live:
            return {day.name: decode_live(model, day.recording) for day in days}
        return decode_entries(model, days, usable_cores())

    figures = []
    for is_turned, is_searched in ((False, False), (False, True), (True, True), (True, False)):
        by_subject: dict[str, Tally] = {}
        for model, subjects in fold_models(system):
            tested = [(number, e) for number, e in enumerate(entries) if e.subject in subjects and e.segments]
            days = [day_of(entry, number, case, shifts, is_turned) for number, entry in tested]
            model = model if is_searched else with_search_flags(model, placement="as-trained")
            by_subject |= evaluate(days, decode(model, days))
        figures.append(decimal(pooled(by_subject).event_f1))
    return [case.title, *figures]


def section(data: Path, system: Path, life: Path | None = None) -> str:
    entries, shifts = read_data_dir(data), read_data_dir(life) if life else []
    rows = [row_of(case, entries, system, shifts) for case in CASES if shifts or not case.is_in_shift]
    header = ["Recording", "Unchanged, no search", "Unchanged", "Turned", "Turned, no search"]
    return f"### The sensor worn another way (simulated and spliced)\n\n{NOTE}\n\n{markdown_table(header, rows)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
