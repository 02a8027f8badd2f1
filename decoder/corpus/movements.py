"""How each repetition was done, as `actdec measure` stores it. A figure that cannot be known is None."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import linear_regression, median

from actdec.base.atomic import write_together
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.corpus.table import UNKNOWN, Row, format_table, guarded, read_table

MOVEMENTS_FILE = "movements.tsv"
MOVEMENT_SETS_FILE = "movement_sets.tsv"
MEASURING_FILE = "measuring.json"  # what was measured, each set's main sensor, and the courses of the angles
COURSE_STEPS = 25
GYROSCOPE, TILT, GONIOMETER = "gyroscope", "tilt", "goniometer"  # the methods
HARDLY_TURNS = "hardly turns"  # the note of a repetition that is too small to be measured
MEASURES = ("range_deg", "peak_speed_deg_s", "out_s", "hold_s", "back_s", "smoothness")
_WHICH = {"recording": str, "onset": float, "duration": float, "label": str, "set": int}
_FIGURES = dict.fromkeys(MEASURES, float)
REPETITION_COLUMNS = _WHICH | {"repetition": int, "sensor": str} | _FIGURES | {"method": str, "note": str}
SET_COLUMNS = (
    _WHICH
    | {"sensor": str, "main": str, "repetitions": int, "measured": int}
    | _FIGURES
    | {"tension_s": float, "range_fade_pct": float, "speed_fade_pct": float, "method": str, "note": str}
)
_FEWEST_FOR_FADE = 3

Cell = str | int | float | None


@dataclass(frozen=True)
class Movement:
    """One repetition, as one sensor or joint saw it."""

    range_deg: float | None = None
    peak_speed_deg_s: float | None = None
    out_s: float | None = None
    hold_s: float | None = None
    back_s: float | None = None
    smoothness: float | None = None  # the spectral arc length, which is negative, and nearer to 0 if smoother
    method: str = ""
    note: str = ""  # why a figure is missing, or what was assumed
    course_deg: tuple[float, ...] = ()  # the angle from the resting pose at COURSE_STEPS even times of the movement

    @property
    def tension_s(self) -> float | None:
        """The time under tension, from leaving the resting pose to being back in it."""
        if self.out_s is None or self.hold_s is None or self.back_s is None:
            return None
        return self.out_s + self.hold_s + self.back_s


@dataclass(frozen=True)
class MeasuredSet:
    label: str
    number: int  # within its recording, from 1
    spans_s: Sequence[tuple[float, float]]  # each repetition's onset and end
    movements: Mapping[str, Sequence[Movement]]  # by sensor or joint, one for each repetition
    main_sensor: str  # a joint or goniometer if one was measured, or else the sensor that turns most

    @property
    def onset_s(self) -> float:
        return self.spans_s[0][0]

    @property
    def end_s(self) -> float:
        return self.spans_s[-1][1]

    @property
    def main(self) -> Sequence[Movement]:
        return self.movements[self.main_sensor]


@dataclass(frozen=True)
class Measurements:
    """Both are by recording."""

    sets: Mapping[str, Sequence[MeasuredSet]] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)  # from `digest_of`

    def is_current(self, name: str, segments: Iterable[Segment]) -> bool:
        """Whether the recording was measured with these very segments, whatever they are now called."""
        return self.digests.get(name) == digest_of(segments)


def measurable(segments: Iterable[Segment]) -> Iterator[Segment]:
    """Background and other exercise are not measured."""
    return (each for each in segments if each.label != BACKGROUND and each.group is None)


def digest_of(segments: Iterable[Segment]) -> str:
    """Of the times and counts of those that are measured."""
    facts = sorted(f"{each.onset_s:.4f} {each.end_s:.4f} {each.repetitions}" for each in measurable(segments))
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]


def median_of(movements: Iterable[Movement], measure: str) -> float | None:
    """Over those that have it. `measure` is one of MEASURES, or tension_s."""
    known = [value for each in movements if (value := getattr(each, measure)) is not None]
    return median(known) if known else None


def total_of(movements: Sequence[Movement], measure: str) -> float | None:
    """Of one set. A repetition that lacks the measure counts as the median, unless most of them lack it."""
    known = [value for each in movements if (value := getattr(each, measure)) is not None]
    if not known or 2 * len(known) < len(movements):
        return None
    return float(sum(known) + median(known) * (len(movements) - len(known)))


def fade_pct(movements: Sequence[Movement], measure: str) -> float | None:
    """How much of it is lost from the first repetition to the last, along a straight line through all of them."""
    known = {place: value for place, each in enumerate(movements) if (value := getattr(each, measure)) is not None}
    if len(known) < _FEWEST_FOR_FADE:
        return None
    slope, intercept = linear_regression(list(known), list(known.values()))
    first, last = (intercept + slope * place for place in (min(known), max(known)))
    return 100 * (first - last) / first if first > 0 else None


def repetition_rows(measurements: Measurements) -> Iterator[list[Cell]]:
    """With REPETITION_COLUMNS."""
    for name, own in _each_set(measurements):
        for place, (onset_s, end_s) in enumerate(own.spans_s):
            for sensor, movements in own.movements.items():
                each = movements[place]
                which: list[Cell] = [name, onset_s, end_s - onset_s, own.label, own.number, place + 1, sensor]
                yield [*which, *(getattr(each, measure) for measure in MEASURES), each.method or None, each.note]


def set_rows(measurements: Measurements) -> Iterator[list[Cell]]:
    """With SET_COLUMNS."""
    for name, own in _each_set(measurements):
        for sensor, movements in own.movements.items():
            yield [
                *(name, own.onset_s, own.end_s - own.onset_s, own.label, own.number),
                *(sensor, "yes" if sensor == own.main_sensor else "no"),
                *(len(movements), sum(each.range_deg is not None for each in movements)),
                *(median_of(movements, measure) for measure in MEASURES),
                total_of(movements, "tension_s"),
                *(fade_pct(movements, measure) for measure in ("range_deg", "peak_speed_deg_s")),
                joined_notes(each.method for each in movements) or None,
                joined_notes(each.note for each in movements),
            ]


def joined_notes(notes: Iterable[str]) -> str:
    """Each only once."""
    return "; ".join(dict.fromkeys(part for note in notes for part in note.split("; ") if part))


def write_movements(directory: Path, measurements: Measurements) -> None:
    stored = {
        name: {"digest": digest, "sets": {own.number: _stored(own) for own in measurements.sets.get(name, ())}}
        for name, digest in measurements.digests.items()
    }
    write_together(
        {
            directory / MOVEMENTS_FILE: _table_text(REPETITION_COLUMNS, repetition_rows(measurements)),
            directory / MOVEMENT_SETS_FILE: _table_text(SET_COLUMNS, set_rows(measurements)),
            directory / MEASURING_FILE: json.dumps({"recordings": stored}) + "\n",
        }
    )


def read_movements(directory: Path | str) -> Measurements | None:
    """None if nothing was measured into the folder."""
    table, path = Path(directory, MOVEMENTS_FILE), Path(directory, MEASURING_FILE)
    if not (table.is_file() and path.is_file()):
        return None
    rows: dict[tuple[str, str, str], list[Row]] = {}
    # The courses are stored in order, and a spreadsheet may have sorted the table.
    for row in sorted(read_table(table, list(REPETITION_COLUMNS)), key=lambda row: row.number("repetition")):
        rows.setdefault((row.name("recording"), str(row.count("set")), row.name("sensor")), []).append(row)
    try:
        stored = json.loads(path.read_bytes())["recordings"]
        sets = {
            name: [
                _restored(int(number), each, {sensor: rows[name, number, sensor] for sensor in each["courses_deg"]})
                for number, each in own["sets"].items()
            ]
            for name, own in stored.items()
        }
        return Measurements(sets, {name: str(own["digest"]) for name, own in stored.items()})
    except ActdecError:  # it names the cell
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ActdecError(
            f"{path}: is damaged, or does not belong to the {MOVEMENTS_FILE} beside it. Run `actdec measure` again."
        ) from None


def _each_set(measurements: Measurements) -> Iterator[tuple[str, MeasuredSet]]:
    return ((name, own) for name, sets in measurements.sets.items() for own in sets)


def _table_text(columns: Mapping[str, type], rows: Iterable[Sequence[Cell]]) -> str:
    def text(column: str, cell: Cell) -> str:
        if cell is None:
            return UNKNOWN
        if columns[column] is not float:
            return guarded(str(cell))
        decimals = 4 if column in _WHICH else 1 if column.endswith(("_deg", "_deg_s", "_pct")) else 2
        return f"{round(float(cell), decimals) + 0.0:.{decimals}f}"  # adding 0.0 turns -0.0 into 0.0

    return format_table(list(columns), (list(map(text, columns, row)) for row in rows))


def _stored(own: MeasuredSet) -> dict[str, object]:
    courses_deg = {
        sensor: [[round(angle_deg, 1) for angle_deg in each.course_deg] for each in movements]
        for sensor, movements in own.movements.items()
    }
    return {"main_sensor": own.main_sensor, "courses_deg": courses_deg}


def _restored(number: int, stored: dict, rows_by_sensor: Mapping[str, Sequence[Row]]) -> MeasuredSet:
    main_rows = rows_by_sensor[stored["main_sensor"]]
    movements = {
        sensor: [
            _movement(row, course_deg)
            for row, course_deg, _ in zip(rows, stored["courses_deg"][sensor], main_rows, strict=True)
        ]
        for sensor, rows in rows_by_sensor.items()
    }
    spans_s = [(row.number("onset"), row.number("onset") + row.number("duration")) for row in main_rows]
    return MeasuredSet(main_rows[0].name("label"), number, spans_s, movements, stored["main_sensor"])


def _movement(row: Row, course_deg: Iterable[float]) -> Movement:
    figures = {measure: row.number(measure) if row.has(measure) else None for measure in MEASURES}
    method, note = (row.name(column) if row.has(column) else "" for column in ("method", "note"))
    return Movement(**figures, method=method, note=note, course_deg=tuple(map(float, course_deg)))
