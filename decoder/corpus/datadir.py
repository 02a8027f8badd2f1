"""The data directory: Kaldi's files, which are the truth, and recordings.json for what they cannot hold."""

import json
import logging
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from actdec.base import progress
from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError
from actdec.base.options import integer, number
from actdec.decoder.corpus.description import describe, restore
from actdec.decoder.corpus.kaldi import Line, escaped_phrase, escaped_word, format_lines, read_lines, unescaped
from actdec.decoder.corpus.label_checks import TIME_DECIMALS, PlacedSegment, between, checked_segments
from actdec.decoder.corpus.records import Entry
from actdec.frontend.readers.text.encodings import read_text

logger = logging.getLogger(__name__)

FORMAT_VERSION = 4
_DESCRIPTIONS = "recordings.json"
_TABLES = ("wav.scp", "segments", "text", "utt2spk", "spk2utt", "utt2reps")


def is_data_dir(path: Path | str) -> bool:
    return Path(path, _DESCRIPTIONS).is_file() and Path(path, "wav.scp").is_file()


def check_replaceable(path: Path | str) -> None:
    """Refuse a place that holds anything but a data directory."""
    path = Path(path)
    if path.exists() and not is_data_dir(path) and (not path.is_dir() or any(path.iterdir())):
        raise ActdecError(f"{path}: exists and is not a data directory, so it is left alone. Choose a new folder.")


def write_data_dir(entries: Iterable[Entry], path: Path | str) -> None:
    """Write entries whose recordings come from files (`open_signal`, `fuse`). The signals are not copied."""
    check_replaceable(path)
    entries = sorted(entries, key=lambda entry: escaped_word(entry.name))
    described = progress.collect(map(describe, entries), "Writing the data directory", len(entries))
    descriptions: dict[str, Any] = {}
    tables: dict[str, dict[str, str]] = {table: {} for table in _TABLES}
    joint, utterances = _joint({escaped_word(entry.subject) for entry in entries}), defaultdict(list)
    for entry, description in zip(entries, described, strict=True):
        if not entry.name or not entry.subject or entry.name in descriptions:
            raise ActdecError(f"{entry.recording.origin}: needs a subject, and a name that no other recording has.")
        descriptions[entry.name] = description
        _add_lines(tables, entry, description, joint)
    for utterance, subject in sorted(tables["utt2spk"].items()):
        utterances[subject].append(utterance)
    tables["spk2utt"] = {subject: " ".join(own) for subject, own in utterances.items()}
    texts = {table: format_lines(lines) for table, lines in tables.items()}
    document = {"format_version": FORMAT_VERSION, "recordings": descriptions}
    _replace_folder(Path(path).resolve(), texts | {_DESCRIPTIONS: json.dumps(document, indent=1, ensure_ascii=False)})


def read_data_dir(path: Path | str) -> list[Entry]:
    """The entries, in the order of wav.scp. No signal file is opened until its blocks are read."""
    path = Path(path)
    if not is_data_dir(path):
        raise ActdecError(f"{path}: is not a data directory. Make one with `actdec import MANIFEST DATA`.")
    entries = _read_recordings(path)
    segments, texts, speakers = (read_lines(path / table) for table in ("segments", "text", "utt2spk"))
    repetitions = read_lines(path / "utt2reps") if (path / "utt2reps").exists() else {}
    if unused := [line for utterance, line in texts.items() if utterance not in segments]:
        logger.warning(f"{unused[0].place}: has no line in `segments`; {len(unused)} such labels are not used.")
    labels, subjects = defaultdict(list), defaultdict(list)
    for utterance, line in segments.items():
        if utterance not in texts:
            raise ActdecError(f"{line.place}: {utterance!r} has no label in `text`. Add one, or remove this line.")
        name, label = _parse_segment(line, texts[utterance], repetitions.get(utterance))
        if name not in entries:
            raise ActdecError(f"{line.place}: wav.scp has no recording {name!r}. Correct or remove this line.")
        labels[name].append(label)
        if utterance in speakers:
            subjects[name].append(speakers[utterance])
    return [
        replace(
            entry,
            subject=_one_subject(name, subjects[name]) or entry.subject,
            segments=checked_segments(labels[name], entry.recording.measure_duration_s()),
        )
        for name, entry in entries.items()
    ]


def _add_lines(tables: dict[str, dict[str, str]], entry: Entry, description: dict[str, Any], joint: str) -> None:
    name, subject, signal = escaped_word(entry.name), escaped_word(entry.subject), description["files"][0]["path"]
    if signal.splitlines() != [signal.rstrip(" |")]:
        raise ActdecError(f"{signal!r}: wav.scp cannot hold a path with a line break or such an end. Rename the file.")
    tables["wav.scp"][name] = signal
    labels = (PlacedSegment(segment, entry.recording.origin) for segment in entry.segments)
    for segment in checked_segments(labels, description["sample_count"] / description["rate_hz"]):
        utterance = f"{subject}{joint}{name}-{len(tables['segments']) + 1:07d}"  # Kaldi wants the speaker first
        tables["segments"][utterance] = f"{name} {_seconds(segment.onset_s)} {_seconds(segment.end_s)}"
        tables["text"][utterance] = escaped_phrase(segment.label)
        tables["utt2spk"][utterance] = subject
        if segment.repetitions is not None:
            tables["utt2reps"][utterance] = str(segment.repetitions)


def _joint(subjects: set[str]) -> str:
    """What follows the subject in an utterance's name. Kaldi wants those to sort as the subjects do."""
    pairs = pairwise(sorted(subjects))
    return "!" if any(later.startswith(first) and later[len(first)] <= "-" for first, later in pairs) else "-"


def _seconds(time_s: float) -> str:
    return f"{time_s:.{TIME_DECIMALS}f}".rstrip("0").removesuffix(".")


def _replace_folder(path: Path, texts: Mapping[str, str]) -> None:
    """Build the folder beside its place and swap it in. Other files in the old one move over."""
    new, old = (path.with_name(f".{uuid.uuid4().hex}.{state}") for state in ("partial", "old"))
    try:
        for name, text in texts.items():
            with atomic_write(new / name) as file:
                file.write(text)
        if path.exists():
            path.rename(old)
        new.rename(path)
    except (OSError, ActdecError) as error:
        cause = getattr(error.__context__ or error, "strerror", error)
        raise ActdecError(f"{path}: cannot be written: {cause}. Free some space or choose another place.") from None
    finally:
        shutil.rmtree(new, ignore_errors=True)
        if old.exists() and not path.exists():
            old.rename(path)
    if old.exists():
        for other in [file for file in old.iterdir() if file.name not in texts]:
            other.rename(path / other.name)
        shutil.rmtree(old)


def _read_recordings(path: Path) -> dict[str, Entry]:
    signals, text = read_lines(path / "wav.scp"), read_text(path / _DESCRIPTIONS)
    entries = {}
    try:
        document = json.loads(text)
        if document["format_version"] > FORMAT_VERSION:
            raise ActdecError(f"{path}: was written by a newer version of actdec. Upgrade, or import it again.")
        for key, line in signals.items():
            name = unescaped(key)
            if line.value.endswith("|"):
                raise ActdecError(f"{line.place}: is a command, and commands are never run. Give a file's path.")
            if name not in document["recordings"]:
                raise ActdecError(f"{line.place}: {name!r} was never imported. Add it to the manifest and import it.")
            entries[name] = restore(name, document["recordings"][name], path / line.value)
    except ActdecError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ActdecError(f"{path / _DESCRIPTIONS}: is damaged ({error!r}). Run `actdec import` again.") from None
    return entries


def _parse_segment(line: Line, text: Line, repetitions: Line | None) -> tuple[str, PlacedSegment]:
    try:
        count = None if repetitions is None else integer(0)(repetitions.value)
    except ValueError as error:
        raise ActdecError(f"{(repetitions or line).place}: {error}") from None
    try:
        name, start, end = line.value.split()
        segment = between(number()(start), number()(end), unescaped(text.value), count)
    except ValueError:
        raise ActdecError(f"{line.place}: write the utterance, the recording, and start and end in seconds.") from None
    return unescaped(name), PlacedSegment(segment, line.place)


def _one_subject(name: str, lines: list[Line]) -> str | None:
    for line in lines:
        if line.value != lines[0].value:
            raise ActdecError(
                f"{line.place}: gives {name!r} the subject {line.value!r}, but {lines[0].place} gives it "
                f"{lines[0].value!r}. A recording has one subject."
            )
    return unescaped(lines[0].value) if lines else None
