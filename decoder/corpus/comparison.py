"""Finding subjects whose channels are unlike a model's training data, or unlike the others' in the same activity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.stages import pull
from actdec.decoder.corpus.findings import Finding
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.frontend.features.frames import Framing
from actdec.frontend.pipeline import Frontend, RawFrontend
from actdec.frontend.quality.incidents import topic_of
from actdec.frontend.quality.mismatch import find_mismatches
from actdec.frontend.quality.profile import EpochCutter, EpochSample, Profiles, stratified_sample
from actdec.frontend.quality.reference import MOST_EPOCHS, Reference
from actdec.frontend.settings import FrontendSettings

_WINDOW_MS = 80.0  # long enough for a spread, and short against any movement
_FEWEST_SUBJECTS = 3  # of two who differ, neither is the odd one
_SUBJECT_EPOCHS = 128  # bounds the time, which grows with their square
_FEWEST_COMPARABLE = 8  # epochs of an activity, by other subjects
_ANYTHING = ""  # the label of ordinary life, and of unlabelled time


class _Shown(NamedTuple):
    """A sample of what one subject did."""

    epochs: np.ndarray
    labels: np.ndarray


def compare_subjects(entries: Sequence[Entry], frontend: Frontend | None = None) -> list[Finding]:
    first = entries[0].recording
    # Without a model's checks, which would blank a dead channel before it is compared.
    if frontend:
        reader = RawFrontend(frontend.settings, frontend.available, frontend.framing, units=frontend.units)
    else:
        window_ms = max(_WINDOW_MS, 1000 / first.rate_hz)
        settings = FrontendSettings(window_ms=window_ms, overlap_ms=window_ms / 2, features=("mean",))
        reader = RawFrontend(settings, first.channels, Framing.of(settings, first.rate_hz))
        with suppress(ActdecError):  # `validate` reports it
            reader = RawFrontend.of(settings, [entry.recording for entry in entries], reader.framing)
    by_subject: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_subject[entry.subject].append(entry)
    shown = {subject: sample for subject, own in by_subject.items() if (sample := _sample_of(own, reader, frontend))}
    if not frontend:
        found, what = _among_themselves(shown, reader.channels), "the others"
    elif reference := frontend.reference:
        found = ((name, find_mismatches(reference, own.epochs, reader.channels)) for name, own in shown.items())
        what = "the training data"
    else:
        return []
    return [
        Finding(f"subject {subject} is unlike {what}: {finding}.", topic=topic_of(finding), place=f"subject {subject}")
        for subject, findings in found
        for finding in findings
    ]


def _among_themselves(shown: dict[str, _Shown], channels: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    if len(shown) < _FEWEST_SUBJECTS:
        return
    kinds = [(subject, label) for subject, own in shown.items() for label in own.labels]
    kept = stratified_sample(kinds, 4 * MOST_EPOCHS)
    seen = Profiles.of(np.concatenate([own.epochs for own in shown.values()])[kept])
    subjects, labels = np.array(kinds)[kept].T
    for subject, own in shown.items():
        others = subjects != subject
        reference = Reference.of(Profiles(*(field[others] for field in vars(seen).values())))
        is_comparable = own.labels[:, None] == labels[others]
        is_known = (own.labels != _ANYTHING) & (is_comparable.sum(axis=1) >= _FEWEST_COMPARABLE)
        if 2 * is_known.sum() >= (own.labels != _ANYTHING).sum() > 0:
            yield subject, find_mismatches(reference, own.epochs[is_known], channels, is_comparable[is_known])
        else:
            yield subject, find_mismatches(reference, own.epochs, channels)


def _sample_of(entries: Sequence[Entry], reader: RawFrontend, placing: Frontend | None) -> _Shown | None:
    """A placement that a model finds by itself is no fault, so its frontend turns the frames first."""
    samples: dict[str, EpochSample] = defaultdict(EpochSample)
    for entry in entries:
        cutter = EpochCutter(reader.framing, len(reader.channels))
        with suppress(ActdecError):  # `validate` reports it
            frames = pull(placing.placing_stages() if placing else [], reader.raw_frames(entry.recording))
            for epochs, times_s in map(cutter.push, frames):
                labels = _labels_at(entry, times_s)
                for label in dict.fromkeys(labels):
                    samples[label].add(epochs[labels == label])
    kept = [(label, epoch) for label, sample in samples.items() for epoch in sample.epochs()]
    chosen = [kept[index] for index in stratified_sample([label for label, _ in kept], _SUBJECT_EPOCHS)]
    return _Shown(np.array([each for _, each in chosen]), np.array([label for label, _ in chosen])) if chosen else None


def _labels_at(entry: Entry, times_s: np.ndarray) -> np.ndarray:
    labels = np.full(len(times_s), BACKGROUND if entry.segments and not entry.unlabelled else _ANYTHING, object)
    for segment in entry.segments:
        labels[(times_s >= segment.onset_s) & (times_s < segment.end_s)] = segment.label
    return labels
