"""What channels' names say: which three are the axes of one vector, what it measures, and where its sensor sits."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from actdec.base.names import folded
from actdec.frontend.recording import Recording, StatedUnit
from actdec.frontend.signal.units import (
    ACCELERATION,
    ANGULAR_VELOCITY,
    AS_MAGNETIC,
    MAGNETIC_FIELD,
    UNITS,
    UNKNOWN,
    unit_spelled,
)

__all__ = [
    "ACCELERATION",
    "ANGULAR_VELOCITY",
    "GRAVITY",
    "LINEAR",
    "MAGNETIC_FIELD",
    "UNKNOWN",
    "Triad",
    "find_triads",
    "stated_units",
    "triads_by_sensor",
    "units_in_names",
]

LINEAR, GRAVITY = "linear", "gravity"  # the variants of acceleration without gravity, and of gravity alone

# These match a name's words, in lower case and with spaces between them. The first that fits decides.
_QUANTITY_WORDS = {
    ANGULAR_VELOCITY: r"gyr(o(scope|skop|meter)?s?)?|\bang(ular)? ?(vel(ocity)?|rate|speed)|\brot(ation)? ?rate|omega",
    ACCELERATION: r"(?<!angular )(?<!ang )acc(?!ur|ess|um)(el[a-z]*|[el]\b)?|\bacel[a-z]*|beschleunigung"
    r"|\bg f(orce)?\b|(?=\bgravity\b)",
    MAGNETIC_FIELD: r"\bmag(n(et[a-z]*)?)?( field)?\b|\bcompass\b",
}
_QUANTITY_LETTERS = {"a": ACCELERATION, "g": ANGULAR_VELOCITY, "w": ANGULAR_VELOCITY, "m": MAGNETIC_FIELD}
_GRAVITY = r"grav(ity|ite|ita|edad|idade|itation)?|schwerkraft|zwaartekracht"
_SYNONYMS = {
    rf"\b(with|incl(uding)?|mit|avec|con) (g|{_GRAVITY})\b": "total",
    rf"\b(without|excl(uding)?|no|ohne|sans|sin|senza) (g|{_GRAVITY})\b|\blinea(re?|ire|l)\b": "linear",
    rf"\b({_GRAVITY})\b": "gravity",
}
_VARIANT_WORDS = {"gravity": GRAVITY, "ln": "low noise", "wr": "wide range", "uncal": "raw", "uncalibrated": "raw"}
_VARIANT_WORDS |= dict.fromkeys(("linear", "lin", "free", "user", "body"), LINEAR)
_EMPTY_WORDS = {"axis", "channel", "cal", "calibrated", "total", "value", "values"}
_OTHER_UNIT = re.compile(
    r"[µμunmc]?[tvm]|n|gauss|a\.?u\.?|counts?|lsb|bits|raw|adc|deg(rees)?|rad|°|local.*|.*/.*", re.I
)
_NUMBERED_AXIS = re.compile(r"(?<=^accel channel )[012]$", re.I)  # as OpenBCI has them


@dataclass(frozen=True)
class Triad:
    columns: tuple[int, int, int]  # of x, y and z
    quantity: str
    sensor: str  # the rest of the name, which all triads of one device share
    variant: str = ""  # tells one sensor's triads of one quantity apart, such as "linear" and "gravity"
    unit: str = ""  # a key of UNITS, where the name gives one


def find_triads(channels: Sequence[str], units: Sequence[str] = ()) -> list[Triad]:
    """The channels whose names differ only in an x, y or z, in the order of their x.

    The channels' `units`, if any are known, tell the quantity where a name does not, or has G for gauss.
    """
    names = [_NUMBERED_AXIS.sub(lambda number: "xyz"[int(number[0])], name) for name in channels]
    free = {folded(name): column for column, name in enumerate(names)}
    triads: list[Triad] = []
    for name in names:
        for letter in re.finditer("[xX]", name):
            before, after = name[: letter.start()], name[letter.end() :]
            keys = [folded(before + axis + after) for axis in "xyz"]
            if all(key in free for key in keys):
                x, y, z = (free.pop(key) for key in keys)
                accelerometers = {triad.sensor for triad in triads if triad.quantity == ACCELERATION}
                triads.append(_described((x, y, z), before, after, accelerometers))
                break
    return [_with_unit(triad, units[triad.columns[0]]) if units else triad for triad in triads]


def _with_unit(triad: Triad, unit: str) -> Triad:
    if unit and unit == AS_MAGNETIC.get(triad.unit):
        return replace(triad, quantity=MAGNETIC_FIELD, unit=unit)
    return replace(triad, quantity=UNITS[unit].quantity) if unit and triad.quantity == UNKNOWN else triad


def triads_by_sensor(triads: Sequence[Triad]) -> dict[str, list[Triad]]:
    by_sensor: dict[str, list[Triad]] = {}
    for triad in triads:
        by_sensor.setdefault(triad.sensor, []).append(triad)
    return by_sensor


def units_in_names(channels: Sequence[str]) -> list[str]:
    found = {column: triad.unit for triad in find_triads(channels) for column in triad.columns}
    return [found.get(column, "") for column in range(len(channels))]


def stated_units(recording: Recording) -> tuple[StatedUnit, ...]:
    return recording.units or tuple(map(StatedUnit, units_in_names(recording.channels)))


def _described(columns: tuple[int, int, int], before: str, after: str, accelerometers: set[str]) -> Triad:
    """`before` and `after` are the parts of the name on either side of its axis."""
    (before, unit_before), (after, unit) = _without_brackets(before), _without_unit(after)
    unit, words = unit or unit_before, _words(f"{before} {after}")
    quantity, text = UNKNOWN, " ".join(words)
    if named := next((each for each, spelling in _QUANTITY_WORDS.items() if re.search(spelling, text)), None):
        quantity, words = named, re.sub(_QUANTITY_WORDS[named], " ", text).split()
    elif letter := next((word for word in reversed(words) if word in _QUANTITY_LETTERS), None):
        rest = [word for word in words if word != letter]
        if letter != "m" or _sensor(rest) in accelerometers:  # or else Mx is a force plate's moment, and M1 a marker
            quantity, words = _QUANTITY_LETTERS[letter], rest
    if unit and not named and quantity != MAGNETIC_FIELD:
        quantity = UNITS[unit].quantity
    unit = AS_MAGNETIC.get(unit, unit) if quantity == MAGNETIC_FIELD else unit
    variant = " ".join(_VARIANT_WORDS[word] for word in words if word in _VARIANT_WORDS)
    return Triad(columns, quantity, _sensor(words), variant, unit if unit and UNITS[unit].quantity == quantity else "")


def _sensor(words: list[str]) -> str:
    return " ".join(dict.fromkeys(word for word in words if word not in _VARIANT_WORDS and word not in _EMPTY_WORDS))


def _without_brackets(text: str) -> tuple[str, str]:
    """The text without a unit in brackets, and that unit if it is one of UNITS."""
    for bracket in re.finditer(r"\(((?:[^()]|\([^()]*\))*)\)|\[(.*?)\]", text):
        inside = bracket[1] or bracket[2] or ""
        if (unit := unit_spelled(inside)) or _OTHER_UNIT.fullmatch(inside.strip()):
            return text.replace(bracket[0], " "), unit
    return text, ""


def _without_unit(ending: str) -> tuple[str, str]:
    """After the axis, a unit needs no brackets: `acc_x_mg`."""
    ending, unit = _without_brackets(ending)
    for gap in () if unit else re.finditer(r"[\s_,./-]+(in[\s_])?", ending):
        if unit := unit_spelled(ending[gap.end() :]):
            return ending[: gap.start()], unit
    return ending, unit


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced.lower()))
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", unaccented)))
    for spellings, word in _SYNONYMS.items():
        words = re.sub(spellings, word, words)
    return words.split()
