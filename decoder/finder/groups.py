"""Sorts the sets that were found into groups of one movement each, and gives them their labels."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from actdec.base.linkage import clusters
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.unnamed import group_label
from actdec.decoder.finder.likeness import SAME_EXERCISE, Movements, distances, in_phase
from actdec.decoder.finder.repetitions import PHASES
from actdec.decoder.finder.wearing import worn_alike

_LONGEST_BREAK_S = 1800.0  # within a session. After a longer one, the sensor may have been put on another way
_CLOSE, _LOOSE, _SCALING_POWER = 0.3, 0.6, 0.4  # of the distance to a set's two nearest neighbours
_MOST_NEIGHBOURS = 100  # among which those are sought, or a year's sets would all have close ones
_MOST_REMEMBERED = 20  # sets of each group, in a live stream


class Groups(NamedTuple):
    segments: dict[str, list[Segment]]  # by recording
    mean_repetitions: dict[str, list[list[float]]]  # by label, of the sensor that moves most


class _Set(NamedTuple):
    recording: str
    place: int  # among its segments
    session: int  # counted through the recordings
    segment: Segment


def group_sets(found: Mapping[str, Sequence[Segment]], people: Iterable[Sequence[str]]) -> Groups:
    """`people` lists each one's recordings. No group spans two people, and no two groups share a label.

    A person's groups are numbered as they first occur, so that a later day seldom changes the labels of earlier ones.
    """
    groups = Groups({name: list(own) for name, own in found.items()}, {})
    for recordings in people:
        by_sensors = defaultdict(list)
        for each in _sets_in({name: found[name] for name in recordings}):
            by_sensors[len(each.segment.vector)].append(each)
        for members, movements in (group for sets in by_sensors.values() for group in _groups_among(sets)):
            label = group_label(len(groups.mean_repetitions) + 1)
            groups.mean_repetitions[label] = _mean_repetition(movements)
            for each in members:
                groups.segments[each.recording][each.place] = replace(each.segment, label=label)
    return groups


class LiveGroups:
    """Labels each set as it comes, by the earlier ones. The sensor is taken to stay as it is."""

    def __init__(self) -> None:
        self._latest: dict[str, Movements] = {}

    @property
    def mean_repetitions(self) -> dict[str, list[list[float]]]:
        return {label: _mean_repetition(own) for label, own in self._latest.items()}

    def labelled(self, segment: Segment) -> Segment:
        movement = _movements([segment])
        apart = {label: distances(movement, own).mean() for label, own in self._latest.items()}
        if apart and min(apart.values()) <= SAME_EXERCISE:
            label = min(apart, key=apart.__getitem__)
            self._latest[label] = Movements.joined([self._latest[label], movement])[-_MOST_REMEMBERED:]
        else:
            self._latest[label := group_label(len(self._latest) + 1)] = movement
        return replace(segment, label=label)


def _mean_repetition(movements: Movements) -> list[list[float]]:
    sensors = in_phase(movements.means, movements.means[0]).mean(axis=0).reshape(PHASES, -1, 3)
    return sensors[:, sensors.var(axis=0).sum(axis=1).argmax()].round(3).tolist()


def _sets_in(found: Mapping[str, Sequence[Segment]]) -> Iterable[_Set]:
    session = 0
    for name, own in found.items():
        for index, segment in enumerate(own):
            session += not index or segment.onset_s - own[index - 1].end_s > _LONGEST_BREAK_S
            yield _Set(name, index, session, segment)


def _groups_among(sets: Sequence[_Set]) -> Iterable[tuple[list[_Set], Movements]]:
    sessions = [_movements([each.segment for each in own]) for _, own in groupby(sets, lambda each: each.session)]
    movements = Movements.joined(worn_alike(sessions))
    scales = _local_scales(movements)

    def scaled_distances(some: np.ndarray, others: np.ndarray) -> np.ndarray:
        return distances(movements[some], movements[others]) / np.outer(scales[some], scales[others])

    for rows in sorted(clusters(len(sets), scaled_distances, SAME_EXERCISE), key=min):
        yield [sets[row] for row in rows], movements[np.array(rows)]


def _local_scales(movements: Movements) -> np.ndarray:
    """Under 1 for a set with very close neighbours. Two exercises that are each done so evenly differ by little."""
    sample = np.arange(len(movements))[:: -(-len(movements) // _MOST_NEIGHBOURS)]
    apart = np.pad(distances(movements, movements[sample]), ((0, 0), (0, 2)), constant_values=np.inf)
    apart[sample, np.arange(len(sample))] = np.inf
    nearest = np.sort(apart, axis=1)[:, :2].mean(axis=1)
    return (nearest.clip(_CLOSE, _LOOSE) / _LOOSE) ** _SCALING_POWER


def _movements(segments: Sequence[Segment]) -> Movements:
    periods_s = [np.median(np.diff(each.repetition_spans_s)) for each in segments]
    return Movements(np.reshape([each.vector for each in segments], (len(segments), PHASES, -1)), np.array(periods_s))
