"""One corpus's figures, as JSON: the default, the default without each mechanism in turn, and the plain network."""

import argparse
import json
import logging
from pathlib import Path
from statistics import mean

from steps.results import fold_models

from actdec.toolkit.corpus import Entry, read_data_dir
from actdec.toolkit.scores import evaluate, pooled
from actdec.toolkit.script import atomic_write, plain_messages, usable_cores
from actdec.toolkit.systems import Model, decode_entries, with_search_flags

Fold = tuple[Model, list[str]]  # a model, and its test subjects
CLOSED: dict[str, object] = {"untaught": "off"}
WAYS: dict[str, dict[str, object]] = {
    "With no flag": {},
    "With --untaught off": CLOSED,
    "and no second pass": CLOSED | {"second_pass": "off"},
    "and no pauses": CLOSED | {"max_pause_s": 0},
    "and no least durations": CLOSED | {"min_duration_s": 0},
    "and no adaptation": CLOSED | {"adapt": 0},
    "and no search for the placement": CLOSED | {"placement": "as-trained"},
}


def figures(folds: list[Fold], entries: list[Entry], life: list[Entry], jobs: int) -> dict[str, float]:
    """The means over the folds. The recordings of ordinary life are dealt out over their models."""
    totals, false_sets = [], 0
    for number, (model, subjects) in enumerate(folds):
        tested = [entry for entry in entries if entry.subject in subjects]
        totals.append(pooled(evaluate(tested, decode_entries(model, tested, jobs))))
        false_sets += sum(map(len, decode_entries(model, life[number :: len(folds)], jobs).values()))
    life_hours = sum(entry.recording.measure_duration_s() for entry in life) / 3600
    found = {"event_f1": mean(total.event_f1 for total in totals)}
    return found | ({"false_sets_per_hour": false_sets / life_hours} if life else {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    for system in ("--default", "--plain"):
        parser.add_argument(system, type=Path, nargs="+", required=True, help="outputs of `actdec crossval`")
    parser.add_argument("--life", type=Path, required=True, help="a data directory, which need not exist")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    entries = read_data_dir(arguments.data)
    life = (
        [entry for entry in read_data_dir(arguments.life) if entry.holds_no_exercise] if arguments.life.exists() else []
    )
    default, plain = (
        [fold for each in own for fold in fold_models(each)] for own in (arguments.default, arguments.plain)
    )
    systems = {
        title: [(with_search_flags(model, **flags), subjects) for model, subjects in default]
        for title, flags in WAYS.items()
    }
    found = {
        title: figures(folds, entries, life, arguments.jobs)
        for title, folds in (systems | {"Plain network": plain}).items()
    }
    with atomic_write(arguments.out) as file:
        json.dump(found, file, indent=2)


if __name__ == "__main__":
    with plain_messages():
        logging.disable(logging.WARNING)  # each way of decoding would say again what cross-validation has said
        main()
