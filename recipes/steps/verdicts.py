"""Whether a paper's claim holds on our data. A difference counts only if its interval excludes zero."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

from actdec.toolkit.scores import markdown_table

NOTE = """\
The lead is how far the accuracy lies on the claim's side, in percentage points: the mean over the subjects, with its
95% t interval. A claim is inconclusive if that interval includes zero. The intervals are not corrected for their
number."""

BySubject = Mapping[str, float]


class Lead(NamedTuple):
    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        interval = "one subject" if np.isnan(self.low) else f"{100 * self.low:+.1f} to {100 * self.high:+.1f}"
        return f"{100 * self.mean:+.1f} ({interval})"

    @property
    def verdict(self) -> str:
        return "holds" if self.low > 0 else "does not hold" if self.high < 0 else "inconclusive"


def lead(first: BySubject, *rivals: BySubject, margin: float = 0.0) -> Lead:
    """Of `first` over the best of the rivals, if it may lie `margin` below that."""
    best = max(rivals, key=lambda rival: sum(rival.values()))
    differences = np.array([first[subject] - best[subject] + margin for subject in first])
    mean = float(differences.mean())
    if len(differences) < 2:
        return Lead(mean, np.nan, np.nan)
    half_width = float(stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences))
    return Lead(mean, mean - half_width, mean + half_width)


def verdicts(claims: Mapping[str, Lead], title: str = "The paper's claim") -> str:
    rows = [[claim, str(own), own.verdict] for claim, own in claims.items()]
    return NOTE + "\n\n" + markdown_table([title, "Lead", "On this data"], rows)
