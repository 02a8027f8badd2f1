"""seeds.py OUT DATA SYSTEM...: a section on how much one system's event F1 moves with the seed alone."""

import statistics
import sys
from pathlib import Path

from steps.results import fold_models, write_section

from actdec.toolkit.corpus import Entry, Segment, read_data_dir
from actdec.toolkit.scores import decimal, evaluate, markdown_table, pooled, read_decoded
from actdec.toolkit.systems import Model, decode_entries, with_search_flags

NOTE = "A seed settles every random choice in training, and also which subjects share a fold."


def f1_with_untaught_off(folds: list[tuple[Model, list[str]]], entries: list[Entry]) -> float:
    decoded: dict[str, list[Segment]] = {}
    for model, subjects in folds:
        tested = [entry for entry in entries if entry.subject in subjects]
        decoded |= decode_entries(with_search_flags(model, untaught="off"), tested)
    return pooled(evaluate([entry for entry in entries if entry.name in decoded], decoded)).event_f1


def section(data: Path, *systems: Path) -> str:
    entries, rows, figures = read_data_dir(data), [], []
    for system in systems:
        total, folds = pooled(evaluate(*read_decoded(entries, system))), fold_models(system)
        settings = [model.settings for model, _ in folds]
        tells_untaught = any(model.tells_untaught for model, _ in folds)
        closed_f1 = f1_with_untaught_off(folds, entries) if tells_untaught else total.event_f1
        passes, scores = ", ".join(str(each.adapt) for each in settings), (total.event_f1, total.frame_f1)
        rows.append([str(settings[0].seed), *map(decimal, scores), passes, decimal(closed_f1)])
        figures.append(total.event_f1)
    header = ["Seed", "Event F1", "Frame F1", "Passes of adaptation, by fold", "Event F1 with --untaught off"]
    mean, spread = statistics.mean(figures), max(figures) - min(figures)
    summary = f"**The mean event F1 is {mean:.3f}**, and the seeds lie within {spread:.3f}."
    return f"### Seeds\n\n{NOTE} {summary}\n\n{markdown_table(header, rows)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
