"""Tables in which sensors take turns, and a column says whose row each is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.frontend.readers.columns import Columns
from actdec.frontend.readers.sheet import EMPTY, Rows, Sheet

_SENSOR_NAME = re.compile(r"(sensor|device|source|node|imu|stream)(id|name|type|no|number|index)?|type|id|mac|address")
# Beyond these, a column holds labels or values, not sensors' names.
_MOST_SENSORS, _FEWEST_ROWS_EACH, _LEAST_TURN_SHARE = 32, 5, 0.02
_MOST_STRAY_SHARE = 0.05  # a few garbled names must not pass the sensors off as one; reading stops at them


def sensor_sheets(sheet: Sheet, columns: Columns) -> list[Sheet]:
    """A sheet for each sensor, whose channels carry its name. Empty for any other table."""
    if columns.time_column is None or not sheet.read_words:
        return []
    for column, name in enumerate(columns.names):
        is_named = _SENSOR_NAME.fullmatch(folded(name)) is not None
        is_label = column in columns.label_columns and re.search("label|activ|class", name.lower())
        is_text = sheet.unusable.get(column, EMPTY) != EMPTY and not is_label
        may_name_sensors = column != columns.time_column and (is_named or is_text)
        if may_name_sensors and (sensors := _sensors(sheet, column, columns.time_column, is_named)):
            return [_sheet_of(sheet, columns, column, sensors, sensor) for sensor in sensors]
    return []


def _sensors(sheet: Sheet, column: int, time_column: int, is_named: bool) -> list[str]:
    assert sheet.read_words
    head = next(sheet.read_words((column,), time_column))
    words = head.samples[:, 0].astype(str)
    sensors, counts = np.unique(words, return_counts=True)
    is_usual = (counts >= _FEWEST_ROWS_EACH) & (sensors != "")
    sensors, turn_share = sensors[is_usual], np.mean(words[1:] != words[:-1]) if len(words) > 1 else 0.0
    if not 1 < len(sensors) <= _MOST_SENSORS or counts[~is_usual].sum() > _MOST_STRAY_SHARE * len(words):
        return []
    if is_named or head.stamps is None:
        return sensors.tolist() if turn_share >= _LEAST_TURN_SHARE else []
    # Under any other name, it could be a state of the one sensor. Then no state would keep a steady pace.
    steps = (np.diff(head.stamps[words == sensor]).astype(float) for sensor in sensors)
    is_steady = all(np.mean(np.abs(own - np.median(own)) <= 0.3 * np.median(own)) > 0.9 for own in steps)
    return sensors.tolist() if is_steady and turn_share >= 0.2 else []


def _sheet_of(sheet: Sheet, columns: Columns, key_column: int, sensors: list[str], sensor: str) -> Sheet:
    read = partial(_read, sheet, key_column, columns.time_column, sensors, sensor)
    channels = [column for column in columns.channels if column != key_column]
    has_values = np.isfinite(next(read(channels, None)).samples).any(axis=0)
    own = {column for column, has_any in zip(channels, has_values, strict=True) if has_any}
    header = (f"{sensor}.{name}" if column in own else name for column, name in enumerate(columns.names))
    assumption = f"Column {columns.names[key_column]!r} says which sensor each row is from: {', '.join(sensors)}."
    others = dict.fromkeys(set(range(len(columns.names))) - own, EMPTY)
    return replace(
        sheet, header=tuple(header), read=read, not_signals=others, assumptions=(*sheet.assumptions, assumption)
    )


def _read(
    sheet: Sheet,
    key_column: int,
    clock_column: int | None,
    sensors: list[str],
    sensor: str,
    columns: Sequence[int],
    time_column: int | None,
) -> Iterator[Rows]:
    assert sheet.read_words
    time_column, keys = clock_column if time_column is None else time_column, np.empty(0, object)
    words = sheet.read_words((key_column,), time_column)
    for rows in sheet.read(columns, time_column):
        while len(keys) < len(rows.samples):
            keys = np.concatenate([keys, next(words).samples[:, 0]])
        own, keys = keys[: len(rows.samples)].astype(str), keys[len(rows.samples) :]
        if not (is_known := np.isin(own, sensors)).all():
            raise ActdecError(
                f"{sheet.place(rows, int(is_known.argmin()))}: the sensor {str(own[is_known.argmin()])!r} is none of "
                f"those with which the file begins ({', '.join(sensors)}). Correct or remove its rows, or save each "
                "sensor's rows as a file, and give those with --fuse."
            )
        if len(kept := np.flatnonzero(own == sensor)):
            assert rows.stamps is not None
            numbers = np.asarray(rows.numbers)[kept].tolist()
            yield Rows(rows.samples[kept], numbers, rows.stamps[kept], rows.zone)
