"""Which columns of a sheet are channels, which is the clock, and what they are called."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import default_names, folded, repeated
from actdec.frontend.readers.counters import CLOCK, COUNTER, exact_values, find_counting
from actdec.frontend.readers.read_options import NO_TIME_COLUMN, ReadOptions
from actdec.frontend.readers.sheet import EMPTY, Sheet

logger = logging.getLogger(__name__)

# These match folded names.
_UNIT = r"(in)?[-.,/]?([(\[].*[)\]]|[mμun]?s(ecs?)?|(milli|micro|nano)?seconds?|millis|micros|nanos|min|utc|index)?"
_TIME_NAME = re.compile(
    rf"(unix|epoch|elapsed|date|sample)?(t|time|times|zeit|epoch?|elapsed|seconds(elapsed)?|millis|micros|date){_UNIT}|.*timestamp.*"
)
_TIME_WORD = re.compile(
    r"time|zeit|tiempo|temps|tempo|tijd|czas|clock|tick|epoch|elapsed|millis|micros|^(ts|tid|secs?)\b"
)
_COUNTER_NAME = re.compile(
    r"index|(sample|frame|packet|row)s?(index|number|counter|count|no|id|#)?|counter|n?seq(uence)?|unnamed:0"
)
_LABEL_NAME = re.compile(
    r"(label|class|activity|exercise|subject|participant|status|marker|trigger|event|annotation)s?(id)?"
)
_ACTIVITY_NAME = re.compile(r"(label|class|activity|exercise)s?(id)?")
_WORKOUT_NAME = re.compile(
    r"(n|num|total|current|target)?(set|rep|repetition|weight|load|rpe|rir|trial|session|workout|round|lap"
    r"|satz|wiederholung(en)?|wdh|gewicht|s[eé]rie|répétition|poids|repetici[oó]n(es)?|peso)s?"
    r"(id|no|nr|num|number|index|idx|order|count|counter|#|kg|lbs?)?([(\[](kg|lbs?|n)[)\]])?"
)
_MOST_CHANGING_SHARE = 0.1  # of the rows; a repetition lasts for more than ten
_FEWEST_OTHER_COLUMNS = 2  # beside a clock alone, it is the signal
_COUNTS_ROWS, _IS_LABEL = "it counts the rows", "its name says that it is a label"
_MOST_LABEL_VALUES = 64  # codes of activities are small whole numbers
_MIN_ROWS_TO_GUESS = 10


@dataclass(frozen=True)
class Columns:
    channels: dict[int, str]  # names by column, in the order wanted
    time_column: int | None
    time_name: str
    assumptions: tuple[str, ...]
    names: tuple[str, ...]  # of every column
    label_columns: tuple[int, ...]  # those that look as if they held labels


def choose_columns(sheet: Sheet, options: ReadOptions) -> Columns:
    """--names may name every column, before any is judged, or only those that turn out to be channels."""
    names, channel_names = list(sheet.header), options.names
    if options.names and len(options.names) == len(names):
        names, channel_names = list(options.names), None

    time_column, left_out = _clock_and_others(sheet, names, options)
    signals = [column for column in range(len(names)) if column != time_column and column not in left_out]
    names = _with_every_name(sheet, names, signals, channel_names)
    label_columns = _label_columns(names, left_out, time_column)
    signals, left_out = _as_asked(sheet, names, signals, left_out, options)
    if time_column is None and not options.time_column and not options.channels:
        _warn_of_clock_as_channel(sheet, names, signals)
    told = {column: why for column, why in left_out.items() if column != time_column and why != EMPTY}
    assumptions = [f"{names[column]!r} is not a channel: {why}." for column, why in told.items()]
    if alike := repeated([names[column] for column in signals]):
        assumptions.append(f"Several channels are called {alike[0]!r}, and are told apart by their place.")
        names = _told_apart(sheet, names, signals, alike)
    return Columns(
        channels={column: names[column] for column in signals},
        time_column=time_column,
        time_name="" if time_column is None else names[time_column],
        assumptions=tuple(assumptions),
        names=tuple(names),
        label_columns=label_columns,
    )


def _clock_and_others(sheet: Sheet, names: Sequence[str], options: ReadOptions) -> tuple[int | None, dict[int, str]]:
    """The clock, and the columns that are no channels, each with why."""
    time_column = _find_time_column(sheet, names, options)
    left_out = {column: why for column, name in enumerate(names) if (why := _why_not_signal(sheet, column, name))}
    if sheet.is_plain and not sheet.column_rates and options.guesses.judges_columns_by_values:
        time_column, left_out = _judged_by_values(sheet, names, time_column, left_out, options)
    if sheet.is_plain and options.guesses.skips_workout_columns:
        left_out = dict.fromkeys(_workouts_columns(sheet, names), "it describes the workout") | left_out
    return time_column, left_out


def _as_asked(
    sheet: Sheet, names: Sequence[str], signals: Sequence[int], left_out: dict[int, str], options: ReadOptions
) -> tuple[list[int], dict[int, str]]:
    """The channels and the other columns, after --skip and --channels."""
    skipped = {find_column(sheet, names, wanted, "--skip"): "it is to be skipped" for wanted in options.skip or ()}
    if options.channels:
        return [find_column(sheet, names, wanted, "--channels") for wanted in options.channels], {}
    if not (kept := [column for column in signals if column not in skipped]):
        raise ActdecError(f"{sheet.path}: none of its columns ({', '.join(names)}) is a signal. Use --channels.")
    return kept, left_out | skipped


def _told_apart(sheet: Sheet, names: Sequence[str], signals: Sequence[int], alike: Sequence[str]) -> list[str]:
    names = list(names)
    for place, column in enumerate(signals, start=1):
        names[column] += f" {place}" if names[column] in alike else ""
    if clashing := repeated([names[column] for column in signals]):
        raise ActdecError(f"{sheet.path}: several channels are called {clashing[0]!r}. Rename them with --names.")
    return names


def _with_every_name(
    sheet: Sheet, names: Sequence[str], signals: Sequence[int], channel_names: Sequence[str] | None
) -> list[str]:
    """A channel has the name that the user gives, or else the file's, or else a default."""
    if channel_names and len(channel_names) != len(signals):
        raise ActdecError(
            f"{sheet.path}: has {len(signals)} channels in {len(names)} columns, but --names gives "
            f"{len(channel_names)} names. Give one for each channel or each column."
        )
    names = list(names)
    for index, (column, default) in enumerate(zip(signals, default_names(len(signals)), strict=True)):
        names[column] = channel_names[index] if channel_names else names[column] or default
    return [name or f"column {number}" for number, name in enumerate(names, start=1)]


def _label_columns(names: Sequence[str], left_out: dict[int, str], time_column: int | None) -> tuple[int, ...]:
    """Those that were left out as labels or as text; and of these, if there are any, those named for an activity."""
    likely = [column for column, why in left_out.items() if column != time_column and ("label" in why or "text" in why)]
    return tuple([column for column in likely if _ACTIVITY_NAME.fullmatch(folded(names[column]))] or likely)


def _warn_of_clock_as_channel(sheet: Sheet, names: Sequence[str], signals: Sequence[int]) -> None:
    if len(signals) > 1 and signals[0] == 0 and not sheet.column_rates and _ticks_evenly(sheet, 0):
        logger.warning(
            f"{sheet.path}: {names[0]!r} rises evenly, as a clock does, but is read as a channel. "
            "If it is none, give --time-column 1 or --skip 1."
        )


def _judged_by_values(
    sheet: Sheet, names: Sequence[str], time_column: int | None, left_out: dict[int, str], options: ReadOptions
) -> tuple[int | None, dict[int, str]]:
    """The clock and the columns that are no channels, where their names have misled or said nothing."""
    left_out = {c: why for c, why in left_out.items() if why != _COUNTS_ROWS or not _often_falls(sheet, c)}
    labels = [column for column, name in enumerate(names) if _is_label_name(name) and column not in sheet.unusable]
    left_out = dict.fromkeys(labels, _IS_LABEL) | left_out
    numeric = [column for column in range(len(names)) if column != time_column and column not in left_out]
    counting = find_counting(sheet, numeric) if numeric else {}
    left_out |= counting
    if time_column is not None or options.time_column:
        return time_column, left_out

    unix_times = [column for column, why in counting.items() if why == CLOCK]
    written_times = [column for column, why in sheet.unusable.items() if why != EMPTY and _ticks_evenly(sheet, column)]
    if clocks := unix_times + written_times:
        return clocks[0], left_out
    for column, why in left_out.items():
        if why in (COUNTER, _COUNTS_ROWS) and column not in sheet.unusable:
            _warn_of_unused_counter(sheet, column, names[column])
    return None, left_out


def _workouts_columns(sheet: Sheet, names: Sequence[str]) -> list[int]:
    """Such as the set's number. A weight may as well be measured, but then it does not keep one value for long."""
    named = [c for c, name in enumerate(names) if _WORKOUT_NAME.fullmatch(folded(name)) and c not in sheet.unusable]
    others = [column for column in range(len(names)) if column not in named and column not in sheet.unusable]
    if not named or len(others) < _FEWEST_OTHER_COLUMNS:
        return []
    try:
        samples = np.nan_to_num(next(sheet.read(named, None)).samples)
    except ActdecError:  # reading the samples will say what is wrong
        return []
    changes = np.count_nonzero(np.diff(samples, axis=0), axis=0)
    return [
        column for column, count in zip(named, changes, strict=True) if count <= _MOST_CHANGING_SHARE * len(samples)
    ]


def _is_label_name(name: str) -> bool:
    """With or without a unit in brackets."""
    return _LABEL_NAME.fullmatch(re.sub(r"[(\[].*[)\]]$", "", folded(name))) is not None


def _warn_of_unused_counter(sheet: Sheet, column: int, name: str) -> None:
    """In a file with no clock, a counter may be the clock, or may show that samples were lost."""
    steps = np.diff(exact_values(sheet, column))
    if len(steps) and np.median(steps) not in (0, 1):
        logger.warning(
            f"{sheet.path}: {name or column + 1!r} rises evenly, as a clock does, but is not used. "
            f"If it is the clock, give --time-column {column + 1}."
        )
    elif 0 < np.count_nonzero(steps > 1) < np.count_nonzero(steps == 1):
        logger.warning(
            f"{sheet.path}: column {column + 1} counts the rows and skips numbers, so samples seem to be lost. "
            f"To keep the later ones in their place, give --time-column {column + 1} --time-unit samples."
        )


def _often_falls(sheet: Sheet, column: int) -> bool:
    steps = np.diff(next(sheet.read((column,), None)).samples[:, 0])
    return len(steps) >= _MIN_ROWS_TO_GUESS and bool(np.mean(steps < 0) > 0.3)


def _find_time_column(sheet: Sheet, names: Sequence[str], options: ReadOptions) -> int | None:
    if options.time_column:
        ignored = options.time_column.lower() == NO_TIME_COLUMN
        return None if ignored else find_column(sheet, names, options.time_column, "--time-column")
    if sheet.clock or sheet.column_rates:
        return sheet.clock[0] if sheet.clock else None
    named = [column for column, name in enumerate(names) if is_time_name(name) and sheet.unusable.get(column) != EMPTY]
    if named:  # of a date in words and a count of seconds, the count is the surer; and Unix time aligns sensors
        words = {column: folded(names[column]) for column in named}
        return min(named, key=lambda c: (words[c] == "date", c in sheet.unusable, not re.search("unix|epoc", words[c])))
    likely = [c for c, name in enumerate(names) if _TIME_WORD.search(folded(name)) and sheet.unusable.get(c) != EMPTY]
    if not names[0] and not sheet.rate_hz:
        likely.append(0)
    return next((column for column in likely if len(names) > 1 and _ticks_evenly(sheet, column)), None)


def _why_not_signal(sheet: Sheet, column: int, name: str) -> str | None:
    if why := sheet.unusable.get(column) or sheet.not_signals.get(column):
        return why
    if not any(sheet.header) and column == len(sheet.header) - 1 > 1 and _holds_labels(sheet, column):
        return "it keeps a few whole numbers for long, as labels do"
    if is_time_name(name):
        return "it is a clock"
    if is_counter_name(name) or (not name and column == 0 and any(sheet.header)):
        return _COUNTS_ROWS if (name and folded(name) != "index") or _ticks_evenly(sheet, column, min_rows=2) else None
    return _IS_LABEL if _LABEL_NAME.fullmatch(folded(name)) else None


def is_counter_name(name: str) -> bool:
    return _COUNTER_NAME.fullmatch(folded(name)) is not None


def is_time_name(name: str) -> bool:
    if re.match(r"t[(\[](?![mμun]?s)", folded(name)):  # T (°C)
        return False
    return _TIME_NAME.fullmatch(folded(name)) is not None


def _holds_labels(sheet: Sheet, column: int) -> bool:
    """Only text is judged so, and only beside channels that all change far more often."""
    if sheet.row_word != "line" or sheet.unusable:
        return False
    samples = next(sheet.read(range(len(sheet.header)), None)).samples
    changes, own = np.count_nonzero(np.diff(samples, axis=0), axis=0), samples[:, column]
    is_coded = (own == own.round()).all() and 0 <= own.min() <= own.max() < _MOST_LABEL_VALUES
    is_armband = column == 8 and np.abs(samples).max() <= 128 and (samples == samples.round()).all()  # Myo's bytes
    return bool(is_coded and (changes[column] or is_armband) and 50 * max(changes[column], 1) < changes[:column].min())


def _ticks_evenly(sheet: Sheet, column: int, min_rows: int = _MIN_ROWS_TO_GUESS) -> bool:
    """Whether the column rises as no sensor's signal does: in every row, and mostly by the same step."""
    try:
        stamps = next(sheet.read((), column)).stamps
    except ActdecError as error:
        return "--date-order" in str(error)
    assert stamps is not None
    steps = np.diff(stamps).astype(np.float64)
    if stamps.dtype.kind in "mM":
        return True
    if len(stamps) < min_rows or not (steps > 0).all():
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) <= 0.5) > 0.9)


def find_column(sheet: Sheet, names: Sequence[str], wanted: str, flag: str) -> int:
    matches = [column for column, name in enumerate(names) if folded(name) == folded(wanted)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise ActdecError(f"{sheet.path}: {flag}: several columns are called {wanted!r}. Give its number instead.")
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    advice = did_you_mean(wanted, filter(None, names)) if any(names) else f"Give a number from 1 to {len(names)}."
    raise ActdecError(f"{sheet.path}: {flag}: there is no column {wanted!r}. {advice}")
