"""A folder of decoded segments: segments.tsv, other.tsv, rejected.tsv, and recordings.tsv with the names of all."""

import json
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path

from actdec.base.atomic import write_together
from actdec.base.errors import ActdecError
from actdec.base.options import number
from actdec.decoder.corpus.groups import grouped
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.sets import REPETITIONS_FILE, SETS_FILE, set_texts
from actdec.decoder.corpus.table import UNKNOWN, Row, format_table, guarded, read_table
from actdec.frontend.quality.incidents import Incident

SEGMENTS_FILE = "segments.tsv"
OTHER_FILE = "other.tsv"
REJECTED_FILE = "rejected.tsv"
RECORDINGS_FILE = "recordings.tsv"
INCIDENTS_FILE = "incidents.tsv"
FAILED_FILE = "failed.tsv"
FACTS_FILE = "decoding.json"
RESULT_FILES = (
    *(SEGMENTS_FILE, RECORDINGS_FILE, INCIDENTS_FILE, FAILED_FILE),
    *(REPETITIONS_FILE, SETS_FILE, OTHER_FILE, REJECTED_FILE, FACTS_FILE),
)
_COLUMNS = ("recording", "onset", "duration", "label", "repetitions", "confidence", "clock")

ByRecording = Mapping[str, Iterable[Segment]]


@dataclass(frozen=True)
class DecodingFacts:
    """What a diary needs beside the segments. Each may be empty, if it is not known."""

    labels: Sequence[str] = ()  # of the model, so that an exercise never done is told from one never taught
    durations_s: Mapping[str, float] = field(default_factory=dict)  # by recording; they spare a second reading
    # By label, if the labels are groups that `discover` made: x, y and z, in about g, at equal steps of a repetition.
    mean_repetitions: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)
    identities: Mapping[str, str] = field(default_factory=dict)  # by recording, from `identity_of`


@dataclass(frozen=True)
class Decoding:
    """What such a folder holds, by recording."""

    segments: Mapping[str, Sequence[Segment]]
    incidents: Mapping[str, Sequence[Incident]] | None = None  # None if nobody has looked for any
    facts: DecodingFacts = field(default_factory=DecodingFacts)
    read_rejected: Callable[[], Mapping[str, Sequence[Segment]]] = dict  # there may be very many, and few need them
    other: Mapping[str, Sequence[Segment]] = field(default_factory=dict)
    failures: Mapping[str, str] = field(default_factory=dict)  # why each of these could not be decoded
    left_out: Sequence[Entry] = ()  # those that it was read for, and that failed or were never decoded

    def with_other(self, name: str) -> list[Segment]:
        """A recording's segments and its sets of other exercise, in time order."""
        return sorted([*self.segments.get(name, ()), *self.other.get(name, ())], key=lambda segment: segment.onset_s)


def write_results(
    directory: Path | str,
    segments_by_recording: ByRecording,
    rejected: ByRecording | None = None,
    facts: DecodingFacts | None = None,
) -> None:
    texts = result_texts(segments_by_recording, rejected, facts)
    write_together({Path(directory, name): text for name, text in texts.items()})


def result_texts(
    segments_by_recording: ByRecording, rejected: ByRecording | None = None, facts: DecodingFacts | None = None
) -> dict[str, str]:
    """By file name. Background gets no row. The sets among `rejected` that have a group go to other.tsv."""
    found, left_out = (
        [(name, segment) for name, segments in own.items() for segment in segments if segment.label != BACKGROUND]
        for own in (segments_by_recording, grouped(rejected or {}))
    )
    has_clock = any(segment.clock for _, segment in found + left_out)
    columns = _COLUMNS if has_clock else _COLUMNS[:-1]
    tables = {SEGMENTS_FILE: format_table(columns, (row_of(*each)[: len(columns)] for each in found))}
    if rejected is not None:
        rows = [(row_of(name, segment)[: len(columns)], segment) for name, segment in left_out]
        doubtful = ([*row, each.reason or UNKNOWN] for row, each in rows if not each.group)
        other = ([*row, str(each.group)] for row, each in rows if each.group)
        tables[REJECTED_FILE] = format_table([*columns, "reason"], doubtful)
        tables[OTHER_FILE] = format_table([*columns, "group"], other)
    return {
        **set_texts(segments_by_recording),
        **tables,
        RECORDINGS_FILE: format_table(_COLUMNS[:1], ([guarded(name)] for name in segments_by_recording)),
        FACTS_FILE: json.dumps(asdict(facts or DecodingFacts()), indent=1, sort_keys=True) + "\n",
    }


def json_line(name: str, segment: Segment) -> str:
    """The same fields and rounding as a row of segments.tsv; null where that has n/a."""
    onset_s = round(segment.onset_s, 4)
    values = (
        *(name, onset_s, round(round(segment.end_s, 4) - onset_s, 4), segment.label, segment.repetitions),
        None if segment.confidence is None else round(segment.confidence, 4),
        segment.clock and segment.clock.isoformat(timespec="milliseconds"),
    )
    return json.dumps(dict(zip(_COLUMNS, values, strict=True)))


def read_results(directory: Path | str) -> dict[str, list[Segment]]:
    """Each recording's segments, in time order. See `lists_recordings` for those that have none."""
    results: dict[str, list[Segment]] = {name: [] for name in read_recordings(directory)}
    for row in read_table(Path(directory, SEGMENTS_FILE), _COLUMNS[:4]):
        results.setdefault(row.name("recording"), []).append(_segment(row))
    if (path := Path(directory, REPETITIONS_FILE)).is_file():
        spans_s: dict[str, list[tuple[float, float]]] = {}
        for row in read_table(path, _COLUMNS[:3]):
            onset_s = row.number("onset")
            spans_s.setdefault(row.name("recording"), []).append((onset_s, onset_s + row.number("duration")))
        results = {name: [_with_repetitions(s, spans_s.get(name, [])) for s in own] for name, own in results.items()}
    return {name: sorted(segments, key=lambda segment: segment.onset_s) for name, segments in results.items()}


def read_rejected(directory: Path | str) -> dict[str, list[Segment]]:
    """The candidates that were left out of each recording's segments; none if the folder has no table of them."""
    path = Path(directory, REJECTED_FILE)
    rejected: dict[str, list[Segment]] = {}
    for row in _rows_if_there(path, _COLUMNS[:4]):
        reason = row.text("reason") if row.has("reason") else None
        rejected.setdefault(row.name("recording"), []).append(replace(_segment(row), reason=reason))
    return rejected


def read_other(directory: Path | str) -> dict[str, list[Segment]]:
    """Each recording's sets of other exercise, with their groups; none if the folder has no table of them."""
    other: dict[str, list[Segment]] = {}
    for row in _rows_if_there(Path(directory, OTHER_FILE), [*_COLUMNS[:4], "group"]):
        if not (group := row.count("group")):
            raise ActdecError(
                f"{row.place}: `group` is {row.text('group')!r}. Give a whole number from 1, or remove the row."
            )
        other.setdefault(row.name("recording"), []).append(replace(_segment(row), group=group))
    return {name: sorted(sets, key=lambda segment: segment.onset_s) for name, sets in other.items()}


def read_incidents(directory: Path) -> dict[str, list[Incident]] | None:
    """By recording. None if the folder has no table of them."""
    if not (path := directory / INCIDENTS_FILE).is_file():
        return None
    incidents = defaultdict(list)
    for row in read_table(path, ["recording", "onset", "duration", "kind"]):
        onset_s, end_s = row.number("onset"), row.number("onset") + row.number("duration")
        incidents[row.name("recording")].append(Incident(row.text("kind"), onset_s, end_s, row.text("detail")))
    return dict(incidents)


def read_facts(directory: Path) -> DecodingFacts:
    if not (path := directory / FACTS_FILE).is_file():
        return DecodingFacts()
    try:
        stored = json.loads(path.read_bytes())
        durations_s = {name: number(0)(value) for name, value in stored["durations_s"].items()}
        means = stored.get("mean_repetitions", {})
        means = {label: [(float(x), float(y), float(z)) for x, y, z in rows] for label, rows in means.items()}
        identities = {name: str(identity) for name, identity in stored.get("identities", {}).items()}
        return DecodingFacts(tuple(map(str, stored["labels"])), durations_s, means, identities)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ActdecError(f"{path}: is damaged. Run `actdec decode` again, or delete this file.") from None


def read_failed(directory: Path) -> dict[str, str]:
    """The recordings that could not be decoded, and why."""
    rows = _rows_if_there(directory / FAILED_FILE, _COLUMNS[:1])
    return {row.name("recording"): row.name("reason") if row.has("reason") else "" for row in rows}


def read_recordings(directory: Path | str) -> list[str]:
    """Those that were decoded, if the folder lists them."""
    return [row.name("recording") for row in _rows_if_there(Path(directory, RECORDINGS_FILE), _COLUMNS[:1])]


def lists_recordings(directory: Path | str) -> bool:
    """If not, a recording in which nothing was found cannot be told from one that was never decoded."""
    return Path(directory, RECORDINGS_FILE).is_file()


def row_of(name: str, segment: Segment) -> list[str]:
    onset_s, end_s = round(segment.onset_s, 4), round(segment.end_s, 4)  # round the ends, so that neighbours still meet
    return [
        guarded(name),
        f"{onset_s:.4f}",
        f"{end_s - onset_s:.4f}",
        guarded(segment.label),
        UNKNOWN if segment.repetitions is None else str(segment.repetitions),
        UNKNOWN if segment.confidence is None else f"{segment.confidence:.4f}",
        UNKNOWN if segment.clock is None else segment.clock.isoformat(timespec="milliseconds"),
    ]


def _with_repetitions(segment: Segment, spans_s: list[tuple[float, float]]) -> Segment:
    """Unless the segment has been edited since, and they no longer add up."""
    own = spans_s[bisect(spans_s, (segment.onset_s - 1e-3,)) : bisect(spans_s, (segment.end_s - 1e-3,))]
    if not own or len(own) != segment.repetitions or own[-1][1] > segment.end_s + 1e-3:
        return segment
    return replace(segment, repetition_onsets_s=tuple(a for a, _ in own[1:]), repetition_spans_s=tuple(own))


def _segment(row: Row) -> Segment:
    onset_s, duration_s = row.number("onset"), row.number("duration")
    if onset_s < 0 or duration_s < 0:
        raise ActdecError(f"{row.place}: a time is negative. Give seconds from the recording's start.")
    try:
        clock = datetime.fromisoformat(row.text("clock")) if row.has("clock") else None
    except ValueError:
        raise ActdecError(
            f"{row.place}: the clock is {row.text('clock')!r}. Write it as 2024-03-31T14:05:00."
        ) from None
    confidence = row.number("confidence") if row.has("confidence") else None
    return Segment(onset_s, duration_s, row.name("label"), row.count("repetitions"), confidence, clock)


def _rows_if_there(path: Path, required: Sequence[str]) -> list[Row]:
    return read_table(path, required) if path.is_file() else []
