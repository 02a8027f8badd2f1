"""experiments.py OUT SYSTEM...: the LDA sweep and the stacking experiment as Markdown, beside the paper's figures."""

import sys
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import ttest_rel
from steps.results import read_folds, write_section

from actdec.toolkit.scores import markdown_table, percent


class Setup(NamedTuple):
    lda_dim: int
    context: int


# Hartmann, Liu and Schultz 2020: sections 4.2, 5 and 6, and table 3. Their other figures are only plotted.
PUBLISHED = {
    Setup(0, 0): "91% (92% in its table 3)",
    Setup(13, 0): "94.9%",
    Setup(0, 1): "80%",
    Setup(0, 2): "74%",
    Setup(13, 1): "no significant change",
    Setup(13, 2): "no significant change",
}
NOTE = """\
Accuracy is the mean over the random folds, with its standard deviation. Every system has the same folds, and p is
from a two-sided paired t-test over them. The folds share training data, so p is optimistic. The paper had other
data: 4 subjects, 18 activities and 21 channels."""


def experiments(accuracies: Mapping[Setup, np.ndarray]) -> str:
    stacked_dims = {setup.lda_dim for setup in accuracies if setup.context}
    sweep = [(setup, Setup(0, 0)) for setup in sorted(accuracies) if not setup.context]
    stacking = [(setup, Setup(setup.lda_dim, 0)) for setup in sorted(accuracies) if setup.lda_dim in stacked_dims]
    parts = [
        "## The paper's experiments",
        NOTE,
        "### LDA dimensions",
        table(accuracies, sweep, "p, against no LDA"),
        "### Stacking",
        table(accuracies, stacking, "p, against context 0"),
    ]
    return "\n\n".join(parts) + "\n"


def table(accuracies: Mapping[Setup, np.ndarray], pairs: Iterable[tuple[Setup, Setup]], test_heading: str) -> str:
    """A row for the first of each pair, tested against the second."""
    rows = []
    for setup, baseline in pairs:
        folds = accuracies[setup]
        accuracy = f"{percent(folds.mean())} ± {100 * folds.std(ddof=1):.1f}"
        test = p_value(folds, accuracies[baseline])
        rows.append([setup.lda_dim or "none", setup.context, accuracy, test, PUBLISHED.get(setup, "")])
    return markdown_table(["LDA", "Context", "Accuracy", test_heading, "Paper"], rows)


def p_value(first: np.ndarray, second: np.ndarray) -> str:
    """Without any spread in the differences, there is no t."""
    return f"{ttest_rel(first, second).pvalue:.2g}" if np.ptp(first - second) > 1e-9 else "-"


def read_system(folder: Path) -> tuple[Setup, np.ndarray]:
    settings = tomllib.loads((folder / "settings.toml").read_text(encoding="utf-8"))
    accuracies = np.array([float(fold["accuracy"]) for fold in read_folds(folder)])
    return Setup(settings["lda-dim"], settings["context"]), accuracies


if __name__ == "__main__":
    write_section(lambda *folders: experiments(dict(map(read_system, folders))), sys.argv)
