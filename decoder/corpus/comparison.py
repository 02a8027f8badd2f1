"""Finding subjects whose channels are unlike a model's training data, or unlike the other subjects'."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.validation import Finding
from actdec.frontend.errors import ActdecError
from actdec.frontend.frames import Framing
from actdec.frontend.mismatch import find_mismatches
from actdec.frontend.pipeline import Frontend, RawFrontend
from actdec.frontend.profile import Reference, sums_of
from actdec.frontend.settings import FrontendSettings

_SETTINGS = FrontendSettings(window_ms=80, overlap_ms=40, features=("mean",))
_FEWEST_SUBJECTS = 3
_PART_S = 60.0
_KEPT_S = 3600.0  # of each subject, the liveliest


def compare_subjects(entries: Sequence[Entry], frontend: Frontend | None = None) -> list[Finding]:
    first = entries[0].recording
    reader = frontend or RawFrontend(_SETTINGS, first.channels, Framing.of(_SETTINGS, first.rate_hz))
    frames = _frames_by_subject(entries, reader)
    reference = frontend.reference if frontend else None
    if not frontend and len(frames) >= _FEWEST_SUBJECTS:
        reference = Reference.fit(reader.framing, len(reader.channels), list(frames.values()))
        reference = reference and replace(reference, seen=reference.seen[:0])  # or each would be like itself
    return [
        Finding(f"subject {subject} is unlike {'the training data' if frontend else 'the others'}: {finding}.")
        for subject, parts in frames.items()
        if reference
        for finding in find_mismatches(reference, sums_of(reader.framing, reference.variances, parts), reader.channels)
    ]


def _frames_by_subject(entries: Sequence[Entry], reader: RawFrontend) -> dict[str, list[np.ndarray]]:
    frames: dict[str, list[np.ndarray]] = defaultdict(list)
    part_frames, kept_frames = map(reader.framing.count_frames, (_PART_S, _KEPT_S))
    for entry in entries:
        own = frames[entry.subject]
        with suppress(ActdecError):  # `validate` reports it
            for raw in reader.raw_frames(entry.recording):
                own += [
                    part.values[:, : len(reader.channels)].copy() for part in raw.split(part_frames) if len(part.values)
                ]
                if sum(map(len, own)) > 2 * kept_frames:
                    own.sort(key=lambda part: -np.log(np.nan_to_num(part.var(axis=0)) + 1e-30).sum())
                    del own[np.searchsorted(np.cumsum(list(map(len, own))), kept_frames) :]
    return {subject: own for subject, own in frames.items() if own}
