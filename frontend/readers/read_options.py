"""What a user can tell the readers. Importing this module loads no heavy library."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

from actdec.base.options import choice, listed, number, option
from actdec.frontend.readers.guesses import SWITCHES, Guesses, guesses_with
from actdec.frontend.signal.units import UNITS, unit_spelled

NO_TIME_COLUMN = "none"
TIME_UNITS = ("s", "ms", "us", "ns", "samples", "100us", "32768hz", "min", "h", "days")


def _date_and_time(value: Any) -> str:
    try:
        return datetime.fromisoformat(str(value)).isoformat()
    except ValueError:
        raise ValueError(f"got {value!r}; write it as 2024-03-31T14:05:00.") from None


def _zone(name: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    return datetime.strptime(name, "%z").tzinfo if name.startswith(("+", "-")) else ZoneInfo(name)


def _zone_name(value: Any) -> str:
    try:
        _zone(str(value))
    except (ValueError, LookupError, OSError):
        raise ValueError(
            f"got {value!r}; give a zone such as Europe/Berlin or UTC, or an offset such as +01:00."
        ) from None
    return str(value)


def _sensor_unit(value: Any) -> str:
    if not (unit := unit_spelled(str(value))):
        raise ValueError(f"{value!r} is not known. Give one of {', '.join(UNITS)}.")
    return unit


@dataclass(frozen=True)
class ReadOptions:
    """Each option overrides what the file says, or what would be guessed from it."""

    rate: float | None = option(None, number(above=0), "HZ", "samples per second, for a file that does not say")
    channels: tuple[str, ...] | None = option(
        None, listed(), "A,B,...", "read only these columns, by name or by number from 1"
    )
    skip: tuple[str, ...] | None = option(None, listed(), "A,B,...", "columns that are not channels")
    names: tuple[str, ...] | None = option(None, listed(), "A,B,...", "names for the file's columns, in order")
    time_column: str | None = option(
        None, str, "COLUMN", f"the column that holds the clock, by name or by number from 1, or '{NO_TIME_COLUMN}'"
    )
    time_unit: str | None = option(None, choice(*TIME_UNITS), "UNIT", f"the clock's unit: {', '.join(TIME_UNITS)}")
    date_order: str | None = option(None, choice("dmy", "mdy"), "ORDER", "dmy or mdy, for dates such as 01/02/2024")
    scale: tuple[float, ...] | None = option(
        None, listed(number()), "X,...", "multiply the channels by this, or each by its own: for other units or signs"
    )
    dataset: str | None = option(
        None,
        str,
        "NAME",
        "the arrays of an HDF5, MATLAB or .npz file or the streams of an XDF file, with commas; a workbook's sheet; a "
        "Vicon file's table; `analog` or `markers` of a C3D file",
    )
    start_time: str | None = option(None, _date_and_time, "TIME", "the first sample's, as 2024-03-31T14:05:00")
    timezone: str | None = option(
        None,
        _zone_name,
        "ZONE",
        "where it was recorded, as Europe/Berlin: for local times across a change of the clocks",
    )

    as_in_format_1: bool = False  # the readers ask `guesses`, never these switches
    as_in_format_2: bool = False
    # Released programs may give the fields above by position.
    sensor_units: tuple[str, ...] | None = option(
        None,
        listed(_sensor_unit),
        "A,B",
        "of acceleration (g, mg or m/s2) and of angular velocity (deg/s, mdeg/s or rad/s)",
    )
    value_offset: tuple[float, ...] | None = option(
        None, listed(number()), "X,...", "add this to the channels after --scale, or to each its own: for raw counts"
    )
    as_in_format_3: bool = False

    @property
    def switches(self) -> tuple[bool, ...]:
        return tuple(getattr(self, name) for name in SWITCHES)

    @property
    def guesses(self) -> Guesses:
        return guesses_with(self.switches)

    @property
    def zone(self) -> tzinfo | None:
        return _zone(self.timezone) if self.timezone else None


DEFAULT_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Source:
    """A signal file and how to read it: all that is needed to open it again."""

    path: Path
    options: ReadOptions = DEFAULT_OPTIONS
