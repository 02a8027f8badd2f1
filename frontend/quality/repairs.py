"""The faults that a channel may have, each with the profiles as they would be without it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from actdec.frontend.quality.profile import Profiles
from actdec.frontend.quality.reference import Reference

_UNITS_RATIO = 4.0  # people and exercises differ by less; the closest units, g and m/s2, by more
_BELOW_REST_RATIO, _LEAST_SPREAD_SHARE = 0.005, 0.4
_AXES = 3  # neighbouring channels that may be one sensor, and share their units
_SWAP_GAIN = 4.0  # squared deviations, of the channels' middle levels and spreads


class Repair(NamedTuple):
    finding: str
    channels: list[int]
    repaired: Profiles
    is_symmetry: bool = False  # then it may also turn one healthy movement into another
    is_evident: bool = False  # no movement could explain it


def repairs(own: Profiles, reference: Reference, alike: np.ndarray, names: Sequence[str]) -> Iterator[Repair]:
    """`alike` are the rows of the reference from which to take what is usual."""
    levels, spreads = reference.levels[alike], reference.spreads[alike]
    is_moving = 2 * reference.are_moving(own.spreads).sum() > len(own.spreads)
    yield from _of_units(own, levels, spreads, names, is_moving)
    if is_moving:  # a device at rest may lie in any way
        yield from _of_reversals(own, names)
        yield from _of_offsets(own, levels, reference.usual_spreads, names)
        yield from _of_swaps(own, reference, alike, names)


def _of_reversals(own: Profiles, names: Sequence[str]) -> Iterator[Repair]:
    for i, name in enumerate(names):
        yield Repair(f"channel {name!r} looks reversed", [i], _scaled(own, [i], -1.0), True)
        for j in range(i + 1, min(i + _AXES, len(names))):  # a sensor that is worn the other way round
            yield Repair(f"channels {name!r} and {names[j]!r} look reversed", [i, j], _scaled(own, [i, j], -1.0), True)


def _of_units(
    own: Profiles, levels: np.ndarray, spreads: np.ndarray, names: Sequence[str], is_moving: bool
) -> Iterator[Repair]:
    """A gain on a group of channels. It scales their whole power or, in counts from an ADC, only their variance."""
    own_variances, usual_variances = own.spreads.astype(float) ** 2, spreads.astype(float) ** 2
    own_powers = own_variances + own.levels.astype(float) ** 2
    usual_powers = usual_variances + levels.astype(float) ** 2
    groups = list(_sensors(len(names)))  # the single channels come first, so a channel's number is also its group's
    spread_ratios = _ratios(own_variances, usual_variances, groups, percentile=90)
    for keeps_level in (False, True):
        own_squares, usual_squares = (own_variances, usual_variances) if keeps_level else (own_powers, usual_powers)
        ratios = _ratios(own_squares, usual_squares, groups)
        for group, ratio, spread_ratio in zip(groups, ratios.tolist(), spread_ratios.tolist(), strict=True):
            if max(ratio, 1 / ratio) <= _UNITS_RATIO or not _all_share(ratio, ratios[group]):
                continue
            is_evident = not keeps_level and _is_steady(usual_squares[:, group])
            if not is_evident and np.log(spread_ratio) / np.log(ratio) < _LEAST_SPREAD_SHARE:
                continue  # units would change the largest movements too; another electrode's offset does not
            is_below_any_rest = not keeps_level and len(group) > 1 and ratio < _BELOW_REST_RATIO
            if is_moving or is_evident or is_below_any_rest:  # otherwise little movement is only rest
                repaired = _scaled(own, group, 1 / ratio)
                repaired = replace(repaired, levels=own.levels) if keeps_level else repaired
                finding = _units_finding([names[channel] for channel in group], ratio)
                yield Repair(finding, group, repaired, is_evident=is_evident)


def _all_share(group_ratio: float, channel_ratios: np.ndarray) -> bool:
    """Whether each channel is clearly off in the same direction as its group."""
    return bool((np.log(channel_ratios) * np.sign(np.log(group_ratio)) > np.log(_UNITS_RATIO) / 4).all())


def _is_steady(powers: np.ndarray) -> bool:
    """Whether a sensor's magnitude is much the same whatever the wearer does, as gravity makes an accelerometer's."""
    low, high = np.percentile(powers.sum(axis=1), [5, 95]) ** 0.5
    return powers.shape[1] >= _AXES and bool(high < _UNITS_RATIO * low)


def _sensors(width: int) -> Iterator[list[int]]:
    for size in sorted({1, min(_AXES, width), width}):
        yield from (list(range(first, first + size)) for first in range(width - size + 1))


def _units_finding(names: list[str], ratio: float) -> str:
    listed = ", ".join(map(repr, names)) if len(names) <= _AXES else f"{names[0]!r} to {names[-1]!r}"
    subject = f"channel {listed} varies" if len(names) == 1 else f"channels {listed} vary"
    causes = "other units (see --sensor-units and --scale), or a faulty sensor"
    return f"{subject} {float(f'{ratio:.2g}'):g} times as much as usual: {causes}"


def _of_offsets(own: Profiles, levels: np.ndarray, spreads: np.ndarray, names: Sequence[str]) -> Iterator[Repair]:
    found, (low, usual, high) = np.median(own.levels, axis=0), np.percentile(levels, [1, 50, 99], axis=0)
    # Only far beyond all that was seen: within it, the level is a matter of posture.
    margins = np.maximum(3 * spreads, high - low)
    for channel in np.flatnonzero((found < low - margins) | (found > high + margins)).tolist():
        shift = (np.arange(len(names)) == channel) * (usual - found)
        finding = f"channel {names[channel]!r} lies around {found[channel]:.4g}, not {usual[channel]:.4g}"
        yield Repair(f"{finding}: tilted or offset", [channel], replace(own, levels=own.levels + shift))


def _of_swaps(own: Profiles, reference: Reference, alike: np.ndarray, names: Sequence[str]) -> Iterator[Repair]:
    width = len(names)
    levels, spreads = np.median(own.levels, axis=0), np.median(own.spreads, axis=0)
    # Epoch i of these has the middle of channel i in every channel.
    as_each = Profiles(np.tile(levels[:, None], width), np.tile(spreads[:, None], width), np.zeros((width,) * 3))
    gaps = reference.points_of(as_each) - np.median(reference.points[:, alike], axis=1)[:, None]
    costs = gaps[:width] ** 2 + gaps[width : 2 * width] ** 2
    for i, j in combinations(range(width), 2):
        if costs[i, i] + costs[j, j] > max(_SWAP_GAIN, 2 * (costs[i, j] + costs[j, i])):
            order = np.arange(width)
            order[[i, j]] = j, i
            swapped = Profiles(own.levels[:, order], own.spreads[:, order], own.correlations[:, order][:, :, order])
            yield Repair(f"channels {names[i]!r} and {names[j]!r} look swapped", [i, j], swapped, True)


def _scaled(own: Profiles, group: list[int], gain: float) -> Profiles:
    gains = np.ones(own.levels.shape[1], np.float32)
    gains[group] = gain
    correlations = own.correlations * np.sign(np.outer(gains, gains)) if gain < 0 else own.correlations
    return Profiles(own.levels * gains, own.spreads * abs(gains), correlations)


def _ratios(
    own_squares: np.ndarray, usual_squares: np.ndarray, groups: list[list[int]], percentile: float = 50
) -> np.ndarray:
    """For each group of channels, the own size of their vector to the usual one; 1 where either is zero."""
    own, usual = (
        np.percentile([squares[:, group].sum(axis=1) for group in groups], percentile, axis=1)
        for squares in (own_squares, usual_squares)
    )
    return np.divide(own, usual, out=np.ones(len(groups)), where=(own != 0) & (usual != 0)) ** 0.5
