"""Brings a stream's acceleration and angular velocity to the units in which a model was trained."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.gravity import UnitDetector, UnitWatch
from actdec.frontend.signal.sensors import find_triads, stated_units, units_in_names
from actdec.frontend.signal.trained_units import TrainedUnits
from actdec.frontend.signal.units import ACCELERATION, ANGULAR_VELOCITY, MAGNETIC_FIELD, UNITS

OnConverted = Callable[[str, float, float], None]  # hears what is converted, from which second, and up to which so far


class _Conversion(NamedTuple):
    factor: float
    description: str
    onset_s: float


class Converter:
    """Takes blocks of a model's inputs. The first seconds wait until gravity has shown the accelerometers' units.

    Where they disagree, the user's word counts most, then gravity, and then the file's header.
    """

    def __init__(
        self,
        source: Recording,
        inputs: Sequence[str],
        trained: TrainedUnits,
        on_converted: OnConverted | None = None,
        likely: Sequence[str] = (),
    ) -> None:
        """The source's channels are the inputs, under their own names. `likely` stand in for missing trained units."""
        stated = stated_units(source)
        self._source, self._inputs, self._stated, self._trained = source, inputs, stated, trained.names
        self._on_converted = on_converted
        self._conversions: dict[tuple[int, ...], _Conversion] = {}
        self._held: list[Block] = []
        self._watches: dict[tuple[int, ...], UnitWatch] = {}
        self._detectors = {
            triad: UnitDetector(stated[triad[0]].name or trained.names[triad[0]], source.rate_hz)
            for triad in trained.with_gravity
            if not stated[triad[0]].name or UNITS[stated[triad[0]].name].quantity == ACCELERATION
        }
        self.lack_gravity: set[tuple[int, ...]] = set()  # known before their first block is given on
        self._unwatched_rows = dict.fromkeys(self._detectors, 0)
        self._settle_by_statements(
            sorted(set(range(len(inputs))).difference(*self._detectors)), likely or trained.names
        )

    def push(self, block: Block) -> list[Block]:
        for triad, detector in self._detectors.items():
            detector.push(block.samples[:, triad])
        self._settle_by_gravity()
        if any(detector.has_begun for detector in self._detectors.values()):
            self._held.append(replace(block, samples=block.samples.copy()))  # a live source may reuse its buffer
            return []
        return self._released([block])

    def finish(self) -> list[Block]:
        for detector in self._detectors.values():
            detector.finish()
        self._settle_by_gravity()
        return self._released([])

    def _released(self, latest: list[Block]) -> list[Block]:
        blocks, self._held, released = self._held + latest, [], []
        for block in blocks:
            for triad in self._detectors:  # of a sensor that has yet to start
                self._unwatched_rows[triad] += len(block.samples)
            start, rate_hz = 0, self._source.rate_hz
            changes = [
                (*change, triad) for triad, own in self._watches.items() for change in own.push(block.samples, triad)
            ]
            for row, unit, triad in sorted(changes):
                released.append(self._converted(block.cut(start, start := row, rate_hz)))
                self._change_unit(triad, unit, (block.start_sample + row) / rate_hz)
            released.append(self._converted(block.cut(start, len(block.samples), rate_hz)))
        return released

    def _converted(self, block: Block) -> Block:
        factors = np.ones(len(self._inputs), np.float32)
        for columns, (factor, description, onset_s) in self._conversions.items():
            factors[list(columns)] = factor
            if self._on_converted:
                self._on_converted(
                    description, onset_s, (block.start_sample + len(block.samples)) / self._source.rate_hz
                )
        return replace(block, samples=block.samples * factors) if self._conversions else block

    def _settle_by_statements(self, without_gravity: Sequence[int], likely: Sequence[str]) -> None:
        alike, in_names = defaultdict(list), units_in_names(self._source.channels)
        for column in without_gravity:
            is_explicit = self._stated[column].is_given or in_names[column]  # or one guess would rest on another
            alike[self._stated[column].name, self._trained[column], likely[column] if is_explicit else ""].append(
                column
            )
        for (own, trained, guessed), columns in alike.items():
            names = self._names(columns)
            if own and trained and UNITS[own].quantity != UNITS[trained].quantity:
                self._source.say_once(f"{names} are in {own}, but were in {trained} in training. Check the columns.")
            elif own and trained:
                self._convert(columns, own, trained)
            elif trained:
                self._source.say_once(
                    f"states no unit for {names}, so they are taken to be in {trained}, as in training. "
                    "If they are not, give --sensor-units."
                )
            elif own and guessed and UNITS[own].quantity == UNITS[guessed].quantity:
                if self._convert(columns, own, guessed):
                    self._source.say_once(
                        f"the training data stated no unit for {names}, but their size there was that of {guessed}. "
                        f"If they were in {own} too, give --sensor-units {guessed} to leave them as they are."
                    )
            elif own and UNITS[own].quantity != MAGNETIC_FIELD:  # whose units earlier models do not know
                self._source.say_once(
                    f"{names} are in {own}, and are left so, because the training data stated no unit for them. "
                    "If it had another, train again with its --sensor-units given to `actdec import`."
                )

    def _settle_by_gravity(self) -> None:
        for triad, detector in list(self._detectors.items()):
            if detector.unit is None:
                continue
            del self._detectors[triad]
            stated, shown, names, trained = (
                self._stated[triad[0]],
                detector.unit,
                self._names(triad),
                self._trained[triad[0]],
            )
            own = stated.name if stated.is_given else shown or stated.name or trained
            if not shown and detector.averages_out:
                self.lack_gravity.add(triad)
                self._source.say_once(
                    f"gravity is missing: {names} do not show gravity, as they did in training, so the results cannot "
                    "be trusted. Export the acceleration with gravity, which phones call total, or give the file of "
                    "gravity too, with --fuse."
                )
            elif not shown:
                self._source.say_once(
                    f"{names} do not show gravity in g, mg or m/s2, as they did in training, and are taken to be in "
                    f"{own}. Convert raw counts with --scale and --value-offset. If gravity is missing, export them "
                    "with it."
                )
            elif stated.name not in ("", shown):
                self._source.say_once(
                    f"{names} are said to be in {stated.name}, but gravity shows {shown}. They are taken to be in "
                    f"{own}; see --sensor-units."
                )
            if shown:
                self._watches[triad] = UnitWatch(shown, self._source.rate_hz, self._unwatched_rows[triad])
            if self._convert(triad, own, trained):
                self._doubt_gyroscopes()

    def _change_unit(self, triad: tuple[int, ...], unit: str, onset_s: float) -> None:
        names, trained, stated = self._names(triad), self._trained[triad[0]], self._stated[triad[0]]
        change = f"gravity shows that the unit of {names} changes to {unit} a few seconds before {onset_s:.0f} s"
        if stated.is_given:
            self._source.say_once(f"{change}, but --sensor-units holds throughout. Leave it out, or split the file.")
            return
        self._source.say_once(f"{change}. It is followed from then on. If other channels change too, split the file.")
        description = f"{names} {'no longer' if unit == trained else f'from {unit} to {trained}'}: their unit changes"
        self._conversions[triad] = _Conversion(UNITS[unit].size / UNITS[trained].size, description, onset_s)

    def _doubt_gyroscopes(self) -> None:
        """A device with another unit of acceleration may well have another of angular velocity."""
        for triad in find_triads(self._inputs):
            first = triad.columns[0]
            if triad.quantity == ANGULAR_VELOCITY and not (self._stated[first].name or self._trained[first]):
                self._source.say_once(
                    f"{self._names(triad.columns)} are left as they are, because neither this recording nor the "
                    "training data states their unit. If those differ, give --sensor-units for both."
                )

    def _convert(self, columns: Sequence[int], own: str, trained: str) -> bool:
        if trained != own:
            description = f"{self._names(columns)} from {own} to {trained}"
            self._conversions[tuple(columns)] = _Conversion(UNITS[own].size / UNITS[trained].size, description, 0.0)
            self._source.say_once(f"converted {description}.")
        return trained != own

    def _names(self, columns: Iterable[int]) -> str:
        return ", ".join(self._inputs[column] for column in columns)
