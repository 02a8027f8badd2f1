"""measure.py OUT CORPORA WORK PART...: the figures of the parts gym, others and visits, as JSON."""

import json
import logging
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
from steps.alterations import CHANGES, found_after
from steps.left_out import SEED, ByName, Study, covered, decoded_and_other, read_draw, with_only
from steps.results import fold_models

from actdec.toolkit.corpus import Entry, Segment, array_recording, read_data_dir
from actdec.toolkit.scores import Tally, evaluate, pooled
from actdec.toolkit.script import atomic_write, plain_messages
from actdec.toolkit.systems import Model, decode_entries, personal_model, with_search_flags

Figures = Iterator[tuple[str, float]]
CHANGES_TRIED = (
    *("Cut to 5 repetitions", "0.5 times the tempo", "A pause of 5 s"),
    *("Half the range, around the mean", "Half the range, from the first pose"),
)
FATES = ("hit", "misnamed", "in other.tsv", "in rejected.tsv", "in pieces or too long", "with no candidate")


def tested(corpora: Path, work: Path, name: str) -> tuple[Model, list[Entry]]:
    ((model, subjects),) = fold_models(work / name)
    return model, [entry for entry in read_data_dir(corpora / name / "data") if entry.subject in subjects]


def total(entries: Sequence[Entry], decoded: ByName) -> Tally:
    return pooled(evaluate(entries, decoded))


def share(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def overlap(one: Segment, other: Segment) -> float:
    """The intersection over union."""
    common = min(one.end_s, other.end_s) - max(one.onset_s, other.onset_s)
    return max(common, 0) / (one.duration_s + other.duration_s - common)


def fate_of(true: Segment, segments: Sequence[Segment], left_out: Sequence[Segment]) -> str:
    for row in (row for row in segments if overlap(true, row) >= 0.5):
        return "hit" if row.label == true.label else "misnamed"
    rows = [row for row in left_out if overlap(true, row) >= 0.5]
    if rows:
        return "in other.tsv" if any(row.group is not None for row in rows) else "in rejected.tsv"
    return "in pieces or too long" if any(overlap(true, row) for row in (*segments, *left_out)) else "with no candidate"


def turned(entry: Entry, random: np.random.Generator) -> Entry:
    own, order = entry.recording, list(permutations(range(3)))[random.integers(6)]
    samples = own.read_samples()[:, order] * random.choice(np.array([-1, 1], np.float32), 3)
    return replace(entry, recording=array_recording(samples, own.rate_hz, own.channels, own.name))


def false_sets_per_hour(model: Model, life: Sequence[Entry]) -> float:
    count = sum(map(len, decode_entries(model, life).values()))
    return 3600 * count / sum(entry.recording.measure_duration_s() for entry in life)


def gym(corpora: Path, work: Path) -> Figures:
    model, entries = tested(corpora, work, "gym")
    left_out: dict[str, list[Segment]] = {}
    decoded = decode_entries(model, entries, 1, left_out)
    found = total(entries, decoded)
    yield "gym: event F1", found.event_f1
    fates = Counter(fate_of(true, decoded[e.name], left_out[e.name]) for e in entries for true in e.segments)
    yield from ((f"gym: true sets {fate}", fates[fate]) for fate in FATES)
    yield "gym: segments that are no hit", sum(map(len, decoded.values())) - found.hits
    yield "gym: counted exactly", found.counts.share_within(0)
    yield "gym: counted within one", found.counts.share_within(1)
    for title in CHANGES_TRIED:
        yield f"gym, {title.lower()}: found", share(*found_after(CHANGES[title], model, entries))
    random = np.random.default_rng(SEED)
    yield "gym, turned: event F1", total(entries, decode_entries(model, [turned(e, random) for e in entries])).event_f1
    for title, folder in (("shifts", "life_data"), ("watch-life", "watch_life_data")):
        if (data := corpora / "gym" / folder).is_dir():
            yield f"{title}: false sets an hour", false_sets_per_hour(model, read_data_dir(data))


def others(corpora: Path, work: Path) -> Figures:
    for name in ("knee", "hapt", "emg_gestures"):
        if (corpora / name / "data").is_dir():
            model, entries = tested(corpora, work, name)
            yield f"{name}: event F1", total(entries, decode_entries(model, entries)).event_f1


def visits(corpora: Path, work: Path) -> Figures:
    draw = read_draw(read_data_dir(corpora / "gym/data"), work / "draw_prepared", work / "draw.actdec")
    model, entries = draw.model, draw.entries
    decoded, other = decoded_and_other(model, entries, 1)
    is_untaught = Counter(label in draw.left_out for entry in entries for label in entry.labels)
    off = decode_entries(with_search_flags(model, untaught="off"), entries)
    lost = total(entries, off).hits - total(entries, decoded).hits
    named, listed = (sum(true.label in draw.left_out for true, _ in covered(entries, own)) for own in (decoded, other))
    yield "untaught: taught sets lost by asking", share(lost, is_untaught[False])
    yield "untaught: with a taught name", share(named, is_untaught[True])
    yield "untaught: in segments.tsv or other.tsv", share(named + listed, is_untaught[True])
    if model.settings.emissions == "gmm":  # which cannot learn a new exercise
        return
    random, after_all, after_few, not_shown = np.random.default_rng(SEED), Tally(), Tally(), Counter[str]()
    for person in Study("", [draw], [], False, 1).people():
        few = person.few_exercises(random)
        after_all += total(person.later, decode_entries(personal_model(model, [person.visit]), person.later))
        brief = personal_model(model, [with_only(person.visit, few)])
        only_few = [with_only(entry, few) for entry in person.later]
        after_few += total(only_few, decode_entries(brief, only_few))
        unshown = set(model.labels) - few
        not_shown["before"] += hits_among(unshown, person.later, decoded)
        not_shown["after"] += hits_among(unshown, person.later, decode_entries(brief, person.later))
    yield "visit of all exercises: event F1", after_all.event_f1
    yield "visit of four: event F1", after_few.event_f1
    yield "visit of four: hits of the others, over those before", share(not_shown["after"], not_shown["before"])


def hits_among(labels: Iterable[str], entries: Sequence[Entry], decoded: ByName) -> int:
    found = total(entries, decoded)
    return round(sum(found.events_of(label).correct for label in labels))


PARTS: dict[str, Callable[[Path, Path], Figures]] = {"gym": gym, "others": others, "visits": visits}

if __name__ == "__main__":
    with plain_messages():
        logging.disable(logging.WARNING)  # of each turned recording, and of each visit
        out, *folders = map(Path, sys.argv[1:4])
        figures = {title: value for part in sys.argv[4:] for title, value in PARTS[part](*folders)}
        with atomic_write(out) as file:
            json.dump(figures, file, indent=2)
