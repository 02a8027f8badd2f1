"""left_out.py OUT DATA DRAW [TEST_SUBJECTS]: a corpus without a third of its subjects and a third of its exercises.

The three draws share out all of the exercises, and all of the subjects. The scripts that test them begin here too.
"""

import argparse
import json
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from steps.preparation import write_csv, write_manifest

from actdec.toolkit.corpus import Entry, Segment, array_recording, grouped, read_data_dir
from actdec.toolkit.scores import match_events, natural_order
from actdec.toolkit.script import ActdecError, atomic_write, plain_messages, usable_cores
from actdec.toolkit.systems import Model, decode_entries, load_model

SEED, DRAW_COUNT = 0, 3
MARGIN_S = 3.0  # of the rest on either side, which holds getting into position, goes with a set that is cut out
DRAW_FILE = "draw.json"
FEW_OF_EACH_KIND = 2  # of the exercises that a brief visit shows: those new to the model, and those that it knows
ByName = Mapping[str, Sequence[Segment]]


class Draw(NamedTuple):
    model: Model
    left_out: list[str]
    entries: list[Entry]  # of its test subjects


class Person(NamedTuple):
    draw: Draw
    visit: Entry
    later: list[Entry]

    def few_exercises(self, random: np.random.Generator) -> set[str]:
        labels, left_out = set(self.visit.labels), set(self.draw.left_out)
        kinds = (labels & left_out, labels - left_out)
        return {str(each) for own in kinds for each in random.permutation(sorted(own))[:FEW_OF_EACH_KIND]}


@dataclass(frozen=True)
class Study:
    title: str
    draws: list[Draw]
    life: list[Entry]
    has_halves: bool  # each person has one recording, so the first half of each set is their visit
    jobs: int

    def people(self) -> Iterator[Person]:
        """The test subjects who have a first session and a later one."""
        for draw in self.draws:
            for subject in sorted({entry.subject for entry in draw.entries}, key=natural_order):
                own = [entry for entry in draw.entries if entry.subject == subject]
                visit, *later = halves_of(own[0]) if self.has_halves else own
                if later:
                    yield Person(draw, visit, later)

    def life_hours(self) -> float:
        return sum(entry.recording.measure_duration_s() for entry in self.life) / 3600

    def false_sets_per_hour(self, model: Model, life: Sequence[Entry] | None = None) -> float:
        study = self if life is None else replace(self, life=list(life))
        return sum(map(len, decode_entries(model, study.life, self.jobs).values())) / study.life_hours()


def read_draw(entries: Sequence[Entry], prepared: Path, model: Path) -> Draw:
    facts = json.loads((prepared / DRAW_FILE).read_bytes())
    return Draw(load_model(model), facts["left_out"], [e for e in entries if e.subject in facts["test_subjects"]])


def decoded_and_other(model: Model, entries: Sequence[Entry], jobs: int) -> tuple[ByName, ByName]:
    rejected: dict[str, list[Segment]] = {}
    decoded = decode_entries(model, entries, jobs, rejected)
    return decoded, {name: [each for each in own if each.group] for name, own in grouped(rejected).items()}


def covered(entries: Sequence[Entry], found: ByName) -> list[tuple[Segment, Segment]]:
    """Pairs of a true set and the row that covers it."""
    pairs = []
    for entry in entries:
        unnamed = ([replace(each, label="set") for each in own] for own in (entry.segments, found[entry.name]))
        pairs += [(entry.segments[true], found[entry.name][row]) for true, row in match_events(*unnamed)]
    return pairs


def with_study(work: Callable[[Path, Study], None]) -> None:
    """For a script whose command line is OUT, DATA and the draws."""
    parser = argparse.ArgumentParser()
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--title", required=True)
    parser.add_argument("--draw", type=Path, nargs=2, action="append", required=True, metavar=("PREPARED", "MODEL"))
    parser.add_argument("--life", type=Path)
    parser.add_argument("--halves", action="store_true")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()
    with plain_messages():
        entries = read_data_dir(arguments.data)
        draws = [read_draw(entries, prepared, model) for prepared, model in arguments.draw]
        life = read_data_dir(arguments.life) if arguments.life else []
        work(arguments.out, Study(arguments.title, draws, life, arguments.halves, arguments.jobs))


def write_study_section(make: Callable[[Study], str]) -> None:
    def write(out: Path, study: Study) -> None:
        text = make(study)
        with atomic_write(out) as file:
            file.write(text + "\n")

    with_study(write)


def with_only(entry: Entry, labels: Collection[str]) -> Entry:
    """The other exercises' sets are cut out of the signal, or they would be taught as no exercise."""
    kept = [each for each in entry.segments if each.label in labels]
    cuts = [(each.onset_s - MARGIN_S, each.end_s + MARGIN_S) for each in entry.segments if each.label not in labels]
    return spliced(entry, entry.name, cuts, kept)


def halves_of(entry: Entry) -> list[Entry]:
    """The first half of each set, and the second."""
    firsts = [replace(each, duration_s=each.duration_s / 2, repetitions=None) for each in entry.segments]
    seconds = [replace(each, onset_s=each.end_s) for each in firsts]
    return [
        spliced(entry, f"{entry.name}_{number}", [(each.onset_s, each.end_s) for each in other], own)
        for number, (own, other) in enumerate([(firsts, seconds), (seconds, firsts)], start=1)
    ]


def spliced(entry: Entry, name: str, cuts_s: Sequence[tuple[float, float]], kept: Sequence[Segment]) -> Entry:
    """Without the time in the cuts, unless one of the segments that are kept covers it."""
    samples, rate_hz = entry.recording.read_samples(), entry.recording.rate_hz
    times_s = (np.arange(len(samples)) + 0.5) / rate_hz

    def covered(spans_s: Sequence[tuple[float, float]]) -> np.ndarray:
        return np.any([times_s < 0, *((start < times_s) & (times_s < end) for start, end in spans_s)], axis=0)

    is_kept = ~covered(cuts_s) | covered([(each.onset_s, each.end_s) for each in kept])

    def moved(segment: Segment) -> Segment:
        onset_s, end_s = times_s[is_kept].searchsorted([segment.onset_s, segment.end_s]) / rate_hz
        return replace(segment, onset_s=float(onset_s), duration_s=float(end_s - onset_s))

    recording = array_recording(samples[is_kept], rate_hz, entry.recording.channels, name)
    return Entry(recording, entry.subject, tuple(map(moved, kept)))


def share_of(names: Collection[str], draw: int, count: int = DRAW_COUNT) -> list[str]:
    shuffled = np.random.default_rng(SEED).permutation(sorted(names, key=natural_order)).tolist()
    return sorted(shuffled[draw - 1 :: count], key=natural_order)


def prepare(out: Path, data: Path, draw: int, test_subjects: str = "") -> None:
    entries, rows = read_data_dir(data), []
    subjects, labels = {entry.subject for entry in entries}, {label for entry in entries for label in entry.labels}
    tested, left_out = test_subjects.split(",") if test_subjects else share_of(subjects, draw), share_of(labels, draw)
    if unknown := sorted(set(tested) - subjects):
        raise ActdecError(f"--test-subjects: the corpus has no subject {unknown[0]!r}.")
    with atomic_write(out / DRAW_FILE) as file:
        json.dump({"left_out": left_out, "test_subjects": tested}, file)
    for entry in (with_only(each, labels - set(left_out)) for each in entries if each.subject not in tested):
        name, recording = entry.name, entry.recording
        np.save(out / f"{name}.npy", recording.read_samples())
        sets = [(each.onset_s, each.end_s, each.label, each.repetitions or "") for each in entry.segments]
        write_csv(out / f"{name}.csv", [("start", "end", "label", "repetitions"), *sets])
        files = {"signal": f"{name}.npy", "labels": f"{name}.csv"}
        rows.append(
            {
                "recording": name,
                "subject": entry.subject,
                **files,
                "rate": recording.rate_hz,
                "names": recording.channels,
            }
        )
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]), *sys.argv[4:])
