"""Sets of other exercise, grouped with their like."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from actdec.decoder.corpus.records import Segment

LEAST_COSINE = 0.7  # two groups are joined while their sets' vectors have at least this mean cosine
_MOST_LINKED = 2000  # sets at a time, since linkage compares every pair


def grouped(*runs: Mapping[str, Iterable[Segment]]) -> dict[str, list[Segment]]:
    """The runs' segments by recording, with the groups of other exercise numbered from 1, the largest first.

    A run is what one model decoded. No group spans two runs, since their vectors cannot be compared.
    Sets that have been grouped before stay together.
    """
    joined: dict[str, list[Segment]] = {}
    groups: list[list[tuple[str, int]]] = []  # each set's recording, and its index there
    for run in runs:
        own = {name: list(segments) for name, segments in run.items()}
        groups += [[(name, len(joined.get(name, ())) + i) for name, i in group] for group in _groups_in(own)]
        for name, segments in own.items():
            joined.setdefault(name, []).extend(segments)
    for number, group in enumerate(sorted(groups, key=lambda group: (-len(group), min(group))), start=1):
        for name, index in group:
            joined[name][index] = replace(joined[name][index], group=number)
    return joined


def other_and_rest(segments: Sequence[Segment]) -> tuple[list[Segment], list[Segment]]:
    """A group marks other exercise. The label does not, since a study may have one of that name."""
    return [each for each in segments if each.group is not None], [each for each in segments if each.group is None]


def _groups_in(run: Mapping[str, Sequence[Segment]]) -> list[list[tuple[str, int]]]:
    numbered, by_size = defaultdict(list), defaultdict(list)
    for name in sorted(run):
        for index, segment in enumerate(run[name]):
            if segment.group:
                numbered[segment.group].append((name, index))
            elif segment.group == 0:
                by_size[len(segment.vector)].append((name, index))
    groups = list(numbered.values())
    for places in by_size.values():
        vectors = np.array([run[name][index].vector for name, index in places], np.float32)
        groups += [[places[row] for row in rows] for rows in _clusters(np.nan_to_num(vectors))]
    return groups


def _clusters(vectors: np.ndarray) -> list[list[int]]:
    """The rows of each. Of very many, an even sample is linked, and the others join the cluster that is most like them.

    Those that are like none go through the same again.
    """
    clusters, left = [], np.arange(len(vectors))
    while len(left):
        sample = left[:: -(-len(left) // _MOST_LINKED)]
        own = [sample[rows].tolist() for rows in _linked(vectors[sample])]
        means = np.array([vectors[rows].mean(axis=0) for rows in own])  # a product with one is a mean cosine
        others, unlike = np.setdiff1d(left, sample), []
        for start in range(0, len(others), _MOST_LINKED):
            rows = others[start : start + _MOST_LINKED]
            cosines = vectors[rows] @ means.T
            is_like = cosines.max(axis=1) >= LEAST_COSINE
            for row, nearest in zip(rows[is_like], cosines[is_like].argmax(axis=1), strict=True):
                own[nearest].append(row)
            unlike += rows[~is_like].tolist()
        clusters += own
        left = np.array(unlike)
    return clusters


def _linked(vectors: np.ndarray) -> list[np.ndarray]:
    """The rows of each cluster, by average linkage."""
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(vectors) == 1:
        return [np.array([0])]
    distances = np.maximum(0, 1 - vectors @ vectors.T)[np.triu_indices(len(vectors), 1)]
    numbers = fcluster(linkage(distances, "average"), 1 - LEAST_COSINE, "distance")
    return [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
