"""Label files that were saved from the page: whose they are, and what they say."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.groups import other_and_rest
from actdec.decoder.corpus.identity import are_different, identity_of
from actdec.decoder.corpus.label_checks import PlacedSegment, Remedies, between
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.labelfiles.reading import LabelFile, as_segments
from actdec.decoder.corpus.labelfiles.tables import IDENTITY
from actdec.decoder.corpus.logsheets.matching import matches
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.corpus.table import Row, find_header, table_text
from actdec.frontend.recording import Recording
from actdec.frontend.timing.fuse import part_of

logger = logging.getLogger(__name__)

SAVED_REMEDIES = Remedies("Shorten or remove one of them.", "Check that the file was saved for this recording.")
# A browser numbers a name that is taken, as a.labels (1).csv, a.labels(1).csv, a.labels-2.csv or a (1).labels.csv.
_SAVED_NAME = re.compile(r"(?P<recording>.+)\.labels(?: ?\(\d+\)|-\d+)?\.(?:csv|tsv|txt|xlsx)", re.IGNORECASE)
_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_REFUSED_IN_NAMES = re.compile(r'[\\/:*?"<>|~]|^[-.]')  # by a browser, or taken for a flag
_LEAST_BACKGROUND_S = 0.2  # a shorter gap between two labels may not hold a frame


def correction_files(paths: Iterable[Path], recordings: Sequence[str]) -> dict[str, Path]:
    """By recording. Each path is a saved file, or a folder of them."""
    given = {file: path for path in paths for file in _files_in(path)}
    files = defaultdict(list)
    for file, path in given.items():
        corrected, strangers = _recordings_in(file, recordings)
        if strangers:
            fault = f"{file}: {strangers[0]!r} is none of the recordings. {did_you_mean(strangers[0], recordings)}"
            if file == path and not corrected:
                raise ActdecError(fault)
            logger.warning(fault)
        for recording in corrected:
            files[recording].append(file)
        if file == path:
            _warn_of_later_download(file, given)
    return {recording: _newest(recording, own) for recording, own in files.items()}


def saved_labels(path: Path, entry: Entry, duration_s: float, rename: tuple[str, ...] = ()) -> list[PlacedSegment]:
    recording, options = entry.recording, LabelOptions(rename=rename)
    timeline = Timeline(recording.rate_hz, recording.start_time, duration_s, recording.zone)
    if (file := _saved_file(path, options)).is_log:
        raise ActdecError(f"{path}: has no times, so it cannot correct a decoding. Give the file that the page saved.")
    check_identity(file.rows_of(entry.subject, entry.name, []), recording)
    return as_segments(file.marks_of(entry.subject, entry.name, [], timeline), options)


def check_identity(rows: Sequence[Row], recording: Recording) -> None:
    """Refuse rows that the page saved for another recording. It may have shown only one of this one's sensors."""
    if not (saved_for := {row.text(IDENTITY): row for row in reversed(rows) if row.text(IDENTITY)}):
        return
    sensors = (part_of(recording, index)[0] for index in range(len(recording.paths)))
    own = [identity_of(each) for each in (recording, *sensors)]
    for identity, row in saved_for.items():
        if all(are_different(identity, each) for each in own):
            raise ActdecError(
                f"{row.place}: was saved for another recording than {recording.origin}. Give the file that was saved "
                f"from this one's page. If only its signal file has changed, empty the column `{IDENTITY}`."
            )


def with_other_unlabelled(entry: Entry) -> Entry:
    """A set that nobody has named may be any exercise, so it is neither a label nor background. Nor is unsure time.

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


def _recordings_in(file: Path, recordings: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those that the file corrects, and the names in it that are none of them."""
    if find_header(file, table_text(file), lambda names: {IDENTITY, "recording"} <= set(names)):
        listed = _saved_file(file, LabelOptions()).recording_names
        if not listed:
            raise ActdecError(f"{file}: has no rows, so it corrects no recording. Save it again.")
        meant = matches(listed, recordings, folded)
        return list(dict.fromkeys(meant.values())), [name for name in listed if name not in meant]
    if found := _SAVED_NAME.fullmatch(file.name):
        names = [found["recording"], _COPY_NUMBER.sub("", found["recording"])]
        meant = matches(names, recordings, _as_saved)
        own = [meant[name] for name in names if name in meant][:1]
        return own, [] if own else names[:1]
    if len(recordings) != 1:
        raise ActdecError(f"{file}: its name does not say which recording it corrects. Name it RECORDING.labels.csv.")
    return list(recordings), []


def _saved_file(path: Path, options: LabelOptions) -> LabelFile:
    if not (content := path.read_bytes()):
        raise ActdecError(f"{path}: is empty, which a saved file never is, even with no labels. Save it again.")
    return _parsed(path, options, content)


@lru_cache(maxsize=8)
def _parsed(path: Path, options: LabelOptions, _content: bytes) -> LabelFile:
    """One file may hold all recordings of a study, and is not parsed again for each while its content stays."""
    return LabelFile(path, options)


def saved_name(recordings: Sequence[str]) -> str:
    """Of the file that the page of these recordings saves."""
    return f"{_REFUSED_IN_NAMES.sub('_', recordings[0]) if len(recordings) == 1 else 'study'}.labels.csv"


def _as_saved(name: str) -> str:
    return folded(_REFUSED_IN_NAMES.sub("_", name))


def _warn_of_later_download(file: Path, given: Collection[Path]) -> None:
    """A browser does not overwrite the file of an earlier save, but gives the new one a number."""
    copies = [each for each in file.parent.iterdir() if each not in given and _is_copy(each.name, file.name)]
    if later := [each for each in copies if each.stat().st_mtime_ns > file.stat().st_mtime_ns]:
        logger.warning(
            f"{file}: {max(later, key=_recency).name!r} beside it was saved later. You may have meant that one."
        )


def _is_copy(name: str, original: str) -> bool:
    both = [_SAVED_NAME.fullmatch(each) for each in (name, original)]
    return all(both) and len({_COPY_NUMBER.sub("", each["recording"]) for each in both if each}) == 1


def _recency(file: Path) -> tuple[int, int, str]:
    return file.stat().st_mtime_ns, len(file.name), file.name


def _newest(recording: str, files: Sequence[Path]) -> Path:
    newest = max(files, key=_recency)
    if len(files) > 1:
        finding = f"is the newest of {len(files)} files that correct {recording!r}, and alone counts."
        logger.warning("%s: %s", newest, finding, extra={"topic": "newest corrections", "recording": recording})
    return newest
