"""Each labelled set, beside what was decoded in its place."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.table import format_table, guarded
from actdec.decoder.scoring.measures import same_events

HIT, MISNAMED, MISSED = "hit", "misnamed", "missed"


class PairedSet(NamedTuple):
    """The fields are the columns of its table."""

    subject: str
    recording: str
    onset: float
    duration: float
    label: str
    outcome: str
    reference_repetitions: int | None
    decoded_repetitions: int | None

    @property
    def is_counted(self) -> bool:
        """Whether it is a hit with a count on both sides."""
        return self.outcome == HIT and None not in (self.reference_repetitions, self.decoded_repetitions)


def paired_sets(
    entries: Iterable[Entry], decoded: Mapping[str, Sequence[Segment]], *, ignores_names: bool = False
) -> list[PairedSet]:
    sets = []
    for entry in entries:
        found = decoded.get(entry.name, ())
        pairs = same_events(entry.segments, found, entry.recording.measure_duration_s(), entry.unlabelled)
        for index, true in enumerate(entry.segments):
            outcome, count = MISSED, None
            if index in pairs:
                match = found[pairs[index]]
                outcome, count = HIT if ignores_names or match.label == true.label else MISNAMED, match.repetitions
            times_s = round(true.onset_s, 4), round(true.duration_s, 4)
            sets.append(PairedSet(entry.subject, entry.name, *times_s, true.label, outcome, true.repetitions, count))
    return [each for each in sets if each.label != BACKGROUND]


def write_pairs(path: Path, sets: Iterable[PairedSet]) -> None:
    """It replaces only a table of its own kind, since a decoding's files have the same suffix."""
    header = format_table(PairedSet._fields, [])
    if path.is_file() and path.stat().st_size and not path.read_bytes().startswith(header.strip().encode()):
        raise ActdecError(f"--pairs: {path} exists, and is no table of paired counts. Give another name.")
    rows = (["n/a" if cell is None else guarded(str(cell)) for cell in each] for each in sets)
    with atomic_write(path) as file:
        file.write(format_table(PairedSet._fields, rows))
