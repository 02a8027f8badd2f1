"""The README's figures are those of the pages that it links to."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README = " ".join((ROOT / "README.md").read_text("utf-8").split())
GYM = "recipes/gym/RESULTS.md"


def cells(page, title):
    """Of the first row with this title."""
    row = re.search(rf"^\| {re.escape(title)} +\|(.*)\|$", (ROOT / page).read_text("utf-8"), re.MULTILINE)
    return [cell.strip() for cell in row[1].split("|")]


@pytest.mark.parametrize(
    ("page", "title", "sentence"),
    [
        (GYM, "Trained on gym alone, tested on shifts", "finds {2} false sets an hour ({1} in {0} hours)"),
        (GYM, "Trained with other nurses' shifts, tested on shifts", "training data, it finds {2} an hour"),
        (GYM, "Trained on gym alone, tested on watch-life", "a ball, it finds {2} an hour"),
        (GYM, "Best system, all sets", "counts {1} exactly and {2} within one"),
        (GYM, "Always 10, all sets", "would get {1} and {2}"),
        ("recipes/bouts/RESULTS.md", "All", "within one in {2} of"),
        ("docs/performance.md", "24 h", "in {0} s](docs/performance.md) on two cores, in {1} MB a core"),
    ],
)
def test_a_headline_figure(page, title, sentence):
    assert sentence.format(*cells(page, title)) in README


def test_the_table_of_event_f1():
    rows = re.findall(r"\| \[\w+\]\((recipes/\w+/RESULTS.md)\) \|[^|]+\| (\S+) \| (\S+) \| (\S+) \| ([^|]+) \|", README)
    assert len(rows) == 4
    for page, *figures, unused_folds in rows:
        assert figures == [cells(page, title)[0] for title in ("Forest baseline", "Plain network", "Best system")]
        text = (ROOT / page).read_text("utf-8")
        if "Folds 4 and 5 chose nothing" in text:
            by_fold = re.findall(r"^\| \d.*?\| +([\d.]+) \|", text.partition("\n## Best system")[2], re.MULTILINE)
            assert unused_folds == " and ".join(by_fold[3:5])
        else:
            assert unused_folds == "none"
