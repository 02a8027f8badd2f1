"""`actdec discover`, on arrays and files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, overload

from actdec._inputs import as_recording
from actdec._segments import Segments
from actdec.base.errors import ActdecError
from actdec.base.options import parse_values
from actdec.decoder.corpus.records import Entry
from actdec.decoder.finder.model import load_finder
from actdec.decoder.tasks.decoding import warned_of
from actdec.decoder.tasks.discovery import find_sets, with_groups
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal


@overload
def discover(
    signals: list[Any], *, rate_hz: float | None = ..., channels: Sequence[str] | None = ..., **reading: Any
) -> list[Segments]: ...
@overload
def discover(
    signals: Any, *, rate_hz: float | None = ..., channels: Sequence[str] | None = ..., **reading: Any
) -> Segments: ...
def discover(
    signals: Any, *, rate_hz: float | None = None, channels: Sequence[str] | None = None, **reading: Any
) -> Segments | list[Segments]:
    """Find, count and group the sets of any exercise, with no labels and no training.

    Parameters
    ----------
    signals : array or data frame of shape (samples, channels), path of a file, or a list of those
        Each holds at least one three-axis accelerometer, in any unit. A list is one person's, and shares its groups.
    rate_hz : float, optional
        Samples per second. An array needs it, and so does a file with no clock.
    channels : list of str, optional
        The columns' names, such as "acc_x", which tell the accelerometers from other sensors.
    **reading
        For files, the reading flags of `actdec discover --help`, with underscores, such as `time_column="t"`.

    Returns
    -------
    Segments, or a list with one for each signal
        The sets, in the order of time, with the labels group1, group2 and so on. The doubtful ones are in `rejected`.

    Examples
    --------
    >>> from actdec import discover, examples
    >>> [(each.label, each.repetitions) for each in discover(examples.wrist(), rate_hz=32)]
    [('group1', 10), ('group2', 8), ('group1', 12)]
    """
    entries = []
    for number, signal in enumerate(signals if isinstance(signals, list) else [signals]):
        if isinstance(signal, str | PathLike):
            options = parse_values(ReadOptions, {"rate": rate_hz, "names": channels} | reading)
            recording = replace(open_signal(Path(signal), ReadOptions(**options)), name=f"signal {number}")
        elif reading or not rate_hz:
            raise ActdecError(f"signal {number}: is an array, so give its rate_hz, and no keyword that is for files.")
        else:
            recording = as_recording(signal, rate_hz, channels, f"signal {number}")
        entries.append(Entry(recording, "subject"))
    found = {entry.name: find_sets(load_finder(), entry.recording) for entry in entries}
    results = [
        Segments(own.segments, rejected=own.rejected)
        for own in with_groups(entries, warned_of(entries, found))[0].values()
    ]
    return results if isinstance(signals, list) else results[0]
