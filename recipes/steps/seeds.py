"""seeds.py OUT DATA SYSTEM...: a section on how much one system's event F1 moves with the seed alone."""

import statistics
import sys
from pathlib import Path

from steps.results import fold_models, write_section

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import decimal, evaluate, markdown_table, pooled, read_decoded

NOTE = "A seed settles every random choice in training, and also which subjects share a fold."


def section(data: Path, *systems: Path) -> str:
    entries, rows, figures = read_data_dir(data), [], []
    for system in systems:
        total, models = pooled(evaluate(*read_decoded(entries, system))), [model for model, _ in fold_models(system)]
        passes = ", ".join(str(model.settings.adapt) for model in models)
        rows.append([str(models[0].settings.seed), decimal(total.event_f1), decimal(total.frame_f1), passes])
        figures.append(total.event_f1)
    table = markdown_table(["Seed", "Event F1", "Frame F1", "Passes of adaptation, by fold"], rows)
    mean, spread = statistics.mean(figures), max(figures) - min(figures)
    summary = f"**The mean event F1 is {mean:.3f}**, and the seeds lie within {spread:.3f}."
    return f"### Seeds\n\n{NOTE} {summary}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
