"""Which of a recording's channels are accelerometers, where no model says so."""

from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.names import are_default
from actdec.frontend.recording import Recording
from actdec.frontend.signal.gravity import shown_throughout
from actdec.frontend.signal.sensors import (
    ACCELERATION,
    GRAVITY,
    LINEAR,
    UNKNOWN,
    Triad,
    find_triads,
    stated_units,
    triads_by_sensor,
)
from actdec.frontend.signal.units import UNITS

_MOST_NAMED = 8  # channels, in a message
_LEAST_STEADY_SHARE = 0.2  # of the vectors' length. Movement alone averages out, and gravity does not
_MOST_OFF_MIDDLE = 0.55  # as a share of the middle, since 1 g is at most half of a converter's range on either side


class NoAccelerometer(ActdecError):
    """Or none that is quick enough."""


class Accelerometer(NamedTuple):
    columns: tuple[int, int, int]
    zero: float  # what it reads for no acceleration
    gravity: float  # roughly what it reads for 1 g
    has_others: bool = False  # its sensor gives further accelerations, which may hold the gravity that it lacks


def find_accelerometers(recording: Recording, opening: np.ndarray) -> list[Accelerometer]:
    """One for each sensor. `opening` is the recording's first rows, whose gravity tells where the names do not."""
    units = [each.name for each in stated_units(recording)]
    triads = find_triads(recording.channels, units)
    named = [each for each in triads if each.quantity == ACCELERATION and each.variant != GRAVITY]
    chosen = [min(own, key=lambda each: each.variant == LINEAR).columns for own in triads_by_sensor(named).values()]
    if not (chosen := chosen or _unnamed(recording, opening, triads)):
        shown = ", ".join(recording.channels[:_MOST_NAMED]) + ", ..." * (len(recording.channels) > _MOST_NAMED)
        raise NoAccelerometer(
            f"{recording.origin}: has no three-axis accelerometer among its channels ({shown}), and the built-in "
            "finder needs one. If three of them are one, call them acc_x, acc_y and acc_z with --names. Otherwise "
            "mark some sets with `actdec report` and use `actdec train`, which takes any sensor, or list the active "
            "stretches with `actdec detect`."
        )
    by_sensor = triads_by_sensor([each for each in triads if each.quantity == ACCELERATION]).values()
    with_others = {each.columns for own in by_sensor if len(own) > 1 for each in own}
    found = (_measured(recording, columns, opening[:, columns], units[columns[0]]) for columns in chosen)
    return [each._replace(has_others=each.columns in with_others) for each in found]


def _unnamed(recording: Recording, opening: np.ndarray, triads: list[Triad]) -> list[tuple[int, int, int]]:
    """Any three in a row that show gravity. If a recording has only three bare channels, they need not show it."""
    taken = {column for each in triads for column in each.columns}
    possible = [each.columns for each in triads if each.quantity == UNKNOWN]
    in_threes = [(first, first + 1, first + 2) for first in range(0, len(recording.channels) - 2, 3)]
    possible += [columns for columns in in_threes if taken.isdisjoint(columns)]
    if shown := [columns for columns in possible if shown_throughout(opening[:, columns], recording.rate_hz)]:
        return shown
    is_bare = are_default(recording.channels) or any(not each.sensor for each in triads)
    if len(recording.channels) == 3 and possible and is_bare:
        vectors = np.nan_to_num(opening)
        if np.linalg.norm(vectors.mean(axis=0)) < _LEAST_STEADY_SHARE * np.linalg.norm(vectors, axis=1).mean():
            recording.say_once(f"{', '.join(recording.channels)} show no gravity, but are taken for an accelerometer.")
        return possible
    return []


def _measured(recording: Recording, columns: tuple[int, int, int], vectors: np.ndarray, unit: str) -> Accelerometer:
    if unit:
        return Accelerometer(columns, 0.0, 1 / UNITS[unit].size)
    vectors, zero = vectors[np.isfinite(vectors).all(axis=1) & vectors.any(axis=1)], 0.0
    if not len(vectors):
        return Accelerometer(columns, zero, 1.0)
    # The counts of a converter without a sign lie around the middle of its range, on all three axes.
    middle = 2.0 ** round(np.log2(np.abs(vectors).mean()))
    if (
        np.abs(vectors.mean(axis=0) / middle - 1).max() < _MOST_OFF_MIDDLE
        and vectors.min() >= 0
        and not (vectors % 1).any()
    ):
        zero, names = middle, ", ".join(recording.channels[column] for column in columns)
        recording.say_once(f"{names} look like counts without a sign, so {middle:g} is taken for their zero.")
    return Accelerometer(columns, zero, float(np.median(np.linalg.norm(vectors - zero, axis=1))) or 1.0)
