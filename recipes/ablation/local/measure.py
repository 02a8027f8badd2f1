"""One corpus's figures, as JSON: the default, the default without each mechanism in turn, and the rivals."""

import argparse
import json
import logging
from pathlib import Path

from steps.alterations import CHANGES, found_after
from steps.results import dealt_out, fold_models, test_subjects
from steps.wristband import CHANNELS

from actdec.toolkit.corpus import Entry, read_data_dir
from actdec.toolkit.scores import evaluate, pooled, read_decoded
from actdec.toolkit.script import ActdecError, atomic_write, plain_messages, usable_cores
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
    """Pooled over the folds."""
    tests = with_entries(folds, entries)
    decoded = {name: own for model, tested in tests for name, own in decode_entries(model, tested, jobs).items()}
    return {"event_f1": pooled(evaluate([entry for entry in entries if entry.name in decoded], decoded)).event_f1}


def false_sets(folds: list[Fold], life: list[Entry], jobs: int) -> dict[str, float]:
    """The people of ordinary life are dealt out over the folds' models, as in the corpus's own recipe."""
    if not life or not folds:
        return {}
    dealt = with_entries(dealt_out(folds, life), life)
    count = sum(len(segments) for model, own in dealt for segments in decode_entries(model, own, jobs).values())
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


def folds_of(system: Path) -> list[Fold]:
    """None for the forest, which keeps no model."""
    return fold_models(system) if any(system.glob("*.actdec")) else []


def check_folds(default: Path, others: list[Path]) -> None:
    for other in others:
        if test_subjects(other) != test_subjects(default):
            raise ActdecError(
                f"{other}: has other folds than {default}. Run that corpus's recipe with no flag, or give --folds here."
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--default", type=Path, required=True, help="the output of `actdec crossval`")
    parser.add_argument("--plain", type=Path, required=True, help="the same, of the plain network")
    parser.add_argument("--rival", nargs=2, action="append", required=True, help="a title, and such an output")
    parser.add_argument("--life", type=Path, required=True, help="a data directory, which need not exist")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    rivals = {title: Path(folder) for title, folder in arguments.rival}
    check_folds(arguments.default, [arguments.plain, *rivals.values()])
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
    for title, system in rivals.items():
        total = pooled(evaluate(*read_decoded(entries, system)))
        found[title] = {"event_f1": total.event_f1} | false_sets(folds_of(system), life, jobs)
    with atomic_write(arguments.out) as file:
        json.dump(found, file, indent=2)


if __name__ == "__main__":
    with plain_messages():
        logging.disable(logging.WARNING)  # each way of decoding would say again what cross-validation has said
        main()
