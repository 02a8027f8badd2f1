"""The units that a file, and the flags with which it is read, state for its channels."""

import math
import re
from collections.abc import Sequence

from actdec.base.errors import ActdecError
from actdec.base.names import are_default
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.recording import Recording, StatedUnit
from actdec.frontend.signal.sensors import find_triads, stated_units, units_in_names
from actdec.frontend.signal.units import AS_MAGNETIC, MAGNETIC_FIELD, UNITS, UNKNOWN, unit_spelled

_SCALE_TOLERANCE = 0.03  # people write 9.8, 9.81 or 10
_MAGNETOMETER = re.compile(r"(?i)(?<![a-z])magn?(?![a-z])|magnet|compass")  # in a file's name
_BARE_AXIS = re.compile(r"(?i)x(\W?axis)?\W+m?g\W*$")


def units_of_columns(sheet: Sheet, columns: Sequence[int]) -> tuple[StatedUnit, ...]:
    """By the file's own names, which --names may hide, or else by its row of units or its format.

    A magnetometer's G is gauss.
    """
    in_names, in_row = units_in_names(sheet.header), dict(enumerate(map(unit_spelled, sheet.units)))
    units = [name or in_row.get(column, "") for column, name in enumerate(in_names)]
    triads = find_triads(sheet.header)
    is_magnetometers_file = len(triads) == 1 and _MAGNETOMETER.search(sheet.path.stem)
    for triad in triads:
        x_name = sheet.header[triad.columns[0]]
        is_declared = UNITS.get(in_row.get(triad.columns[0], ""), UNITS["g"]).quantity == MAGNETIC_FIELD
        if triad.quantity == MAGNETIC_FIELD or is_declared or (is_magnetometers_file and _BARE_AXIS.match(x_name)):
            units = [AS_MAGNETIC.get(unit, unit) if c in triad.columns else unit for c, unit in enumerate(units)]
    return tuple(StatedUnit(units[column]) for column in columns)


def units_as_read(recording: Recording, options: ReadOptions) -> tuple[StatedUnit, ...]:
    """The recording's own units, after --names, --scale and --sensor-units."""
    own = zip(units_in_names(recording.channels), stated_units(recording), strict=True)
    names = [unit.name if unit.name == AS_MAGNETIC.get(name) else name or unit.name for name, unit in own]
    if scale := options.scale:
        names = [_after_scaling(name, scale[column % len(scale)]) for column, name in enumerate(names)]
    given = _given(recording, names, options.sensor_units) if options.sensor_units else {}
    return tuple(StatedUnit(given.get(column, name), column in given) for column, name in enumerate(names))


def _after_scaling(name: str, factor: float) -> str:
    fitting = (
        other
        for other, unit in UNITS.items()
        if name
        and unit.quantity == UNITS[name].quantity
        and math.isclose(unit.size * abs(factor), UNITS[name].size, rel_tol=_SCALE_TOLERANCE)
    )
    return next(fitting, "")


def _given(recording: Recording, stated: Sequence[str], units: Sequence[str]) -> dict[int, str]:
    """A unit goes to the triads of its quantity. Those whose names say nothing take the other units, in order."""
    channels = recording.channels
    triads: list[tuple[str, Sequence[int]]]
    if are_default(channels):
        triads = [(UNKNOWN, range(first, first + 3)) for first in range(0, len(channels) - 2, 3)]
    else:
        triads = [(triad.quantity, triad.columns) for triad in find_triads(channels, stated)]
    given, spare = dict[int, str](), []
    for unit in units:
        own = [column for quantity, columns in triads if quantity == UNITS[unit].quantity for column in columns]
        if given.keys() & own:
            raise _unclear(recording, units)
        given |= dict.fromkeys(own, unit)
        spare += [] if own else [unit]
    unknown = [columns for quantity, columns in triads if quantity == UNKNOWN]
    if len(spare) == len(unknown):
        given |= {column: unit for unit, columns in zip(spare, unknown, strict=True) for column in columns}
    if not given:
        raise _unclear(recording, units)
    return given


def _unclear(recording: Recording, units: Sequence[str]) -> ActdecError:
    return ActdecError(
        f"{recording.origin}: --sensor-units {','.join(units)}: it is not clear which of "
        f"{', '.join(recording.channels)} are meant. Give one unit for each quantity, or name the channels with "
        "--names, as in 'acc_x (g),acc_y (g),acc_z (g)'."
    )
