"""What a data directory knows of a recording beyond Kaldi's files, as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError
from actdec.base.options import declared, integer, number, parse_values
from actdec.decoder.corpus.fingerprint import Fingerprint
from actdec.decoder.corpus.records import OTHER_EXERCISE, Entry, LoggedSet, Segment
from actdec.frontend.readers.guesses import format_with, switches_of_format
from actdec.frontend.readers.read_options import ReadOptions, Source
from actdec.frontend.readers.signals import SourceBlocks, open_sources, sources_of
from actdec.frontend.recording import Block, Recording, StatedUnit, to_samples
from actdec.frontend.signal.units import UNITS
from actdec.frontend.timing.resample import same_rate

_REMEDY = "Run `actdec import` again."
_OTHER_FIELDS = ("onset_s", "duration_s", "repetitions", "group")


def describe(entry: Entry) -> dict[str, Any]:
    recording = entry.recording
    if isinstance(recording.blocks, SourceBlocks) and isinstance(recording.blocks.read, _ImportedBlocks):
        recording.blocks.read.check_files()  # or a change would be stamped as the original
    if_any = {
        "log": [asdict(each) for each in entry.log],
        "other": [{field: getattr(each, field) for field in (*_OTHER_FIELDS, "label")} for each in entry.other],
    }
    return {
        "subject": entry.subject,
        "unlabelled": entry.unlabelled,
        "channels": list(recording.channels),
        "units": [unit._asdict() for unit in recording.units],
        "rate_hz": float(recording.rate_hz),
        "sample_count": to_samples(recording.measure_duration_s(), recording.rate_hz),
        "is_interpolated": recording.is_interpolated,
        "start_time": recording.start_time and recording.start_time.isoformat(),
        "assumptions": list(recording.assumptions),
        "files": [
            {
                "path": str(source.path.absolute()),
                "options": {
                    name: value
                    for name, value in asdict(source.options).items()
                    if value is not None and name in declared(ReadOptions)
                },
                "reader": format_with(source.options.switches),
                "fingerprint": asdict(Fingerprint.of(source.path)),
            }
            for source in sources_of(recording)
        ],
    } | {key: listed for key, listed in if_any.items() if listed}


def restore(name: str, description: dict[str, Any], first_path: Path) -> Entry:
    """The entry without its segments. `first_path` is the one in wav.scp. No signal file is opened."""
    files = description["files"]
    sources = [Source(Path(file["path"]), _options_of(file)) for file in files]
    sources[0] = replace(sources[0], path=first_path)
    channels, rate_hz = tuple(map(str, description["channels"])), number(above=0)(description["rate_hz"])
    fingerprints = tuple(Fingerprint(**file["fingerprint"]) for file in files)
    recording = Recording(
        name,
        channels,
        rate_hz,
        SourceBlocks(tuple(sources), _ImportedBlocks(tuple(sources), fingerprints, len(channels), rate_hz)),
        sample_count=integer(0)(description["sample_count"]),
        start_time=description["start_time"] and datetime.fromisoformat(description["start_time"]),
        paths=tuple(source.path for source in sources),
        assumptions=tuple(description["assumptions"]),
        zone=next((source.options.zone for source in sources if source.options.zone), None),
        units=_units_of(description, sources),
        is_interpolated=bool(description.get("is_interpolated")),
    )
    log = tuple(
        LoggedSet(str(each["label"]), each["repetitions"] and integer(1)(each["repetitions"]))
        for each in description.get("log", ())
    )
    other = tuple(map(_other_set, description.get("other", ())))
    return Entry(recording, str(description["subject"]), (), bool(description["unlabelled"]), log, other)


def _other_set(stored: dict[str, Any]) -> Segment:
    onset_s, duration_s, count, group = (stored[field] for field in _OTHER_FIELDS)
    label = str(stored.get("label", OTHER_EXERCISE))
    return Segment(
        number(0)(onset_s), number(0)(duration_s), label, count and integer(1)(count), group=integer(0)(group)
    )


def _units_of(description: dict[str, Any], sources: Sequence[Source]) -> tuple[StatedUnit, ...]:
    if "units" not in description:  # before format 3, only the names tell, and they do not know of --scale
        is_scaled = any(abs(factor) != 1 for source in sources for factor in source.options.scale or ())
        return (StatedUnit(),) * len(description["channels"]) if is_scaled else ()
    units = tuple(StatedUnit(**unit) for unit in description["units"])
    if len(units) not in (0, len(description["channels"])) or not {unit.name for unit in units} <= {"", *UNITS}:
        raise ValueError("its units do not fit its channels")
    return units


def _options_of(file: dict[str, Any]) -> ReadOptions:
    """A file is read by the guesses under which it was imported, so that its channels and times stay."""
    return ReadOptions(**parse_values(ReadOptions, file["options"]), **switches_of_format(file.get("reader", 1)))


@dataclass(frozen=True)
class _ImportedBlocks:
    """Reads the files only if they are still what was imported."""

    sources: tuple[Source, ...]
    fingerprints: tuple[Fingerprint, ...]
    channel_count: int
    rate_hz: float

    def __call__(self) -> Iterator[Block]:
        self.check_files()
        found = open_sources(self.sources, name="")
        if len(found.channels) != self.channel_count or not same_rate(found.rate_hz, self.rate_hz):
            raise ActdecError(
                f"{found.origin}: has {len(found.channels)} channels at {found.rate_hz:g} Hz, but the data directory "
                f"says {self.channel_count} at {self.rate_hz:g} Hz. {_REMEDY}"
            )
        return found.blocks()

    def check_files(self) -> None:
        for source, fingerprint in zip(self.sources, self.fingerprints, strict=True):
            if not source.path.is_file():
                raise ActdecError(f"{source.path}: is missing. Put it back, or correct the manifest and import again.")
            if not fingerprint.matches(source.path):
                raise ActdecError(f"{source.path}: has changed since it was imported. {_REMEDY}")
