"""Decoded segments in other tools' formats: a folder a format, and in it a file a recording."""

import re
from collections.abc import Callable, Mapping, Sequence
from urllib.parse import quote

from actdec.decoder.corpus.kaldi import escaped_word
from actdec.decoder.corpus.labelfiles import elan, textgrid
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.results import json_line, row_of
from actdec.decoder.corpus.table import format_table

Writer = Callable[[str, Sequence[Segment], float], str]  # takes the recording's name, segments and duration


def _audacity(name: str, segments: Sequence[Segment], duration_s: float) -> str:
    return "".join(f"{each.onset_s:.4f}\t{each.end_s:.4f}\t{' '.join(each.label.split())}\n" for each in segments)


def _bids(name: str, segments: Sequence[Segment], duration_s: float) -> str:
    header = ["onset", "duration", "trial_type", "repetitions", "confidence"]
    return format_table(header, (row_of(name, segment)[1:6] for segment in segments))


def _ctm(name: str, segments: Sequence[Segment], duration_s: float) -> str:
    lines = []
    for each in segments:
        confidence = "" if each.confidence is None else f" {each.confidence:.4f}"
        lines.append(f"{_nist_place(name, each)} {escaped_word(each.label)}{confidence}\n")
    return "".join(lines)


def _rttm(name: str, segments: Sequence[Segment], duration_s: float) -> str:
    lines = []
    for each in segments:
        confidence = "<NA>" if each.confidence is None else f"{each.confidence:.4f}"
        lines.append(f"SPEAKER {_nist_place(name, each)} <NA> <NA> {escaped_word(each.label)} {confidence} <NA>\n")
    return "".join(lines)


def _nist_place(name: str, segment: Segment) -> str:
    """The recording, its channel 1, the onset and the duration."""
    _, onset, duration, *_ = row_of(name, segment)
    return f"{escaped_word(name)} 1 {onset} {duration}"


_FORMATS: dict[str, tuple[str, Writer]] = {
    "audacity": (".txt", _audacity),
    "elan": (".eaf", lambda name, segments, duration_s: elan.format_segments(segments)),
    "textgrid": (".TextGrid", lambda name, segments, duration_s: textgrid.format_segments(segments, duration_s)),
    "bids": ("_events.tsv", _bids),
    "ctm": (".ctm", _ctm),
    "rttm": (".rttm", _rttm),
    "jsonl": (".jsonl", lambda name, segments, duration_s: "".join(f"{json_line(name, s)}\n" for s in segments)),
}


def export_texts(
    formats: Sequence[str], decoded: Mapping[str, Sequence[Segment]], durations_s: Mapping[str, float]
) -> dict[str, str]:
    """By relative path."""
    return {
        f"{kind}/{_file_name(name)}{_FORMATS[kind][0]}": _FORMATS[kind][1](name, segments, durations_s.get(name, 0.0))
        for kind in formats
        for name, segments in decoded.items()
    }


def _file_name(name: str) -> str:
    """A recording's name may come from a stranger's data directory, and must not lead out of the folder."""
    return re.sub(r'[\x00-\x1f/\\:*?"<>|%]', lambda found: quote(found[0], safe=""), name)
