"""Brings a stream's acceleration and angular velocity to the units in which a model was trained."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.gravity import UnitDetector
from actdec.frontend.signal.sensors import find_triads, stated_units
from actdec.frontend.signal.trained_units import TrainedUnits
from actdec.frontend.signal.units import ACCELERATION, ANGULAR_VELOCITY, UNITS

OnConverted = Callable[[str, float], None]  # hears what is converted, and up to which second so far


class Converter:
    """Takes blocks of a model's inputs. The first seconds wait until gravity has shown the accelerometers' units.

    Where they disagree, the user's word counts most, then gravity, and then the file's header.
    """

    def __init__(
        self, source: Recording, inputs: Sequence[str], trained: TrainedUnits, on_converted: OnConverted | None = None
    ) -> None:
        """The source's channels are the inputs, under their own names."""
        stated = stated_units(source)
        self._source, self._inputs, self._stated, self._trained = source, inputs, stated, trained.names
        self._on_converted = on_converted
        self._factors = np.ones(len(inputs), np.float32)
        self._conversions: list[str] = []
        self._held: list[Block] = []
        self._detectors = {
            triad: UnitDetector(stated[triad[0]].name or trained.names[triad[0]], source.rate_hz)
            for triad in trained.with_gravity
            if not stated[triad[0]].name or UNITS[stated[triad[0]].name].quantity == ACCELERATION
        }
        self._without_gravity = sorted(set(range(len(inputs))).difference(*self._detectors))
        self._settle_by_statements()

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
        blocks, self._held = self._held + latest, []
        if not (self._conversions and blocks):
            return blocks
        if self._on_converted:
            end_s = (blocks[-1].start_sample + len(blocks[-1].samples)) / self._source.rate_hz
            for conversion in self._conversions:
                self._on_converted(conversion, end_s)
        return [replace(block, samples=block.samples * self._factors) for block in blocks]

    def _settle_by_statements(self) -> None:
        alike = defaultdict(list)
        for column in self._without_gravity:
            alike[self._stated[column].name, self._trained[column]].append(column)
        for (own, trained), columns in alike.items():
            names = self._names(columns)
            if own and trained and UNITS[own].quantity != UNITS[trained].quantity:
                self._source.say_once(f"{names} are in {own}, but were in {trained} in training. Check the columns.")
            elif own and trained:
                self._convert(columns, own)
            elif trained:
                self._source.say_once(
                    f"states no unit for {names}, so they are taken to be in {trained}, as in training. "
                    "If they are not, give --sensor-units."
                )
            elif own:
                self._source.say_once(
                    f"{names} are in {own}, and are left so, because the training data stated no unit for them. "
                    "If it had another, train again with its --sensor-units given to `actdec import`."
                )

    def _settle_by_gravity(self) -> None:
        for triad, detector in list(self._detectors.items()):
            if detector.unit is None:
                continue
            del self._detectors[triad]
            stated, shown, names = self._stated[triad[0]], detector.unit, self._names(triad)
            own = stated.name if stated.is_given else shown or stated.name or self._trained[triad[0]]
            if not shown:
                self._source.say_once(
                    f"{names} do not show gravity in g, mg or m/s2, as they did in training, and are taken to be in "
                    f"{own}. Give raw counts their factor with --scale. If gravity was removed, export them with it."
                )
            elif stated.name not in ("", shown):
                self._source.say_once(
                    f"{names} are said to be in {stated.name}, but gravity shows {shown}. They are taken to be in "
                    f"{own}; see --sensor-units."
                )
            if self._convert(triad, own):
                self._doubt_gyroscopes()

    def _doubt_gyroscopes(self) -> None:
        """A device with another unit of acceleration may well have another of angular velocity."""
        for triad in find_triads(self._inputs):
            first = triad.columns[0]
            if triad.quantity == ANGULAR_VELOCITY and not (self._stated[first].name or self._trained[first]):
                self._source.say_once(
                    f"{self._names(triad.columns)} are left as they are, because neither this recording nor the "
                    "training data states their unit. If those differ, give --sensor-units for both."
                )

    def _convert(self, columns: Sequence[int], own: str) -> bool:
        if (trained := self._trained[columns[0]]) != own:
            self._factors[list(columns)] = UNITS[own].size / UNITS[trained].size
            self._conversions.append(conversion := f"{self._names(columns)} from {own} to {trained}")
            self._source.say_once(f"converted {conversion}.")
        return trained != own

    def _names(self, columns: Iterable[int]) -> str:
        return ", ".join(self._inputs[column] for column in columns)
