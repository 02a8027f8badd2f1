"""Bringing a recording to the channels and the rate that a model expects."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from actdec.base.errors import ActdecError
from actdec.base.names import are_default, folded
from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.sensors import ACCELERATION, LINEAR, UNKNOWN, Triad, find_triads, stated_units
from actdec.frontend.timing.fuse import names_by_place
from actdec.frontend.timing.resample import resample

_SAME_SIGNAL = ("", "low noise", "wide range")  # these variants differ only in their precision

Triads = Sequence[tuple[int, ...]]  # the places of each one's x, y and z


class Match(NamedTuple):
    indices: list[int]  # of each wanted channel in the recording
    note: str = ""  # what was assumed


def match_channels(
    source: Recording, wanted: Sequence[str], units: Sequence[str] | None = None, with_gravity: Triads = ()
) -> list[int]:
    """As `find_channels`, and tells the user what was assumed."""
    indices, note = find_channels(source, wanted, units, with_gravity)
    if note:
        source.say_once(note)
    return indices


def find_channels(
    source: Recording, wanted: Sequence[str], units: Sequence[str] | None = None, with_gravity: Triads = ()
) -> Match:
    """By name, then by what the names mean, and without names by position.

    `units` are the wanted channels', as far as they are known. With None, the caller will convert nothing, so names
    that state different units do not match. For the wanted triads `with_gravity`, the caller will look at the values,
    so a name need not promise gravity.
    """
    found = source.channels
    index_of = {folded(name): index for names in (names_by_place(source), found) for index, name in enumerate(names)}
    indices = {place: index_of[folded(name)] for place, name in enumerate(wanted) if folded(name) in index_of}
    # A default name is only a position, and says nothing once the number of columns differs.
    unnamed = are_default(found) or are_default(wanted)
    if unnamed and len(found) == len(wanted) != len(indices):
        order = ", ".join(found if are_default(wanted) else wanted)
        note = f"channels without names are matched by position: {order}. If that is wrong, use --names."
        return Match(list(range(len(found))), note)
    by_meaning = _by_meaning(source, wanted, units, indices, with_gravity) if len(indices) < len(wanted) else {}
    indices |= by_meaning
    missing = [name for place, name in enumerate(wanted) if place not in indices]
    if missing or (unnamed and len(found) != len(wanted)):
        cause = f"has no channel {', '.join(missing)}" if missing else f"has {len(found)} channels, not {len(wanted)}"
        raise ActdecError(
            f"{source.origin}: {cause}. Wanted: {', '.join(wanted)}. Found: {', '.join(found)}. "
            "Name the file's columns with --names, or pick them with --channels; if each sensor has its own file, "
            "use --fuse."
        )
    note = f"{_listed(found, by_meaning.values())} are taken for {_listed(wanted, by_meaning)}." if by_meaning else ""
    return Match([indices[place] for place in range(len(wanted))], note)


def _by_meaning(
    source: Recording, wanted: Sequence[str], units: Sequence[str] | None, taken: dict[int, int], with_gravity: Triads
) -> dict[int, int]:
    """Wanted triads that the source spells otherwise: for each of their channels, the source's."""
    own = find_triads(source.channels, [unit.name for unit in stated_units(source)])
    free = [triad for triad in own if not set(triad.columns) & set(taken.values())]
    triads, matched = find_triads(wanted, units or ()), dict[int, int]()
    for triad in (each for each in triads if not set(each.columns) & set(taken)):
        is_sole = sum(_kind(other) == _kind(triad) for other in triads) == 1
        goes_by_values = triad.columns in with_gravity and _kind(triad) == (ACCELERATION, "")
        fitting = [
            other
            for other in free
            if (_kind(other) == _kind(triad) or (goes_by_values and _kind(other) == (ACCELERATION, LINEAR)))
            and (other.sensor == triad.sensor or (is_sole and _may_sit_alike(triad, other)))
            and (units is not None or "" in (triad.unit, other.unit) or triad.unit == other.unit)
        ]
        ranks = [
            (
                _kind(other) != _kind(triad),
                other.quantity == UNKNOWN,
                other.sensor != triad.sensor,
                other.variant != triad.variant,
            )
            for other in fitting
        ]
        best = [other for other, rank in zip(fitting, ranks, strict=True) if rank == min(ranks)]
        if len(best) > 1 and not (goes_by_values and len({(each.sensor, each.variant) for each in best}) == 1):
            choices = " or ".join(repr(",".join(source.channels[c] for c in other.columns)) for other in best)
            raise ActdecError(
                f"{source.origin}: several of its sensors could be {_listed(wanted, triad.columns)}. Give --channels "
                f"{choices}, followed by any other channels that are needed; in a manifest, the column `channels`."
            )
        if best:
            matched |= zip(triad.columns, best[0].columns, strict=True)
            free.remove(best[0])
    return matched


def _kind(triad: Triad) -> tuple[str, str]:
    """A triad that does not say what it measures is most often an accelerometer's."""
    return triad.quantity or ACCELERATION, "" if triad.variant in _SAME_SIGNAL else triad.variant


def _may_sit_alike(first: Triad, second: Triad) -> bool:
    """`acc_x` may be `wrist_acc_x`, but `ankle_acc_x` is not, and `knee_x` may be a marker."""
    plain, placed = sorted((first, second), key=lambda triad: triad.sensor)
    return not plain.sensor and placed.quantity != UNKNOWN


def _listed(names: Sequence[str], indices: Iterable[int]) -> str:
    return ", ".join(names[index] for index in indices)


def conform(recording: Recording, channels: Sequence[str], rate_hz: float) -> Recording:
    """The recording with exactly these channels, in this order, at this rate."""
    recording = with_columns(recording, match_channels(recording, channels))
    if recording.channels != tuple(channels):
        recording = replace(recording, channels=tuple(channels), units=stated_units(recording))
    return resample(recording, rate_hz)


def with_columns(recording: Recording, indices: list[int]) -> Recording:
    if indices == list(range(len(recording.channels))):
        return recording
    units = stated_units(recording)
    return replace(
        recording,
        channels=tuple(recording.channels[index] for index in indices),
        units=tuple(units[index] for index in indices),
        blocks=partial(picked_blocks, recording.blocks, indices),
    )


def picked_blocks(blocks: Callable[[], Iterator[Block]], indices: list[int]) -> Iterator[Block]:
    return map(partial(picked, indices), blocks())


def picked(indices: list[int], block: Block) -> Block:
    if indices == list(range(block.samples.shape[1])):
        return block
    return replace(block, samples=block.samples.take(indices, axis=1))
