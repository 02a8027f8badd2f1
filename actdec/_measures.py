"""`actdec measure`, on arrays and files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from actdec._diary import FilePath, _paths
from actdec._inputs import Labels, as_recording, as_segments
from actdec.base.errors import ActdecError, optional_module
from actdec.base.options import parse_values
from actdec.decoder.corpus import movements
from actdec.decoder.corpus.inputs import open_inputs
from actdec.decoder.corpus.records import Entry
from actdec.decoder.kinematics.layout import parse_joints
from actdec.decoder.kinematics.measuring import measure_recordings
from actdec.frontend.readers.read_options import ReadOptions
from actdec.report.measures import measure_decoding, measure_labels

By = Literal["repetition", "set"]


class Movements:
    """How each repetition and each set was done, by each sensor and joint. `actdec.measure` makes it.

    What the files of `actdec measure` call n/a is a missing value here, and the column note gives the reason.

    Examples
    --------
    >>> from actdec import discover, examples, measure
    >>> signal = examples.wrist()
    >>> measure(signal, discover(signal, rate_hz=32), rate_hz=32)
    <Movements of 30 repetitions in 3 sets>
    """

    def __init__(self, measured: movements.Measurements) -> None:
        self._measured = measured

    def __repr__(self) -> str:
        counts = [len(each.spans_s) for own in self._measured.sets.values() for each in own]
        return f"<Movements of {sum(counts)} repetitions in {len(counts)} sets>"

    def to_dict(self, by: By = "repetition") -> dict[str, list[Any]]:
        """The measures as plain columns.

        Parameters
        ----------
        by : "repetition" or "set", default "repetition"
            Whether to give the rows of movements.tsv or those of movement_sets.tsv.

        Returns
        -------
        dict of lists
            The columns by name. They include label, set, sensor, range_deg, peak_speed_deg_s and hold_s.

        Examples
        --------
        >>> from actdec import discover, examples, measure
        >>> signal = examples.wrist()
        >>> measure(signal, discover(signal, rate_hz=32), rate_hz=32).to_dict(by="set")["repetitions"]
        [10, 8, 12]
        """
        columns = _columns(by)
        rows = list((movements.set_rows if by == "set" else movements.repetition_rows)(self._measured))
        return {name: [row[place] for row in rows] for place, name in enumerate(columns)}

    def to_pandas(self, by: By = "repetition") -> Any:
        """The measures as a table of pandas, which must be installed.

        Parameters
        ----------
        by : "repetition" or "set", default "repetition"
            Whether to give the rows of movements.tsv or those of movement_sets.tsv.

        Returns
        -------
        pandas.DataFrame
            With the columns of `to_dict`.

        Examples
        --------
        >>> from actdec import discover, examples, measure
        >>> signal = examples.wrist()
        >>> len(measure(signal, discover(signal, rate_hz=32), rate_hz=32).to_pandas())
        30
        """
        types = {name: kind for name, kind in _columns(by).items() if kind is not str}
        return optional_module("pandas", "pandas").DataFrame(self.to_dict(by)).astype(types)

    def to_polars(self, by: By = "repetition") -> Any:
        """The measures as a table of polars.

        Parameters
        ----------
        by : "repetition" or "set", default "repetition"
            Whether to give the rows of movements.tsv or those of movement_sets.tsv.

        Returns
        -------
        polars.DataFrame
            With the columns of `to_dict`.

        Examples
        --------
        >>> from actdec import discover, examples, measure
        >>> signal = examples.wrist()
        >>> measure(signal, discover(signal, rate_hz=32), rate_hz=32).to_polars(by="set")["method"].to_list()
        ['tilt', 'tilt', 'tilt']
        """
        import polars as pl

        return pl.DataFrame(self.to_dict(by), schema=dict(_columns(by)), strict=False)


def measure(
    signal: Any,
    segments: Labels | FilePath | None = None,
    *,
    rate_hz: float | None = None,
    channels: Sequence[str] | None = None,
    joints: str | Iterable[str] = (),
    corrections: FilePath | Iterable[FilePath] = (),
    fuse: bool = False,
    **reading: Any,
) -> Movements:
    """Measure each repetition's range of motion, peak speed, hold and smoothness, with no calibration.

    Parameters
    ----------
    signal : array or data frame of shape (samples, channels), or path or list of paths
        One recording, or the signal files, manifests or data directories that `actdec measure` takes.
    segments : list of Segment, (start_s, end_s, label) triples, data frame or path, optional
        One recording's sets, or the folder that `actdec decode` or `actdec discover` wrote. A label with no count is
        one repetition. By default, the labels of the data directory are measured.
    rate_hz : float, optional
        Samples per second. An array needs it, and so does a file with no clock.
    channels : list of str, optional
        The columns' names, such as "thigh_acc_x" and "thigh_gyr_x", which tell the sensors apart.
    joints : str or list of str, optional
        Each is like "knee=thigh+shank" for the angle between two sensors, or "knee=CHANNEL" for a goniometer's.
    corrections : path or list of paths, optional
        Label files that were saved from the report's page, or folders of them, if `segments` is a folder.
    fuse : bool, default False
        Whether the signal files are the sensors of one recording.
    **reading
        For files, the reading flags of `actdec measure --help`, with underscores, such as `time_column="t"`.

    Returns
    -------
    Movements
        Its methods give the tables. One sensor's range is that of its segment, and not of a joint.

    Examples
    --------
    >>> import numpy as np
    >>> from actdec import Segment, measure
    >>> knee = 45 - 45 * np.cos(2 * np.pi * np.arange(900) / 300)
    >>> found = measure(knee[:, None], [Segment(0, 9, "squat", 3)], rate_hz=100, channels=["knee_angle"])
    >>> [round(each) for each in found.to_dict()["range_deg"]]
    [90, 90, 90]
    """
    pairs = parse_joints([joints] if isinstance(joints, str) else joints)
    entries = _entries(signal, rate_hz, channels, fuse, reading)
    if isinstance(segments, str | PathLike):
        return Movements(measure_decoding(entries, Path(segments), _paths(corrections), pairs))
    if corrections:
        raise ActdecError("corrections: there is no decoding to correct. Give its folder as `segments`.")
    if segments is None:
        return Movements(measure_labels(entries, pairs))
    if len(entries) > 1:
        raise ActdecError(f"segments: there are {len(entries)} recordings. Give one, or the folder of their decoding.")
    recording = entries[0].recording
    own = as_segments(segments, recording.measure_duration_s(), recording.name)
    decoded = [each for each in own if each.confidence is not None]
    return Movements(measure_recordings([recording], {recording.name: own}, {recording.name: decoded}, pairs))


def _entries(
    signal: Any, rate_hz: float | None, channels: Sequence[str] | None, fuse: bool, reading: dict[str, Any]
) -> list[Entry]:
    items = signal if isinstance(signal, list | tuple) else [signal]
    if items and all(isinstance(each, str | PathLike) for each in items):
        options = ReadOptions(**parse_values(ReadOptions, {"rate": rate_hz, "names": channels} | reading))
        entries, failures = open_inputs(_paths(items), options, fuse=fuse, labelled=True)
        if failures or not entries:
            raise ActdecError(next(iter(failures.values()), "signal: holds no recording. Check the path."))
        return entries
    if reading or not rate_hz:
        raise ActdecError("signal: is an array, so give its rate_hz, and no keyword that is for files.")
    return [Entry(as_recording(signal, rate_hz, channels, "signal"), "subject")]


def _columns(by: str) -> Mapping[str, type]:
    if by not in ("repetition", "set"):
        raise ActdecError(f"by: got {by!r}; give 'repetition' or 'set'.")
    return movements.SET_COLUMNS if by == "set" else movements.REPETITION_COLUMNS
