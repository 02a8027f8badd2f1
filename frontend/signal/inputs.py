"""Takes a model's inputs from a recording's columns. Names do not tell which acceleration holds gravity; values do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.recording import Block, Recording, StatedUnit
from actdec.frontend.signal.channels import Triads, picked, with_columns
from actdec.frontend.signal.gravity import UnitDetector, longest_wait_rows
from actdec.frontend.signal.sensors import ACCELERATION, GRAVITY, LINEAR, Triad, find_triads, stated_units
from actdec.frontend.signal.units import UNITS


@dataclass(frozen=True)
class _Reading:
    """One way in which a recording may give a sensor's acceleration with gravity."""

    acceleration: Triad
    gravity: Triad | None = None  # to be added
    gravity_factor: float = 1.0  # into the acceleration's unit

    @property
    def columns(self) -> tuple[int, ...]:
        return self.acceleration.columns + (self.gravity.columns if self.gravity else ())

    def vectors(self, samples: np.ndarray) -> np.ndarray:
        own = samples[:, self.acceleration.columns]
        return own + samples[:, self.gravity.columns] * np.float32(self.gravity_factor) if self.gravity else own


class InputPicker:
    """If an accelerometer that showed gravity in training has other readings, the first seconds wait for the choice."""

    def __init__(self, source: Recording, indices: list[int], with_gravity: Triads = ()) -> None:
        """`indices` are the source's columns that match the inputs by name, and `with_gravity` are among the inputs."""
        self._source, self._indices = source, indices
        self._open: dict[tuple[int, ...], list[tuple[_Reading, UnitDetector]]] = {}
        self._chosen: dict[tuple[int, ...], _Reading] = {}
        self._held: list[Block] = []
        self._rows_left = longest_wait_rows(source.rate_hz)
        stated = stated_units(source)
        units, triads = [stated[index] for index in indices], find_triads(source.channels, [u.name for u in stated])
        spare = [each for each in triads if each.quantity == ACCELERATION and not set(each.columns) & set(indices)]
        for inputs in with_gravity:
            named = next((each for each in triads if each.columns == tuple(indices[i] for i in inputs)), None)
            if named and (len(readings := _readings(named, spare, stated)) > 1 or named.variant == LINEAR):
                self._open[inputs] = [(each, UnitDetector("", source.rate_hz)) for each in readings]
                if len({stated[each.columns[0]] for each in readings}) > 1:
                    units = [StatedUnit() if place in inputs else unit for place, unit in enumerate(units)]
        others = {column for own in self._open.values() for each, _ in own for column in each.columns} - set(indices)
        self.needed = [*indices, *sorted(others)]  # of the source's columns
        self.inputs = replace(with_columns(source, indices), units=tuple(units))  # as far as is known beforehand

    def push(self, block: Block) -> list[Block]:
        if not self._open:
            return [self._picked(block)]
        samples = block.samples[: self._rows_left]
        self._rows_left -= len(samples)
        self._held.append(replace(block, samples=block.samples.copy()))  # a live source may reuse its buffer
        for inputs, readings in list(self._open.items()):
            for reading, detector in readings:
                detector.push(reading.vectors(samples))
            if readings[0][1].unit:
                del self._open[inputs]
        return [] if self._open and self._rows_left else self.finish()

    def finish(self) -> list[Block]:
        for inputs, readings in self._open.items():
            self._chosen[inputs] = self._choice(readings)
        blocks, self._held, self._open = self._held, [], {}
        return list(map(self._picked, blocks))

    def _choice(self, readings: Sequence[tuple[_Reading, UnitDetector]]) -> _Reading:
        for _, detector in readings:
            detector.finish()
        named, names = readings[0][0], self._names(readings[0][0].acceleration)
        chosen = next((reading for reading, detector in readings if detector.unit), None)
        if chosen is None and named.acceleration.variant == LINEAR and readings[0][1].has_begun:
            raise ActdecError(
                f"{self._source.origin}: gravity is missing from {names}, and the model was trained with it. Export "
                "the acceleration with gravity, or give the file of gravity too, with --fuse."
            )
        if chosen and chosen != named:
            remedies = [f"{self._names(chosen.acceleration)} are taken"] * (chosen.acceleration != named.acceleration)
            remedies += [f"{self._names(chosen.gravity)} are added"] if chosen.gravity else []
            self._source.say_once(f"{names} lack gravity, so {' and '.join(remedies)}.")
        return chosen or named

    def _picked(self, block: Block) -> Block:
        if not self._chosen:
            return picked(self._indices, block)
        samples = block.samples.take(self._indices, axis=1)
        for inputs, reading in self._chosen.items():
            samples[:, inputs] = reading.vectors(block.samples)
        return replace(block, samples=samples)

    def _names(self, triad: Triad) -> str:
        return ", ".join(self._source.channels[column] for column in triad.columns)


def _readings(named: Triad, spare: Sequence[Triad], stated: Sequence[StatedUnit]) -> list[_Reading]:
    """The one that its name gives, then the sensor's other accelerations, and then each with gravity added."""
    own = [each for each in spare if each.sensor == named.sensor]
    accelerations = [named, *sorted((each for each in own if each.variant != GRAVITY), key=lambda each: each.variant)]

    def with_gravity(acceleration: Triad, gravity: Triad) -> _Reading:
        into, unit = (UNITS.get(stated[triad.columns[0]].name) for triad in (acceleration, gravity))
        return _Reading(acceleration, gravity, unit.size / into.size if into and unit else 1.0)

    sums = (with_gravity(each, gravity) for each in accelerations for gravity in own if gravity.variant == GRAVITY)
    return [*map(_Reading, accelerations), *sums]
