"""The best spans of cells for a list of sets, in their order. A set that fits nowhere is left out, and shifts no other.

With best[i, t] the most that the first i sets can gain in the first t cells:

    best[i, t] = max(best[i, t - 1], best[i - 1, t], max over lengths d of best[i - 1, t - d] + gain of set i there)

Only cells that lie in some span of positive gain are visited and kept, so the time between the sessions of a long
recording costs next to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from actdec.base.compiled import kernel


@dataclass(frozen=True, eq=False)
class Evidence:
    """For the sets of one kind: the running sum of their gain, at each edge between cells that a set could cover."""

    edges: np.ndarray
    sums: np.ndarray
    set_cost: float

    @classmethod
    def of(cls, gains: np.ndarray, set_cost: float) -> "Evidence":
        sums = np.append(0.0, np.cumsum(gains))
        most_across = np.maximum.accumulate(sums[::-1])[::-1] - np.minimum.accumulate(sums)
        edges = np.flatnonzero(most_across > set_cost)
        return cls(edges, sums[edges], set_cost)


Options = Sequence[tuple[int, Evidence]]  # each length in cells that a set may have, and what it gains at that length


class _Choices(NamedTuple):
    """A row of the table: each span of its set is the best from its stop to the next. An empty one leaves it out."""

    stops: np.ndarray
    lengths: np.ndarray


def best_spans(sets: Sequence[Options], cell_count: int) -> list[tuple[int, int] | None]:
    """For each set, its first cell and the one after its last, or None."""
    is_kept = np.arange(cell_count + 1) == 0
    for evidence in (distinct := {evidence for options in sets for _, evidence in options}):
        is_kept[evidence.edges] = True
    edges = np.flatnonzero(is_kept)  # the table's columns
    columns = {evidence: np.searchsorted(edges, evidence.edges) for evidence in distinct}
    best, rows = np.zeros(len(edges)), []
    for options in sets:
        ending, lengths = best.copy(), np.zeros(len(edges), np.int32)
        for length, own in options:
            _try_length(length, own.edges, own.sums, own.set_cost, columns[own], best, ending, lengths)
        best = np.maximum.accumulate(ending)
        rows.append(_choices(edges, lengths, np.flatnonzero(ending == best)))
    return _traced_back(rows, cell_count)


@kernel
def _try_length(
    length: int,
    edges: np.ndarray,
    sums: np.ndarray,
    set_cost: float,
    columns: np.ndarray,
    best: np.ndarray,
    ending: np.ndarray,
    lengths: np.ndarray,
) -> None:
    """Updates `ending` and `lengths`: the best total with a set that ends in each column, and that set's length."""
    for stop in range(length, len(edges)):
        start = stop - length
        if sums[stop] - sums[start] > set_cost and edges[stop] - edges[start] == length:
            total = best[columns[start]] + sums[stop] - sums[start] - set_cost
            if total > ending[columns[stop]]:
                ending[columns[stop]], lengths[columns[stop]] = total, length


def _choices(edges: np.ndarray, lengths: np.ndarray, records: np.ndarray) -> _Choices:
    is_placed = lengths[records] > 0
    changes = records[is_placed | np.append(True, is_placed[:-1])]
    return _Choices(edges[changes], lengths[changes])


def _traced_back(rows: Sequence[_Choices], cell: int) -> list[tuple[int, int] | None]:
    spans: list[tuple[int, int] | None] = []
    for row in reversed(rows):
        index = np.searchsorted(row.stops, cell, side="right") - 1
        stop, length = int(row.stops[index]), int(row.lengths[index])
        spans.append((stop - length, stop) if length else None)
        cell = stop - length if length else cell
    return spans[::-1]
