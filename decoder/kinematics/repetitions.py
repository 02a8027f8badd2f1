"""Where a set's repetitions begin and end: in the resting pose, on either side of each of its excursions."""

from collections.abc import Sequence
from itertools import compress, pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from actdec.base.compiled import kernel
from actdec.base.runs import runs_of
from actdec.decoder.kinematics.rotations import angles_deg, unit_vectors
from actdec.decoder.kinematics.tracks import LEAST_RANGE_DEG

_SMOOTHING, _SLACK = 0.02, 0.25  # shares of a repetition's length
_AT_REST = 0.04  # of the way to the far end
_CLEARLY_FURTHER = 2.0  # a ratio of distances
_MOST_MISCOUNTED = 0.25  # of the count
_CLEAR_GAP = 0.5  # the next excursion is at most so large, beside the smallest that is a repetition

Span = tuple[int, int]


def spans_at_rest(poses: np.ndarray, given: Sequence[Span], *, is_placed: bool) -> list[Span] | None:
    """None if the excursions are not clear. Unless the `given` spans are placed, they only say about how many."""
    count, length = len(given), float(np.median([stop - start for start, stop in given]))
    slack = round(_SLACK * length) if is_placed else 0
    first, last = max(0, given[0][0] - slack), min(len(poses), given[-1][1] + slack)
    if length < 1 / _SLACK:
        return None
    poses = gaussian_filter1d(poses[first:last], _SMOOTHING * length, axis=0, mode="nearest")
    edges = (np.array(given if is_placed else [(first, last)]) - first).clip(max=len(poses) - 1)
    leeway = 0 if is_placed else max(1, int(_MOST_MISCOUNTED * count))
    courses_deg = [angles_deg(unit_vectors(rest), unit_vectors(poses)) for rest in _resting_poses(poses, edges)]
    _, peaks, course_deg = max(
        ((*_excursions(each, count, leeway), each) for each in courses_deg), key=lambda found: found[0]
    )
    if not len(peaks):
        return None
    valleys = [_Valley(course_deg, *ends) for ends in pairwise([None, *peaks.tolist(), None])]
    spans = [(before.leaving, after.arriving) for before, after in pairwise(valleys)]
    if is_placed:
        if not all(start < peak < stop for (start, stop), peak in zip(edges, peaks, strict=True)):
            return None
        spans = [
            (start if before.rests_at(start) else before.leaving, stop if after.rests_at(stop) else after.arriving)
            for (start, stop), (before, after) in zip(edges.tolist(), pairwise(valleys), strict=True)
        ]
        spans = [(max(start, end), stop) for (_, end), (start, stop) in pairwise([(0, 0), *spans])]
    return [(first + start, first + stop) for start, stop in spans]


def _resting_poses(poses: np.ndarray, edges: np.ndarray) -> list[np.ndarray]:
    """The pose at the edges, which is right if the sides alternate, and each end of the movement that may be meant."""
    at_edges = np.median(poses[edges.ravel()], axis=0)
    along = poses @ np.linalg.eigh(np.cov(poses.T))[1][:, -1]
    low, high = np.percentile(along, [5, 95])
    ends = poses[along <= low].mean(axis=0), poses[along >= high].mean(axis=0)
    distances = np.linalg.norm(np.array(ends) - at_edges, axis=1)
    return [at_edges, *compress(ends, distances <= _CLEARLY_FURTHER * distances.min())]


def _excursions(course_deg: np.ndarray, count: int, leeway: int) -> tuple[float, np.ndarray]:
    """How clearly about `count` peaks stand out from the others, and those peaks."""
    # Peaks of the very same height, as of a coarse sensor, would each be as prominent as the whole excursion.
    prominences_deg = prominences(course_deg + np.linspace(0, 1e-6, len(course_deg)))
    peaks = np.flatnonzero(prominences_deg >= LEAST_RANGE_DEG / 2)
    order = np.argsort(-prominences_deg[peaks])
    sizes_deg = np.append(prominences_deg[peaks[order]], 0)
    gaps_deg = {
        number: (sizes_deg[number - 1] - sizes_deg[number]) * (2 if number == count else 1)
        for number in range(max(1, count - leeway), min(count + leeway, len(peaks)) + 1)
        if sizes_deg[number] <= _CLEAR_GAP * sizes_deg[number - 1]
    }
    best = max(gaps_deg, key=gaps_deg.__getitem__, default=0)
    return gaps_deg.get(best, 0.0), np.sort(peaks[order[:best]])


@kernel
def prominences(values: np.ndarray) -> np.ndarray:
    """Of each peak, and 0 elsewhere. scipy.signal has the same, but importing it would add half a second."""
    found = np.zeros(len(values))
    for peak in range(1, len(values) - 1):
        if values[peak - 1] < values[peak] > values[peak + 1]:
            found[peak] = np.inf
            for step in (-1, 1):
                row, lowest = peak, values[peak]
                while 0 <= row < len(values) and values[row] <= values[peak]:
                    row, lowest = row + step, min(lowest, values[row])
                found[peak] = min(found[peak], values[peak] - lowest)
    return found


class _Valley:
    """The stretch between two peaks, or between one and an end of the set."""

    def __init__(self, course_deg: np.ndarray, before: int | None, after: int | None) -> None:
        self._start, peaks = before or 0, [each for each in (before, after) if each is not None]
        own = course_deg[self._start : after]
        shares = (own - own.min()) / (course_deg[peaks].min() - own.min())
        self._is_at_rest = shares <= _AT_REST
        rests, (near, last_near) = runs_of(self._is_at_rest), np.flatnonzero(shares <= 0.5)[[0, -1]]
        arrived, left = rests[0][0], rests[-1][1] - 1
        # A move's gentle beginning and end lie within the resting pose.
        arriving = min(2 * arrived - near, len(own) if after is None else (arrived + left) // 2)
        leaving = max(2 * left - last_near, 0 if before is None else (arrived + left) // 2)
        self.arriving, self.leaving = int(self._start + arriving), int(self._start + leaving)

    def rests_at(self, row: int) -> bool:
        return 0 <= row - self._start < len(self._is_at_rest) and bool(self._is_at_rest[row - self._start])
