"""Label files that were saved from the page, given back to take the place of the decoding."""

import logging
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.label_checks import Remedies, checked_segments
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.labelfiles.reading import LabelFile, as_segments
from actdec.decoder.corpus.logsheets.matching import exercise_key, matches
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment

logger = logging.getLogger(__name__)

# A browser numbers a name that is taken, as a.labels (1).csv, a.labels(1).csv, a.labels-2.csv or a (1).labels.csv.
_SAVED_NAME = re.compile(r"(?P<recording>.+)\.labels(?: ?\(\d+\)|-\d+)?\.(?:csv|tsv|txt|xlsx)", re.IGNORECASE)
_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_REMEDIES = Remedies("Shorten or remove one of them.", "Check that the file was saved for this recording.")
_ROUNDING_S = 0.002  # the page keeps milliseconds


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
        fault = f"{file}: {name!r} is none of the decoded recordings. {did_you_mean(name or '', recordings)}"
        if file == path:
            raise ActdecError(fault)
        logger.warning(fault)
    return {recording: _newest(recording, own) for recording, own in files.items()}


def read_corrections(
    path: Path, entry: Entry, duration_s: float, decoded: Sequence[Segment], labels: Collection[str]
) -> list[Segment]:
    """All of the recording's segments. One that was not touched is the decoded one, with all that is known of it."""
    recording, options = entry.recording, LabelOptions()
    timeline = Timeline(recording.rate_hz, recording.start_time, duration_s, recording.zone)
    if not path.stat().st_size:
        raise ActdecError(f"{path}: is empty, which a saved file never is, even with no labels. Save it again.")
    if (file := LabelFile(path, options)).is_log:
        raise ActdecError(f"{path}: has no times, so it cannot correct a decoding. Give the file that the page saved.")
    marks = file.marks_of(entry.subject, entry.name, [], timeline)
    segments = checked_segments(as_segments(marks, options), duration_s + _ROUNDING_S, _REMEDIES)
    spelled = matches({each.label for each in segments}, labels, exercise_key)
    for name in sorted({each.label for each in segments} - {*spelled, BACKGROUND}) if labels else ():
        logger.warning(f"{path}: {name!r} is counted as a new exercise. {did_you_mean(name, sorted(labels))}")
    respelled = (replace(each, label=spelled.get(each.label, each.label)) for each in segments)
    by_label = defaultdict(list)
    for each in decoded:
        by_label[each.label].append(each)
    return [_as_decoded(each, by_label) for each in respelled if each.label != BACKGROUND]


def _as_decoded(segment: Segment, decoded: Mapping[str, Sequence[Segment]]) -> Segment:
    alike = decoded.get(segment.label, ())
    index = bisect_left(alike, segment.onset_s - _ROUNDING_S, key=lambda each: each.onset_s)
    for each in alike[index : index + 1]:
        moved_s = max(abs(each.onset_s - segment.onset_s), abs(each.end_s - segment.end_s))
        if moved_s <= _ROUNDING_S and each.repetitions == segment.repetitions:
            return each
    return segment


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
