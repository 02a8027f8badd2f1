"""The units in which a model is trained, found from its training recordings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from actdec.base.names import are_default
from actdec.frontend.recording import Recording
from actdec.frontend.signal.channels import find_channels
from actdec.frontend.signal.gravity import shown_throughout
from actdec.frontend.signal.saturation import saturated_range_g
from actdec.frontend.signal.sensors import Triad, find_triads, stated_units
from actdec.frontend.signal.units import ACCELERATION, ANGULAR_VELOCITY, UNITS, UNKNOWN

_MOST_BLOCKS = 8  # of each of three recordings, in which gravity is looked for
_NO_ACCELEROMETER = re.compile(r"euler|quat|angle|orient|attitude|rot|pos")
# The spread of an exercising limb's angular velocity, alone and for each g of its acceleration's. The two units differ
# 57-fold, which is more than either range spans.
_SPEEDS_DEG_S, _SPEEDS_PER_G = (12.0, 450.0), (20.0, 700.0)


@dataclass(frozen=True)
class TrainedUnits:
    names: tuple[str, ...]  # for each of the model's inputs, a key of UNITS, or empty if nothing told
    with_gravity: tuple[tuple[int, ...], ...] = ()  # the triads of inputs whose unit gravity shows
    ranges_g: tuple[float, ...] = ()  # for each of those, where its device saturated; 0 if it did not

    @classmethod
    def fit(cls, recordings: Sequence[Recording], inputs: Sequence[str]) -> "TrainedUnits":
        """Each channel gets the unit of the first recording that shows or states one."""
        picks = [find_channels(recording, inputs, ()).indices for recording in recordings]
        stated = [
            [units[index].name for index in pick]
            for units, pick in zip(map(stated_units, recordings), picks, strict=True)
        ]
        names = [next(filter(None, of_channel), "") for of_channel in zip(*stated, strict=True)]
        triads, with_gravity, ranges_g = _possible_accelerometers(inputs, names), [], []
        probed = sorted({0, len(recordings) // 2, len(recordings) - 1}) if triads else []
        beginnings = [(_beginning(recordings[i], np.array(picks[i])[triads]), recordings[i].rate_hz) for i in probed]
        for number, triad in enumerate(triads):
            units, vectors_g = [], []
            for samples, rate_hz in beginnings:
                if unit := shown_throughout(samples[:, number], rate_hz):
                    units.append(unit)
                    vectors_g.append(UNITS[unit].size * samples[:, number])
            if 2 * len(units) >= len(beginnings):
                with_gravity.append(tuple(triad))
                ranges_g.append(saturated_range_g(np.concatenate(vectors_g)))
                names = [units[0] if column in triad else name for column, name in enumerate(names)]
        return cls(tuple(names), tuple(with_gravity), tuple(ranges_g))

    def likely(self, inputs: Sequence[str], spreads: Mapping[int, float]) -> tuple[str, ...]:
        """`names`, and a gyroscope's unit if its spread in training, beside its accelerometer's, leaves no doubt."""

        def spread(triad: Triad) -> float:
            return float(np.linalg.norm([spreads.get(column, np.nan) for column in triad.columns]))

        names, triads = list(self.names), find_triads(inputs, self.names)
        accelerometers = {each.sensor: each for each in triads if each.columns in self.with_gravity}
        for gyroscope in (each for each in triads if each.quantity == ANGULAR_VELOCITY and not names[each.columns[0]]):
            if own := accelerometers.get(gyroscope.sensor):
                spread_g = spread(own) * UNITS[names[own.columns[0]]].size
                for unit in ("deg/s", "rad/s"):
                    speed = spread(gyroscope) * UNITS[unit].size
                    lowest, highest = np.transpose([_SPEEDS_DEG_S, np.multiply(_SPEEDS_PER_G, spread_g)])
                    if lowest.max() < speed < highest.min():
                        names = [unit if column in gyroscope.columns else name for column, name in enumerate(names)]
        return tuple(names)

    def fits(self, width: int) -> bool:
        return (
            len(self.names) == width
            and set(self.names) <= {"", *UNITS}
            and all(len(triad) == 3 and set(triad) <= set(range(width)) for triad in self.with_gravity)
            and len(self.ranges_g) == len(self.with_gravity)
            and all(each >= 0 for each in self.ranges_g)
            and all(self.names[column] for triad in self.with_gravity for column in triad)
        )


def _possible_accelerometers(inputs: Sequence[str], units: Sequence[str]) -> list[list[int]]:
    if are_default(inputs) and len(inputs) % 3 == 0:
        return np.arange(len(inputs)).reshape(-1, 3).tolist()
    return [
        list(triad.columns)
        for triad in find_triads(inputs, units)
        if triad.quantity == ACCELERATION or (triad.quantity == UNKNOWN and not _NO_ACCELEROMETER.search(triad.sensor))
    ]


def _beginning(recording: Recording, triads: np.ndarray) -> np.ndarray:
    """(samples, triads, 3) of these triads of the recording's columns."""
    parts = [block.samples[:, triads] for block in islice(recording.blocks(), _MOST_BLOCKS)]
    return np.concatenate([np.empty((0, *triads.shape), np.float32), *parts])
