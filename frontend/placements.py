"""The ways in which a sensor's axes can lie, and the words for them."""

import math
import re
from dataclasses import dataclass
from itertools import permutations, product

from actdec.base.errors import did_you_mean

AUTO, AS_TRAINED = "auto", "as-trained"
_REVERSED_GYROSCOPE = ":gyro-reversed"
_AXES = re.compile(rf"([+-]?)([xyz]),([+-]?)([xyz]),([+-]?)([xyz])({_REVERSED_GYROSCOPE})?")


@dataclass(frozen=True)
class Placement:
    """Axis `i` of the training data is the recording's axis `order[i]`, times `signs[i]`."""

    order: tuple[int, ...] = (0, 1, 2)
    signs: tuple[int, ...] = (1, 1, 1)
    reverses_gyroscope: bool = False  # no way of wearing a sensor does that, but a maker's convention may

    @property
    def mirrors_the_body(self) -> bool:
        """Where a gyroscope's axes are reflected as the accelerometer's are, only the maker's axes are left-handed."""
        is_rotated_order = self.order in ((0, 1, 2), (1, 2, 0), (2, 0, 1))
        is_reflection = (math.prod(self.signs) > 0) != is_rotated_order
        return is_reflection != self.reverses_gyroscope

    @property
    def gyroscope_signs(self) -> tuple[int, ...]:
        """Angular velocity is an axial vector: a mirror reverses just the axes that it keeps of an acceleration."""
        return tuple(-sign for sign in self.signs) if self.mirrors_the_body else self.signs

    @property
    def axes(self) -> str:
        """As --placement takes them."""
        each = ("-" * (sign < 0) + "xyz"[axis] for axis, sign in zip(self.order, self.signs, strict=True))
        return ",".join(each) + _REVERSED_GYROSCOPE * self.reverses_gyroscope

    def describe(self) -> str:
        way = next((name for name, placements in WAYS_OF_WEARING.items() if self in placements), "other-axes")
        return f"{way.replace('-', ' ')} ({self.axes})"


PLACEMENTS = tuple(
    Placement(order, signs, reverses_gyroscope)
    for reverses_gyroscope, order, signs in product((False, True), permutations(range(3)), product((1, -1), repeat=3))
)
# On nearly all devices z points out of the face, but makers differ in whether x or y lies along the limb.
WAYS_OF_WEARING = {
    AS_TRAINED: (Placement(),),
    "upside-down": (Placement(signs=(-1, -1, 1)),),
    "other-limb": (Placement(signs=(-1, 1, 1)), Placement(signs=(1, -1, 1))),
    "inside-of-the-limb": (Placement(signs=(1, -1, -1)), Placement(signs=(-1, 1, -1))),
}


def split_placement(spec: str) -> tuple[str, tuple[Placement, ...]]:
    """`thigh=upside-down` -> the sensor's name, which is empty for all sensors, and the placements that it allows."""
    sensor, _, text = spec.rpartition("=")
    text = "".join(text.lower().replace("_", "-").split())
    if text == AUTO:
        return sensor, PLACEMENTS
    if text in WAYS_OF_WEARING:
        return sensor, WAYS_OF_WEARING[text]
    if (axes := _AXES.fullmatch(text)) and len(set(letters := axes.group(2, 4, 6))) == 3:
        signs = tuple(-1 if sign == "-" else 1 for sign in axes.group(1, 3, 5))
        return sensor, (Placement(tuple(map("xyz".index, letters)), signs, bool(axes[7])),)
    raise ValueError(
        f"{text!r} is not known. {did_you_mean(text, [AUTO, *WAYS_OF_WEARING])} Or give the three axes, such as y,-x,z."
    )
