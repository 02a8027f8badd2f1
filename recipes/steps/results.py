"""Write a recipe's RESULTS.md: the tables of `actdec score` for each system, with all that is needed to read them."""

import argparse
import csv
import math
import shlex
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from operator import attrgetter
from pathlib import Path

from actdec import __version__
from actdec.toolkit.corpus import BACKGROUND, Entry, read_data_dir
from actdec.toolkit.scores import (
    DRAWS,
    Tally,
    as_text,
    count_table,
    difference_interval,
    evaluate,
    false_set_table,
    markdown_table,
    natural_order,
    percent,
    pooled,
    read_decoded,
    score_tables,
    summary_cells,
    summary_table,
    table_of,
)
from actdec.toolkit.script import atomic_write, plain_messages
from actdec.toolkit.systems import Model, load_model

EVENT_MEASURES = """\
A decoded segment is a hit if it has a reference segment's label and an intersection over union with it of at least
0.5. Event F1 pools the hits of all activities. Frame F1 is the macro average over the activities and the background
(if the reference has any), over all test time."""
COUNT_MEASURES = "Counts are judged on the hits. The mean error is in repetitions, whether too many or too few."
FALSE_SET_MEASURES = "A false set is a segment in a recording that holds no exercise. It is also an insertion above."
TRIAL_MEASURES = "Accuracy is the share of all test trials that get their reference label."
USE_OF_TEST_SIGNAL = {
    "subject": " Each test subject's unlabelled signal is used to normalise that subject's features.",
    "trial": " Each test recording or trial is normalised by its own unlabelled signal.",
}


@dataclass(frozen=True)
class System:
    """What `actdec crossval` left in a folder."""

    title: str
    by_subject: dict[str, Tally]
    fold_subjects: list[list[str]]
    settings_toml: str
    is_best: bool
    is_rival: bool
    adapts: bool  # in any fold

    @classmethod
    def read(cls, folder: Path, title: str, entries: Sequence[Entry]) -> "System":
        fold_subjects = test_subjects(folder)
        settings_toml = (folder / "settings.toml").read_text(encoding="utf-8")
        return cls(
            title,
            evaluate(*read_decoded(entries, folder)),
            fold_subjects,
            settings_toml,
            folder.name == "decode",
            folder.name in ("forest", "plain"),
            any(load_model(path).settings.adapt for path in folder.glob("fold*.actdec")),
        )

    @property
    def is_by_subject(self) -> bool:
        return sum(map(len, self.fold_subjects)) == len(self.by_subject)

    def describe_test(self) -> str:
        tested = sorted((subject for fold in self.fold_subjects for subject in fold), key=natural_order)
        if len(self.fold_subjects) == 1:
            split = f"Test subjects: {as_text(', '.join(tested))}. Trained on the others."
        elif self.is_by_subject:
            split = f"Cross-validated by subject, in {len(self.fold_subjects)} folds."
        else:
            split = f"{len(self.fold_subjects)} random folds, so the test subjects are also trained on."
        settings = tomllib.loads(self.settings_toml)
        adapts = " The features are adapted to each test subject, without labels." * self.adapts
        adapts += " It uses the order of activities that it learned in training." * (
            settings.get("order") == ["learned"]
        )
        return split + USE_OF_TEST_SIGNAL.get(settings.get("normalize", ""), "") + adapts


def read_folds(folder: Path) -> list[dict[str, str]]:
    with (folder / "folds.tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def fold_models(folder: Path) -> list[tuple[Model, list[str]]]:
    """Each fold's model, with its test subjects."""
    return [
        (load_model(folder / f"fold{fold['fold']}.actdec"), fold["subjects"].split(",")) for fold in read_folds(folder)
    ]


def dealt_out(folds: Sequence[tuple[Model, list[str]]], entries: Sequence[Entry]) -> list[tuple[Model, list[str]]]:
    """Each fold's model, with its share of these recordings' subjects in place of its own."""
    subjects = sorted({entry.subject for entry in entries}, key=natural_order)
    return [(model, subjects[number :: len(folds)]) for number, (model, _) in enumerate(folds)]


def test_subjects(folder: Path) -> list[list[str]]:
    return [fold["subjects"].split(",") for fold in read_folds(folder)]


def write_section(make: Callable[..., str], words: Sequence[str]) -> None:
    """For a script whose command line is OUT, and then the paths that `make` takes."""
    out, *paths = map(Path, words[1:])
    with plain_messages():
        text = make(*paths)
        with atomic_write(out) as file:
            file.write(text.strip() + "\n")


def write_page(out: Path, about: Path, command: Sequence[str], findings: Sequence[str]) -> None:
    """RESULTS.md, for a recipe whose results have a form of their own."""
    written = f"Written by actdec {__version__}:\n\n    {shlex.join(command)}"
    with atomic_write(out) as file:
        file.write("\n\n".join([about.read_text("utf-8").strip(), "## Results", written, *findings]) + "\n")
    print("", *findings, f"Wrote {out}", sep="\n\n")


def training_table(systems: Sequence[System]) -> str:
    """Of systems that differ only in their labels."""
    totals = {system.title: pooled(system.by_subject) for system in systems}
    return table_of(
        [
            {"Trained on": title, **summary_cells(total), "Counted exactly": percent(total.counts.share_within(0))}
            for title, total in totals.items()
        ]
    )


def comparison(systems: Sequence[System], trials: bool) -> str:
    table = summary_table({system.title: pooled(system.by_subject) for system in systems}, "System", trials=trials)
    parts = [table, "\n".join(f"- {system.title}: {system.describe_test()}" for system in systems)]
    totals = [] if trials else [(system.title, pooled(system.by_subject)) for system in systems]
    if counts := count_table([(title, total.counts) for title, total in totals], "System"):
        parts += [COUNT_MEASURES, counts]
    if false_sets := false_set_table(totals, "System"):
        parts += [FALSE_SET_MEASURES, false_sets]
    return "\n\n".join(parts)


def differences(systems: Sequence[System], trials: bool) -> str:
    """Each system against the one before it, with the best as the last; and the last two against the rivals."""
    rivals = [system for system in systems if system.is_rival]
    ours = [system for system in systems if not system.is_rival and system.is_by_subject]
    ours.sort(key=attrgetter("is_best"))
    pairs = [(later, earlier) for earlier, later in pairwise(ours)] + list(product(ours[-2:], rivals))
    names = {"accuracy": "Accuracy"} if trials else {"event_f1": "Event F1", "frame_f1": "Frame F1"}
    rows = [
        [
            f"{first.title}, less {second.title[0].lower()}{second.title[1:]}",
            *(
                with_interval(*difference_interval(first.by_subject, second.by_subject, attrgetter(name)))
                for name in names
            ),
        ]
        for first, second in pairs
    ]
    note = f"In brackets, the 95% interval from {DRAWS} draws of the subjects."
    if len(systems[0].by_subject) < 2:
        note = "A single subject gives no interval."
    return f"### Differences\n\n{note}\n\n{markdown_table(['Systems', *names.values()], rows)}" if rows else ""


def with_interval(difference: float, low: float, high: float) -> str:
    return f"{difference:+.3f}" + ("" if math.isnan(low) else f" ({low:+.3f} to {high:+.3f})")


def details(system: System, trials: bool) -> str:
    whose = " of the first fold" if len(system.fold_subjects) > 1 else ""
    settings = f"### Settings{whose}\n\n```toml\n{system.settings_toml}```"
    parts = [f"## {system.title}", settings]
    if system.is_by_subject and 1 < len(system.fold_subjects) < len(system.by_subject):
        folds = {", ".join(fold): sum((system.by_subject[s] for s in fold), Tally()) for fold in system.fold_subjects}
        parts.append(f"### By fold\n\n{summary_table(folds, 'Subjects', trials=trials)}")
    return "\n\n".join([*parts, score_tables(system.by_subject, trials=trials)] if system.is_best else parts)


def provenance(command: Sequence[str], entries: Sequence[Entry]) -> str:
    subjects = len({entry.subject for entry in entries})
    segments = sum(segment.label != BACKGROUND for entry in entries for segment in entry.segments)
    return (
        f"Written by actdec {__version__}, from {len(entries):,} recordings of {subjects} subjects with "
        f"{segments:,} labelled segments:\n\n    {shlex.join(command)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--about", type=Path, required=True, help="the title, the data, its credit and the method")
    parser.add_argument("--system", nargs=2, action="append", required=True, metavar=("DIR", "TITLE"))
    parser.add_argument("--section", type=Path, action="append", default=[], help="Markdown to follow the results")
    parser.add_argument("--trials", action="store_true")
    parser.add_argument("--command", nargs=argparse.REMAINDER, required=True, help="the recipe's command line")
    arguments = parser.parse_args()

    entries = read_data_dir(arguments.data)
    systems = [System.read(Path(folder), title, entries) for folder, title in arguments.system]
    findings = [comparison(systems, arguments.trials), *(path.read_text("utf-8").strip() for path in arguments.section)]
    findings[1:1] = filter(None, [differences(systems, arguments.trials)])
    parts = [
        arguments.about.read_text("utf-8").strip(),
        "## Results",
        provenance(arguments.command, entries),
        TRIAL_MEASURES if arguments.trials else EVENT_MEASURES,
        *findings,
        *(details(system, arguments.trials) for system in systems),
    ]
    with atomic_write(arguments.out) as file:
        file.write("\n\n".join(parts) + "\n")
    print("", *findings, f"Wrote {arguments.out}", sep="\n\n")


if __name__ == "__main__":
    with plain_messages():
        main()
