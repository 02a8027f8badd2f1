"""The diary of a decoding, as a table."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from actdec.base.errors import ActdecError, did_you_mean, optional_module
from actdec.base.options import declared, parse_values
from actdec.decoder.corpus.corrections import correction_files
from actdec.decoder.corpus.inputs import open_inputs
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.movements import read_movements
from actdec.decoder.corpus.prescriptions import read_prescription
from actdec.decoder.corpus.results import read_failed
from actdec.decoder.scoring.evaluation import read_decoding
from actdec.frontend.readers.read_options import ReadOptions
from actdec.report.diary import days, tables
from actdec.report.diary.diary_options import DiaryOptions
from actdec.report.diary.making import make_diary
from actdec.report.subjects import subjects_of_failed, with_subjects

FilePath = str | PathLike[str]


class Diary:
    """What each person did: by day and exercise, or summed up by week. `actdec.diary` makes it.

    What the files of `actdec report` call n/a is a missing value here.

    Examples
    --------
    >>> from actdec import diary, examples
    >>> signal_file, decoded = examples.files("example")
    >>> diary(signal_file, decoded).to_dict()["label"]
    ['lunge', 'squat']
    """

    def __init__(self, made: days.Diary) -> None:
        self._made = made

    def __repr__(self) -> str:
        return f"<Diary of {len(self._made.days)} days of {len({day.subject for day in self._made.days})} subjects>"

    def to_dict(self, by: Literal["day", "week", "progress"] = "day") -> dict[str, list[Any]]:
        """The diary as plain columns.

        Parameters
        ----------
        by : "day", "week" or "progress", default "day"
            Whether to give the rows of diary.tsv, of weeks.tsv, or of progress.tsv, which has each exercise by week.

        Returns
        -------
        dict of lists
            The columns by name. A day's include subject, day, worn_h, label, sets and repetitions.

        Examples
        --------
        >>> from actdec import diary, examples
        >>> signal_file, decoded = examples.files("example")
        >>> diary(signal_file, decoded).to_dict()["sets"]
        [2, 2]
        """
        return self._table(by).by_column()

    def to_pandas(self, by: Literal["day", "week", "progress"] = "day") -> Any:
        """The diary as a table of pandas, which must be installed.

        Parameters
        ----------
        by : "day", "week" or "progress", default "day"
            Whether to give the rows of diary.tsv, of weeks.tsv, or of progress.tsv, which has each exercise by week.

        Returns
        -------
        pandas.DataFrame
            With the columns of `to_dict`.

        Examples
        --------
        >>> from actdec import diary, examples
        >>> signal_file, decoded = examples.files("example")
        >>> diary(signal_file, decoded).to_pandas()[["day", "label", "sets"]]
                  day  label  sets
        0  2024-03-04  lunge     2
        1  2024-03-04  squat     2
        """
        table = self._table(by)
        types = {name: "Int64" if kind is int else kind for name, kind in table.columns.items() if kind is not str}
        return optional_module("pandas", "pandas").DataFrame(table.by_column()).astype(types)

    def to_polars(self, by: Literal["day", "week", "progress"] = "day") -> Any:
        """The diary as a table of polars.

        Parameters
        ----------
        by : "day", "week" or "progress", default "day"
            Whether to give the rows of diary.tsv, of weeks.tsv, or of progress.tsv, which has each exercise by week.

        Returns
        -------
        polars.DataFrame
            With the columns of `to_dict`.

        Examples
        --------
        >>> from actdec import diary, examples
        >>> signal_file, decoded = examples.files("example")
        >>> diary(signal_file, decoded).to_polars(by="week").select("week", "sets").rows()
        [(1, 4)]
        """
        import polars as pl

        table = self._table(by)
        return pl.DataFrame(table.by_column(), schema=dict(table.columns), strict=False)

    def _table(self, by: str) -> tables.Table:
        makers = {"day": tables.day_table, "week": tables.week_table, "progress": tables.progress_table}
        if by not in makers:
            raise ActdecError(f"by: got {by!r}; give 'day', 'week' or 'progress'.")
        return makers[by](self._made)


def diary(
    inputs: FilePath | Iterable[FilePath],
    decoded: FilePath,
    *,
    prescription: FilePath | None = None,
    corrections: FilePath | Iterable[FilePath] = (),
    subject: str | None = None,
    fuse: bool = False,
    **options: Any,
) -> Diary:
    """Add up what each person did on each day, as `actdec report` does.

    Parameters
    ----------
    inputs : path or list of paths
        The signal files, manifests or data directories that `actdec decode` was given.
    decoded : path
        The folder that it wrote, its --out. What `actdec measure` has written there is used too.
    prescription : path, optional
        A table of the sets and repetitions that were asked for, by which adherence is judged.
    corrections : path or list of paths, optional
        Label files that were saved from the report's page, or folders of them.
    subject : str, optional
        Whose the signal files are that no manifest lists. By default each file's name stands for its subject.
    fuse : bool, default False
        Whether the signal files are the sensors of one recording, as under `actdec decode --fuse`.
    **options
        Other flags of `actdec report`, such as `day_start="04:00"`, `min_wear_h=10` or `timezone="Europe/Berlin"`.

    Returns
    -------
    Diary
        Its methods give the tables.

    Examples
    --------
    >>> from actdec import diary, examples
    >>> signal_file, decoded = examples.files("example")
    >>> columns = diary(signal_file, decoded, subject="dana").to_dict()
    >>> columns["subject"], columns["label"], columns["sets"]
    (['dana', 'dana'], ['lunge', 'squat'], [2, 2])
    """
    own, reading, labelling = _sorted_options(options)
    paths, folder, failed = _paths(inputs), Path(decoded), read_failed(Path(decoded))
    entries, failures = open_inputs(paths, reading, fuse=fuse, labelled=not failed)
    if needed := [why for name, why in failures.items() if name not in failed]:
        raise ActdecError(needed[0])
    entries, decoding = read_decoding(with_subjects(entries, subject), folder)
    asked = read_prescription(Path(prescription), labelling, reading.date_order) if prescription else None
    files = correction_files(_paths(corrections), [entry.name for entry in (*entries, *decoding.left_out)])
    unopened = subjects_of_failed(paths, failed, subject)
    return Diary(make_diary(entries, decoding, asked, files, own, unopened, read_movements(folder)))


def _sorted_options(options: dict[str, Any]) -> tuple[DiaryOptions, ReadOptions, LabelOptions]:
    known = [name for each in (DiaryOptions, ReadOptions, LabelOptions) for name in declared(each)]
    if unknown := [name for name in options if name not in known]:
        raise ActdecError(f"there is no option {unknown[0]!r}. {did_you_mean(unknown[0], known)}")

    def of(options_class: Any) -> Any:
        return options_class(
            **parse_values(options_class, {name: options.get(name) for name in declared(options_class)})
        )

    return of(DiaryOptions), of(ReadOptions), of(LabelOptions)


def _paths(given: FilePath | Iterable[FilePath]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))
