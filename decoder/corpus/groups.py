"""Sets of other exercise, grouped with their like."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from actdec.base.linkage import clusters
from actdec.decoder.corpus.records import Segment

LEAST_COSINE = 0.7  # two groups are joined while their sets' vectors have at least this mean cosine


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
        distances = partial(_cosine_distances, np.nan_to_num(vectors))
        groups += [[places[row] for row in rows] for rows in clusters(len(places), distances, 1 - LEAST_COSINE)]
    return groups


def _cosine_distances(vectors: np.ndarray, some: np.ndarray, others: np.ndarray) -> np.ndarray:
    return 1 - vectors[some] @ vectors[others].T
