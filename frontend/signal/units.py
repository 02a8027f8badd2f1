"""The units of acceleration, angular velocity and magnetic field, and how files spell them."""

import math
import re
import unicodedata
from typing import NamedTuple

ACCELERATION, ANGULAR_VELOCITY, MAGNETIC_FIELD, UNKNOWN = "acceleration", "angular velocity", "magnetic field", ""


class Unit(NamedTuple):
    quantity: str
    size: float  # in g, in deg/s, or in gauss
    spellings: str  # in lower case, and with only letters, digits, slashes and the degree sign


_PER_SECOND = r"(/|p|per)?s(ec(ond)?)?"
UNITS = {
    "g": Unit(ACCELERATION, 1.0, r"gs?|gforce"),
    "mg": Unit(ACCELERATION, 1e-3, r"mg|millig"),
    "m/s2": Unit(ACCELERATION, 1 / 9.80665, rf"m(eters?|etres?)?{_PER_SECOND}(2|squared|{_PER_SECOND})"),
    "deg/s": Unit(ANGULAR_VELOCITY, 1.0, rf"(d(?=[/p])|deg|degrees|degree(?!s$)|grad|°|o(?=/)){_PER_SECOND}1?"),
    "rad/s": Unit(ANGULAR_VELOCITY, 180 / math.pi, rf"(rad|radians|radian(?!s$)){_PER_SECOND}1?"),
    "mdeg/s": Unit(ANGULAR_VELOCITY, 1e-3, rf"m(illi)?(d(?=[/p])|deg(rees)?|°){_PER_SECOND}1?"),
    "mrad/s": Unit(ANGULAR_VELOCITY, 0.18 / math.pi, rf"m(illi)?rad(ians)?{_PER_SECOND}1?"),
    "gauss": Unit(MAGNETIC_FIELD, 1.0, r"gauss"),
    "mgauss": Unit(MAGNETIC_FIELD, 1e-3, r"m(illi)?gauss"),
    "uT": Unit(MAGNETIC_FIELD, 1e-2, r"[uμ]t|microteslas?"),
}
AS_MAGNETIC = {"g": "gauss", "mg": "mgauss"}  # what G and mG mean for a magnetometer


def unit_spelled(text: str) -> str:
    """The key in UNITS of what a file calls `m/(s^2)` or `°/s`, or an empty string."""
    plain = re.sub(r"[^\w/°]|_", "", unicodedata.normalize("NFKC", text)).lower()
    return next((name for name, unit in UNITS.items() if re.fullmatch(unit.spellings, plain)), "")
