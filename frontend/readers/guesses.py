"""What the readers work out by themselves, and since which format of data directory. No reader knows of formats.

A file in a data directory is read by the guesses under which it was imported, so that its channels and times stay. A
change to what a reader makes of a file therefore gets a field here, and a new dialect a place in `_DIALECTS_SINCE`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

# Fields of `ReadOptions`, two of them released. Each turns off what the next format brought, and only that.
SWITCHES = ("as_in_format_1", "as_in_format_2", "as_in_format_3")
_DIALECTS_SINCE = {
    2: ("Trigno Discover 1.4", "Empatica", "LabChart", "Biopac", "BioSPPy", "OpenSim", "Qualisys", "OpenBCI, no stamp"),
    3: ("OpenBCI, last stamp", "Motion Analysis", "activPAL events"),
    4: ("OpenBCI", "activPAL", "Polar Sensor Logger"),
}


def _since(format_version: int) -> Any:
    return field(default=True, metadata={"since": format_version})


@dataclass(frozen=True)
class Guesses:
    """A file that is opened afresh gets them all."""

    # Any file
    refuses_known_kinds: bool = _since(2)  # such as a video or an archive; else it is tried as text
    parts_sensors_in_rows: bool = _since(2)
    judges_columns_by_values: bool = _since(2)  # else only their names tell the clock and the channels
    skips_workout_columns: bool = _since(4)
    # Clocks
    sorts_stamps: bool = _since(2)
    evens_bursts: bool = _since(2)
    takes_erratic_steps_for_events: bool = _since(2)
    takes_pauses_for_events: bool = _since(3)
    takes_epochs_for_days: bool = _since(3)  # a clock of day numbers may step by an epoch's length
    respells_times: bool = _since(4)
    finds_date_beside_clock: bool = _since(4)
    # Text and workbooks
    unknown_dialects: frozenset[str] = frozenset()  # by their `key`
    rewrites_lines: bool = _since(2)  # else a file is taken line for line, and is never a workbook
    refuses_long_preambles: bool = _since(2)
    skips_odd_rows: bool = _since(2)  # of numbers that are no samples, above the samples
    finds_lone_rate: bool = _since(2)  # above a file's only column
    allows_spare_name: bool = _since(2)  # in the header, for a last column that the rows lack
    finds_remarks: bool = _since(3)  # columns with a word now and then
    drops_padding: bool = _since(3)  # Empatica's empty cells, and Motion Analysis's rows below the names
    undoes_resaving: bool = _since(3)  # the quotes, delimiters and empty cells that a spreadsheet adds to an export
    fills_workbook_rows: bool = _since(3)  # with the empty cells at their ends
    minds_hidden_and_uncalculated: bool = _since(4)  # else a workbook's first sheet is read, as it was saved
    skips_blank_device_columns: bool = _since(4)  # such as a name or an address
    finds_settings_above: bool = _since(4)  # the rate and the start, above a plain table
    # Binary files
    mends_wav_sizes: bool = _since(2)
    skips_unnamed_edf_signals: bool = _since(2)
    reads_matlab_text: bool = _since(2)  # in HDF5; else it passes for numbers
    finds_rates_beside_arrays: bool = _since(2)  # in HDF5 and MATLAB files; and all attributes of groups beside them
    reads_parquet_times_and_zones: bool = _since(2)
    measures_pace: bool = _since(3)  # of an Axivity or a GENEActiv; else the nominal rate holds
    reckons_axivity_in_whole_hz: bool = _since(3)
    turns_actigraph_back: bool = _since(3)  # where its firmware has turned the axes
    follows_actigraph_sleep: bool = _since(3)  # else every hole is sleep, and the recording ends with its last sample
    trusts_c3d_parameters: bool = _since(3)  # else a name tells a marker, and only the header gives rates
    judges_xdf_stamps: bool = _since(3)  # else pyxdf evens them, smearing dropouts, and nominal rates tell the signals


@cache
def guesses_with(switches: tuple[bool, ...]) -> Guesses:
    """From a value for each of `SWITCHES`."""
    later = {version + 1 for version, is_on in enumerate(switches, start=1) if is_on}
    lacking: dict[str, Any] = {each.name: False for each in fields(Guesses) if each.metadata.get("since") in later}
    return Guesses(**lacking, unknown_dialects=frozenset(key for version in later for key in _DIALECTS_SINCE[version]))


def switches_of_format(format_version: int) -> dict[str, Any]:
    """The keywords with which `ReadOptions` reads as that format did."""
    return {name: format_version <= version for version, name in enumerate(SWITCHES, start=1)}


def format_with(switches: Sequence[bool]) -> int:
    return [*switches, True].index(True) + 1
