"""Each activity's first HMM, put together from its units, and which of the states are one and the same."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.decoder.model.lexicon import Pronunciation
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import MAX_STATES, ActivityHmm, first_states
from actdec.decoder.training.data.examples import Examples

_MOST_OWN_STATES = 1024  # of one activity, whose transitions are a square


class Layout(NamedTuple):
    hmm: ActivityHmm
    branches: list[range]  # the states of each alternative
    units: list[tuple[str, int]]  # for each state: its unit, and its place in that


def layouts_of(activities: Sequence[Examples], settings: Settings) -> list[Layout]:
    labels = [each.label for each in activities]
    written, units = settings.lexicon.pronunciations(labels), settings.lexicon.units(labels)
    ways = _checked_ways(labels, settings)
    return [
        _of_units(each.label, ways[each.label], settings)
        if each.label in written or each.label in units
        else whole_layout(each, settings)
        for each in activities
    ]


def whole_layout(examples: Examples, settings: Settings) -> Layout:
    """Of an activity that shares nothing, and so can do with fewer states if its examples are too short."""
    label = examples.label
    hmm = ActivityHmm.flat(label, settings.topology.of(label), settings.states.of(label))
    typical = int(np.median(np.diff(examples.bounds)))
    hmm = ActivityHmm.flat(label, hmm.topology, typical) if typical < hmm.fewest_frames else hmm
    return Layout(hmm, [range(hmm.state_count)], [(label, place) for place in range(hmm.state_count)])


def ties_of(layouts: Sequence[Layout]) -> np.ndarray:
    """For each of their states in turn, the number of the first that is the same."""
    firsts: dict[tuple[str, int], int] = {}
    return np.array([firsts.setdefault(key, n) for n, key in enumerate(key for each in layouts for key in each.units)])


def sharing_groups(layouts: Sequence[Layout]) -> list[list[int]]:
    """The numbers of the activities that must be trained together."""
    owners = np.arange(len(layouts)).repeat(np.diff(first_states(tuple(each.hmm for each in layouts))))
    groups = np.arange(len(layouts))
    for own, other in set(zip(owners, owners[ties_of(layouts)], strict=True)):
        groups[groups == groups[own]] = groups[other]
    return [np.flatnonzero(groups == group).tolist() for group in np.unique(groups)]


def check_lexicon(settings: Settings, labels: Collection[str]) -> None:
    settings.lexicon.check(labels)
    settings.check_labels(labels, units := settings.lexicon.units(labels))
    _checked_ways(labels, settings)
    with_no_states = settings.lexicon.pronunciations(labels).keys() - units
    for name in ("states", "gaussians"):
        for label in sorted(with_no_states & dict(getattr(settings, name).named).keys()):
            raise ActdecError(f"--{name}: {settings.lexicon.source} makes {label!r} of units. Name those in its place.")


def fits_topology(ways: Sequence[Pronunciation], topology: str) -> bool:
    """A set goes round one way, and a posture has no order."""
    return {"cyclic": len(ways) == 1, "ergodic": sum(map(len, ways)) == 1}.get(topology, True)


def _of_units(label: str, ways: Sequence[Pronunciation], settings: Settings) -> Layout:
    topology = settings.topology.of(label)

    def of_unit(unit: str) -> ActivityHmm:
        own = "skip" if topology == "skip" else settings.topology.of(unit)
        return ActivityHmm.flat(label, own, settings.states.of(unit))

    hmm, *others = branches = tuple(reduce(ActivityHmm.then, map(of_unit, way)) for way in ways)
    for count, other in enumerate(others, start=2):
        hmm = hmm.beside(other, 1 / count)
    hmm, firsts = replace(hmm, topology=topology), first_states(branches).tolist()
    return Layout(
        ActivityHmm.flat(label, topology, hmm.state_count) if hmm.sustained else hmm,
        list(map(range, firsts, firsts[1:])),
        [(unit, place) for way in ways for unit in way for place in range(settings.states.of(unit))],
    )


def _checked_ways(labels: Collection[str], settings: Settings) -> dict[str, list[Pronunciation]]:
    """Of every activity."""
    written = settings.lexicon.pronunciations(labels)
    ways = {label: written.get(label, [(label,)]) for label in labels}
    counts = {label: sum(settings.states.of(unit) for way in own for unit in way) for label, own in ways.items()}
    if (total := sum(counts.values())) >= MAX_STATES:  # the garbage model takes one
        raise ActdecError(
            f"the activities would have {total} states, and the limit is {MAX_STATES - 1:,}. Lower --states."
        )
    for label, own in ways.items():
        if counts[label] > _MOST_OWN_STATES:
            raise ActdecError(
                f"--lexicon: {label!r} would have {counts[label]} states, and the limit is {_MOST_OWN_STATES:,}. "
                "Give it fewer lines or units, or lower --states."
            )
        if not fits_topology(own, topology := settings.topology.of(label)):
            raise ActdecError(
                f"--topology: {label!r} cannot be {topology}, since {settings.lexicon.source} gives it several "
                f"{'lines' if topology == 'cyclic' else 'units'}. Keep one, or give --topology '{label}=left-right'."
            )
    return ways
