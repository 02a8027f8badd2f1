"""A column of dates or times of day, from text to stamps."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import polars as pl

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import NO_TIME_COLUMN
from actdec.frontend.readers.times.dates import FRACTION_MARK, MINUTES_ONLY, AmbiguousDate, find_date_order, spelling_of

_COLON_FRACTION = r":\d\d:\d\d:(\d+)"
_RESPELLINGS = {
    r"^['=\"]+|\"$": "",  # these keep a spreadsheet from reformatting it
    r"^(\d{4})(\d\d)(\d\d)[T _](\d\d):?(\d\d):?(\d\d)": "${1}-${2}-${3}T${4}:${5}:${6}",
    r"(^|[ T])(\d\d?):(\d):": "${1}${2}:0${3}:",
    r"(^|[ T])(\d\d?:\d\d):(\d)\b": "${1}${2}:0${3}",
}


@dataclass
class WrittenTimes:
    """What the first piece of a column settles holds for the rest."""

    example: str
    date_order: str | None
    counts_ms: bool | None = None  # 10:00:00:5 is 5 ms, where the number of digits varies
    may_respell: bool = True

    def parse(self, written: pl.Series, place: Callable[[int], str]) -> tuple[np.ndarray, tzinfo | None]:
        written = written.str.strip_chars().fill_null("")
        try:
            return self._parse(written, self.example, place)
        except ActdecError:  # respelling is slow, and seldom needed
            if not self.may_respell:
                raise
        return self._parse(_respelled(written), _respelled(pl.Series([self.example.strip()]))[0], place)

    def _parse(self, written: pl.Series, example: str, place: Callable[[int], str]) -> tuple[np.ndarray, tzinfo | None]:
        times, dates = written, None
        if re.fullmatch(MINUTES_ONLY, example):
            times, example = "0:" + times.str.replace(r"^(\d):", "0${1}:"), "0:00:00,0"
        if re.search(_COLON_FRACTION, example):
            times = self._with_whole_ms(times)
        try:
            self.date_order = find_date_order([example, *times[-1:]], self.date_order)
        except AmbiguousDate as error:
            raise ActdecError(f"{place(0)}: {error}") from None
        if spelling := spelling_of(example, self.date_order):
            if re.search(FRACTION_MARK[0], example) or "." not in example[-9:]:
                times = times.str.replace(*FRACTION_MARK)
            pattern = spelling.pattern if spelling.has_date else "%F " + spelling.pattern
            times = times if spelling.has_date else "1970-01-01 " + times
            dates = times.str.to_datetime(pattern, time_unit="ns", strict=False, cache=False)
        if spelling is None or dates is None or dates.has_nulls():
            index = 0 if dates is None else dates.is_null().arg_true()[0]
            raise ActdecError(
                f"{place(index)}: the time {written[index]!r} is neither a number nor a date like the others, such as "
                f"2024-03-31 14:05:00.250. Mend it, or give --time-column {NO_TIME_COLUMN} and --rate."
            )
        return dates.to_numpy() if spelling.has_date else dates.to_numpy().view("m8[ns]"), spelling.zone

    def _with_whole_ms(self, times: pl.Series) -> pl.Series:
        if self.counts_ms is None:
            lengths = set(times.str.extract(_COLON_FRACTION).str.len_chars().drop_nulls().unique())
            self.counts_ms = len(lengths) > 1 and max(lengths) == 3
        for _ in range(2 * self.counts_ms):
            times = times.str.replace(r"(:\d\d:\d\d:)(\d\d?)\b", "${1}0${2}")
        return times


def _respelled(times: pl.Series) -> pl.Series:
    for pattern, replacement in _RESPELLINGS.items():
        times = times.str.replace_all(pattern, replacement)
    return times
