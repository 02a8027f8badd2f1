"""Clusters by average linkage, of any number of items."""

from collections.abc import Callable

import numpy as np

Distances = Callable[[np.ndarray, np.ndarray], np.ndarray]  # between the items of two lists of numbers, as a matrix
_MOST_LINKED = 2000  # items at a time, since linkage compares every pair


def clusters(count: int, distances: Distances, most_distance: float) -> list[list[int]]:
    """The items of each. Of very many, an even sample is linked, and the others join the cluster that is nearest.

    Those that are near none go through the same again.
    """
    found, left = [], np.arange(count)
    while len(left):
        sample = left[:: -(-len(left) // _MOST_LINKED)]
        members = _linked(distances(sample, sample), most_distance)
        own = [sample[rows].tolist() for rows in members]
        others, unlike = np.setdiff1d(left, sample), []
        for start in range(0, len(others), _MOST_LINKED):
            items = others[start : start + _MOST_LINKED]
            to_sample = distances(items, sample)
            to_clusters = np.column_stack([to_sample[:, rows].mean(axis=1) for rows in members])
            is_near = to_clusters.min(axis=1) <= most_distance
            for item, nearest in zip(items[is_near].tolist(), to_clusters[is_near].argmin(axis=1), strict=True):
                own[nearest].append(item)
            unlike += items[~is_near].tolist()
        found += own
        left = np.array(unlike, int)
    return found


def _linked(distances: np.ndarray, most_distance: float) -> list[np.ndarray]:
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(distances) == 1:
        return [np.array([0])]
    pairs = np.maximum(0, distances[np.triu_indices(len(distances), 1)])
    numbers = fcluster(linkage(pairs, "average"), most_distance, "distance")
    return [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
