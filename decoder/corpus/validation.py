"""Finding what would spoil training, by reading every signal of a corpus."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.frontend import progress
from actdec.frontend.channels import match_channels
from actdec.frontend.errors import ActdecError
from actdec.frontend.names import folded
from actdec.frontend.recording import Recording
from actdec.frontend.resample import same_rate

_RARE_SEGMENT_COUNT = 3  # an activity with fewer is rare


@dataclass(frozen=True)
class Finding:
    message: str
    is_error: bool = False


def validate(entries: Sequence[Entry], channels: Sequence[str] | None = None) -> list[Finding]:
    """Errors stop training; the other findings only make it worse."""
    if not entries:
        return [Finding("There are no recordings. Import a manifest that lists some.", is_error=True)]
    recordings = [entry.recording for entry in entries]
    by_signal = progress.collect(map(_signal_findings, recordings), "Reading the signals", len(recordings))
    return [
        *_differences(recordings, channels),
        *(each for findings in by_signal for each in findings),
        *_label_findings(entries),
    ]


def _differences(recordings: Sequence[Recording], channels: Sequence[str] | None) -> Iterator[Finding]:
    channels = channels or Counter(recording.channels for recording in recordings).most_common(1)[0][0]
    rate_hz = Counter(recording.rate_hz for recording in recordings).most_common(1)[0][0]
    for recording in recordings:
        try:
            used = match_channels(recording.channels, channels, recording.name)
        except ActdecError as error:
            yield Finding(str(error), is_error=True)
        else:
            if extra := [name for index, name in enumerate(recording.channels) if index not in used]:
                yield Finding(f"{recording.name}: has channels that most recordings lack: {', '.join(extra)}.")
        if not same_rate(recording.rate_hz, rate_hz):
            yield Finding(
                f"{recording.name}: is at {recording.rate_hz:g} Hz, but most recordings are at {rate_hz:g} Hz. "
                "It will be resampled; check that its rate is right."
            )


def _signal_findings(recording: Recording) -> list[Finding]:
    names = np.array(recording.channels)
    lowest, highest = np.full(len(names), np.inf), np.full(len(names), -np.inf)
    missing = np.zeros(len(names), np.int64)
    row_count = end = 0
    try:
        for block in recording.blocks():
            lowest = np.fmin(lowest, np.fmin.reduce(block.samples, initial=np.inf))
            highest = np.fmax(highest, np.fmax.reduce(block.samples, initial=-np.inf))
            if (is_missing := np.isnan(block.samples)).any():
                missing += is_missing.sum(axis=0)
            row_count, end = row_count + len(block.samples), block.start_sample + len(block.samples)
    except ActdecError as error:
        return [Finding(str(error), is_error=True)]

    findings, name = [], recording.name
    if (empty := missing == row_count).any():
        findings.append(
            Finding(f"{name}: has no values in {', '.join(names[empty])}. Check the sensor.", is_error=True)
        )
    if (partly := (missing > 0) & ~empty).any():
        longest_s = missing[partly].max() / recording.rate_hz
        findings.append(Finding(f"{name}: up to {longest_s:g} s are missing (NaN) in {', '.join(names[partly])}."))
    if (constant := lowest == highest).any():
        findings.append(Finding(f"{name}: is constant in {', '.join(names[constant])}. Check the sensor."))
    if end > row_count:
        findings.append(Finding(f"{name}: its clock has gaps of {(end - row_count) / recording.rate_hz:g} s in all."))
    return findings


def _label_findings(entries: Sequence[Entry]) -> Iterator[Finding]:
    subjects_by_label = defaultdict(list)
    for entry in entries:
        for segment in entry.segments:
            subjects_by_label[segment.label].append(entry.subject)
    subjects_by_label.pop(BACKGROUND, None)
    if not subjects_by_label:
        yield Finding("No recording has labels: these data can be decoded, but not trained on or scored.")
    has_several_subjects = len({entry.subject for entry in entries}) > 1
    spellings = {folded(BACKGROUND): BACKGROUND}
    for label, subjects in sorted(subjects_by_label.items()):
        if (other := spellings.setdefault(folded(label), label)) != label:
            yield Finding(f"{label!r} and {other!r} count as two activities. If they are one, spell them alike.")
        if len(subjects) < _RARE_SEGMENT_COUNT:
            yield Finding(f"{label!r} is rare: it has only {len(subjects)} segment(s). Label more, or remove it.")
        elif has_several_subjects and len(set(subjects)) == 1:
            yield Finding(f"{label!r} comes only from subject {subjects[0]}, so it cannot be tested on another.")
