"""One corpus's figures, as JSON: the default, the default without each mechanism in turn, and the rivals."""

import argparse
import json
import logging
from pathlib import Path
from statistics import mean

from steps.alterations import CHANGES, found_after
from steps.results import fold_models
from steps.wristband import CHANNELS

from actdec.toolkit.corpus import Entry, read_data_dir
from actdec.toolkit.scores import evaluate, pooled, read_decoded
from actdec.toolkit.script import atomic_write, plain_messages, usable_cores
from actdec.toolkit.systems import Model, decode_entries, with_search_flags

Fold = tuple[Model, list[str]]  # a model, and its test subjects
WAYS: dict[str, dict[str, object]] = {
    "With no flag": {},
    "With --untaught off": {"untaught": "off"},
    "With no threshold either": {"second_pass": "off"},
    "With no pauses": {"max_pause_s": 0},
    "With no least durations": {"min_duration_s": 0},
    "With no adaptation": {"adapt": 0},
    "With no search for the placement": {"placement": "as-trained"},
}
CHANGES_TRIED = ("Cut to 5 repetitions", "0.5 times the tempo", "Half the range, around the mean")


def with_entries(folds: list[Fold], entries: list[Entry]) -> list[tuple[Model, list[Entry]]]:
    return [(model, [entry for entry in entries if entry.subject in subjects]) for model, subjects in folds]


def event_f1(folds: list[Fold], entries: list[Entry], jobs: int) -> dict[str, float]:
    """The mean over the folds."""
    tests = with_entries(folds, entries)
    totals = [pooled(evaluate(tested, decode_entries(model, tested, jobs))) for model, tested in tests]
    return {"event_f1": mean(total.event_f1 for total in totals)}


def false_sets(folds: list[Fold], life: list[Entry], jobs: int) -> dict[str, float]:
    """The recordings of ordinary life are dealt out over the folds' models."""
    if not life or not folds:
        return {}
    decoded = (decode_entries(model, life[number :: len(folds)], jobs) for number, (model, _) in enumerate(folds))
    count = sum(len(segments) for each in decoded for segments in each.values())
    return {"false_sets_per_hour": 3600 * count / sum(entry.recording.measure_duration_s() for entry in life)}


def unusual_sets(folds: list[Fold], entries: list[Entry], jobs: int) -> dict[str, float]:
    """The share that is found of a wristband's counted sets, after each simulated change."""
    is_counted = all(segment.repetitions for entry in entries for segment in entry.segments)
    shares: dict[str, float] = {}
    for title in CHANGES_TRIED if is_counted and all(entry.recording.channels == CHANNELS for entry in entries) else ():
        counts = [found_after(CHANGES[title], model, tested, jobs) for model, tested in with_entries(folds, entries)]
        found, count = map(sum, zip(*counts, strict=True))
        shares |= {title: found / count} if count else {}
    return shares


def folds_of(systems: list[Path]) -> list[Fold]:
    """None for the forest, which keeps no model."""
    return [fold for system in systems if any(system.glob("*.actdec")) for fold in fold_models(system)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--default", type=Path, nargs="+", required=True, help="outputs of `actdec crossval`")
    parser.add_argument("--plain", type=Path, nargs="+", required=True, help="the same, of the plain network")
    parser.add_argument("--rival", nargs="+", action="append", required=True, help="a title, and such outputs")
    parser.add_argument("--life", type=Path, required=True, help="a data directory, which need not exist")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    entries = read_data_dir(arguments.data)
    life = (
        [entry for entry in read_data_dir(arguments.life) if entry.holds_no_exercise] if arguments.life.exists() else []
    )
    default, found, jobs = folds_of(arguments.default), {}, arguments.jobs
    for title, flags in WAYS.items():
        folds = [(with_search_flags(model, **flags), subjects) for model, subjects in default]
        found[title] = event_f1(folds, entries, jobs) | false_sets(folds, life, jobs)
    found["With no flag"] |= unusual_sets(default, entries, jobs)
    plain = folds_of(arguments.plain)
    as_strict = [
        (with_search_flags(model, min_odds=ours.settings.min_odds), subjects)
        for (model, subjects), (ours, _) in zip(plain, default, strict=True)
    ]
    for title, folds in (("Plain network", plain), ("Plain network, with the default's threshold", as_strict)):
        found[title] = event_f1(folds, entries, jobs) | false_sets(folds, life, jobs)
        found[title] |= unusual_sets(folds, entries, jobs)
    for title, *folders in arguments.rival:
        systems = list(map(Path, folders))
        totals = [pooled(evaluate(*read_decoded(entries, system))) for system in systems]
        found[title] = {"event_f1": mean(each.event_f1 for each in totals)} | false_sets(folds_of(systems), life, jobs)
    with atomic_write(arguments.out) as file:
        json.dump(found, file, indent=2)


if __name__ == "__main__":
    with plain_messages():
        logging.disable(logging.WARNING)  # each way of decoding would say again what cross-validation has said
        main()
