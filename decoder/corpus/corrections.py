"""Label files that were saved from the page: whose they are, and what they say."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.groups import other_and_rest
from actdec.decoder.corpus.label_checks import PlacedSegment, Remedies, between
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.labelfiles.reading import LabelFile, as_segments
from actdec.decoder.corpus.logsheets.matching import matches
from actdec.decoder.corpus.records import BACKGROUND, Entry

logger = logging.getLogger(__name__)

SAVED_REMEDIES = Remedies("Shorten or remove one of them.", "Check that the file was saved for this recording.")
# A browser numbers a name that is taken, as a.labels (1).csv, a.labels(1).csv, a.labels-2.csv or a (1).labels.csv.
_SAVED_NAME = re.compile(r"(?P<recording>.+)\.labels(?: ?\(\d+\)|-\d+)?\.(?:csv|tsv|txt|xlsx)", re.IGNORECASE)
_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_LEAST_BACKGROUND_S = 0.2  # a shorter gap between two labels may not hold a frame


def correction_files(paths: Iterable[Path], recordings: Sequence[str]) -> dict[str, Path]:
    """By recording. Each path is a saved file, or a folder of them."""
    given = {file: path for path in paths for file in _files_in(path)}
    named = {file: found["recording"] for file in given if (found := _SAVED_NAME.fullmatch(file.name))}
    meant = matches([*named.values(), *(_COPY_NUMBER.sub("", name) for name in named.values())], recordings, _as_saved)
    files = defaultdict(list)
    for file, path in given.items():
        if name := named.get(file):
            recording = meant.get(name) or meant.get(_COPY_NUMBER.sub("", name))
        elif len(recordings) == 1:
            recording = recordings[0]
        else:
            raise ActdecError(
                f"{file}: its name does not say which recording it corrects. Name it RECORDING.labels.csv."
            )
        if recording:
            files[recording].append(file)
            continue
        fault = f"{file}: {name!r} is none of the recordings. {did_you_mean(name or '', recordings)}"
        if file == path:
            raise ActdecError(fault)
        logger.warning(fault)
    return {recording: _newest(recording, own) for recording, own in files.items()}


def saved_labels(path: Path, entry: Entry, duration_s: float, rename: tuple[str, ...] = ()) -> list[PlacedSegment]:
    recording, options = entry.recording, LabelOptions(rename=rename)
    timeline = Timeline(recording.rate_hz, recording.start_time, duration_s, recording.zone)
    if not path.stat().st_size:
        raise ActdecError(f"{path}: is empty, which a saved file never is, even with no labels. Save it again.")
    if (file := LabelFile(path, options)).is_log:
        raise ActdecError(f"{path}: has no times, so it cannot correct a decoding. Give the file that the page saved.")
    return as_segments(file.marks_of(entry.subject, entry.name, [], timeline), options)


def with_other_unlabelled(entry: Entry) -> Entry:
    """A set that nobody has named may be any exercise, so it is neither a label nor background.

    Its time becomes unlabelled, and what was background gets that as its label.
    """
    other, named = other_and_rest(entry.segments)
    if not other or entry.unlabelled:
        return replace(entry, segments=tuple(named))
    ends_s = [0.0, *(each.end_s for each in entry.segments)]
    onsets_s = [*(each.onset_s for each in entry.segments), entry.recording.measure_duration_s()]
    gaps = [between(a, b, BACKGROUND) for a, b in zip(ends_s, onsets_s, strict=True) if b - a >= _LEAST_BACKGROUND_S]
    segments = sorted(named + gaps, key=lambda each: each.onset_s)
    return replace(entry, segments=tuple(segments), unlabelled=True, other=tuple(other))


def _files_in(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise ActdecError(f"{path}: does not exist. Give a label file that the page saved, or a folder of them.")
    # Excel and macOS leave files of their own beside the ones that they have touched.
    files = sorted(f for f in path.iterdir() if _SAVED_NAME.fullmatch(f.name) and not f.name.startswith(("~$", "._")))
    if not files:
        logger.warning(f"{path}: holds no file such as RECORDING.labels.csv, so nothing is corrected.")
    return files


def _as_saved(name: str) -> str:
    """A browser replaces the characters that a file's name may not hold."""
    return folded(re.sub(r'[\\/:*?"<>|~]', "_", name))


def _newest(recording: str, files: Sequence[Path]) -> Path:
    newest = max(files, key=lambda file: (file.stat().st_mtime_ns, len(file.name), file.name))
    if len(files) > 1:
        logger.warning(f"{newest}: is the newest of {len(files)} files that correct {recording!r}, and alone counts.")
    return newest
