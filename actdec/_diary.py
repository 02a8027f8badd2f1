"""The diary of a decoding, as a table."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from actdec.base.errors import ActdecError, did_you_mean, optional_module
from actdec.base.options import declared, parse_values
from actdec.decoder.corpus.corrections import correction_files
from actdec.decoder.corpus.inputs import open_inputs
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.prescriptions import read_prescription
from actdec.decoder.corpus.results import read_failed
from actdec.decoder.scoring.evaluation import read_decoding
from actdec.frontend.readers.read_options import ReadOptions
from actdec.report.diary import days, tables
from actdec.report.diary.diary_options import DiaryOptions
from actdec.report.diary.making import make_diary
from actdec.report.subjects import with_subjects

_Path = str | PathLike[str]
_By = Literal["day", "week"]


class Diary:
    """The rows of diary.tsv or, with `by="week"`, of weeks.tsv. What the files call n/a is missing here."""

    def __init__(self, made: days.Diary) -> None:
        self._made = made

    def __repr__(self) -> str:
        return f"<Diary of {len(self._made.days)} days of {len({day.subject for day in self._made.days})} subjects>"

    def to_dict(self, by: _By = "day") -> dict[str, list[Any]]:
        return self._table(by).by_column()

    def to_pandas(self, by: _By = "day") -> Any:
        table = self._table(by)
        types = {name: "Int64" if kind is int else kind for name, kind in table.columns.items() if kind is not str}
        return optional_module("pandas", "pandas").DataFrame(table.by_column()).astype(types)

    def to_polars(self, by: _By = "day") -> Any:
        import polars as pl

        table = self._table(by)
        return pl.DataFrame(table.by_column(), schema=dict(table.columns), strict=False)

    def _table(self, by: str) -> tables.Table:
        if by not in ("day", "week"):
            raise ActdecError(f"by: got {by!r}; give 'day' or 'week'.")
        return tables.day_table(self._made) if by == "day" else tables.week_table(self._made)


def diary(
    inputs: _Path | Iterable[_Path],
    decoded: _Path,
    *,
    prescription: _Path | None = None,
    corrections: _Path | Iterable[_Path] = (),
    subject: str | None = None,
    fuse: bool = False,
    **options: Any,
) -> Diary:
    """What each person did on each day, as `actdec report` writes it.

    `inputs` are the signal files, manifests or data directories that `actdec decode` was given, and `decoded` is its
    --out. `corrections` are label files that were saved from the page, or folders of them. The other keywords are the
    flags of `actdec report`, such as `day_start="04:00"`, `min_wear_h=10` or `timezone="Europe/Berlin"`.

        table = actdec.diary("manifest.csv", "decoded", prescription="programme.xlsx").to_pandas()
    """
    own, reading, labelling = _sorted_options(options)
    folder, failed = Path(decoded), read_failed(Path(decoded))
    entries, failures = open_inputs(_paths(inputs), reading, fuse=fuse, labelled=not failed)
    if needed := [why for name, why in failures.items() if name not in failed]:
        raise ActdecError(needed[0])
    entries, decoding = read_decoding(with_subjects(entries, subject), folder)
    asked = read_prescription(Path(prescription), labelling, reading.date_order) if prescription else None
    files = correction_files(_paths(corrections), [entry.name for entry in entries])
    return Diary(make_diary(entries, decoding, asked, files, own))


def _sorted_options(options: dict[str, Any]) -> tuple[DiaryOptions, ReadOptions, LabelOptions]:
    known = [name for each in (DiaryOptions, ReadOptions, LabelOptions) for name in declared(each)]
    if unknown := [name for name in options if name not in known]:
        raise ActdecError(f"there is no option {unknown[0]!r}. {did_you_mean(unknown[0], known)}")

    def of(options_class: Any) -> Any:
        return options_class(
            **parse_values(options_class, {name: options.get(name) for name in declared(options_class)})
        )

    return of(DiaryOptions), of(ReadOptions), of(LabelOptions)


def _paths(given: _Path | Iterable[_Path]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))
