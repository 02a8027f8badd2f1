"""From recordings and their segments to a table of features."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from actdec.assessment.assessor_options import MOTION_MEASURES, FeatureOptions
from actdec.assessment.features import Trial, feature_names, feature_values, with_log_amplitudes
from actdec.assessment.motion import motion_features
from actdec.assessment.subject_scaling import scaled
from actdec.base import progress
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.sets import repetitions_of
from actdec.frontend.recording import Recording, to_samples
from actdec.frontend.signal.channels import conform
from actdec.frontend.signal.conditioning import Plan

log = logging.getLogger(__name__)

_MOST_MISSING = 0.2  # of a segment's samples
_FEWEST_TO_BE_FLAT = 20  # fewer samples of a coarse sensor can be equal by chance


@dataclass(frozen=True)
class Extractor:
    """All that decides a feature's value, so that an assessor can compute it again."""

    options: FeatureOptions
    available: tuple[str, ...]
    rate_hz: float

    @classmethod
    def like(cls, recording: Recording, options: FeatureOptions) -> "Extractor":
        return cls(options, recording.channels, recording.rate_hz)

    @property
    def plan(self) -> Plan:
        return Plan.of(self.options, self.available, self.rate_hz)

    @cached_property
    def names(self) -> list[str]:
        """Those of `values`. The features of `motion` need the whole recording, so only `table` has them."""
        return feature_names(self.plan.channels, self._of_samples)

    @cached_property
    def _of_samples(self) -> list[str]:
        return [name for name in self.options.features if name not in MOTION_MEASURES]

    def cut(self, entry: Entry) -> Iterator[tuple[Segment, np.ndarray]]:
        """Each segment with its filtered samples."""
        segments = [segment for segment in entry.segments if segment.label != BACKGROUND]
        if not segments:
            return
        spans = [[to_samples(time_s, self.rate_hz) for time_s in (s.onset_s, s.end_s)] for s in segments]
        parts: list[np.ndarray] = []
        index = 0
        for block in self.plan.blocks(entry.recording):
            while index < len(spans):
                start, stop = (max(0, row - block.start_sample) for row in spans[index])
                if len(own := block.samples[start:stop]):
                    parts.append(own)
                if stop > len(block.samples):
                    break
                yield from self._joined(entry, segments[index], parts)
                index, parts = index + 1, []
        for segment in segments[index:]:
            yield from self._joined(entry, segment, parts)
            parts = []

    def values(self, samples: np.ndarray) -> np.ndarray:
        if not self._of_samples:
            return np.empty(0)
        values = feature_values(Trial(samples, self.rate_hz, self.options.full_range), self._of_samples)
        # With a row for each subject, the logarithm is taken of the means, or the faintest segments would rule them.
        takes_logs = self.options.amplitudes == "log" and self.options.rows == "segment"
        return with_log_amplitudes(values, self.names) if takes_logs else values

    def table(self, entries: Sequence[Entry]) -> pl.DataFrame:
        """The columns recording, subject, onset, duration and label, and then CHANNEL:FEATURE."""
        rows = [row for own in progress.collect(map(self._rows, entries), "Features", len(entries)) for row in own]
        if not rows:
            raise ActdecError("there is no segment to take features of. Give labels, or --segments.")
        facts = [
            (entry.name, entry.subject, round(segment.onset_s, 4), round(segment.duration_s, 4), segment.label)
            for entry, segment, _ in rows
        ]
        table = pl.DataFrame(facts, ["recording", "subject", "onset", "duration", "label"], orient="row")
        names = list(dict.fromkeys(name for *_, features in rows for name in features))
        values = np.array([[features.get(name, np.nan) for name in names] for *_, features in rows])
        return scaled(table.hstack(pl.DataFrame(values, names, orient="row")), names, self.options.normalize)

    def _rows(self, entry: Entry) -> list[tuple[Entry, Segment, dict[str, float]]]:
        rows, faults, channels = [], Counter[str](), self.plan.channels
        for segment, samples in self.cut(entry):
            rows.append((entry, segment, dict(zip(self.names, self.values(samples), strict=True))))
            faults.update(channels[index] for index in _faulty_channels(samples))
        if faults:
            log.warning(
                "%s: %s missing or flat in up to %d of %d segments, whose features and grades are unreliable",
                *(entry.name, ", ".join(faults), max(faults.values()), len(rows)),
            )
        if motion := [name for name in self.options.features if name in MOTION_MEASURES]:
            recording = conform(entry.recording, self.plan.inputs, entry.recording.rate_hz)
            measured = motion_features(recording, [segment for _, segment, _ in rows], motion)
            for (*_, features), own in zip(rows, measured, strict=True):
                features |= own
        return rows

    def _joined(self, entry: Entry, segment: Segment, parts: list[np.ndarray]) -> Iterator[tuple[Segment, np.ndarray]]:
        if parts:
            yield segment, np.concatenate(parts, dtype=float)
        else:
            log.warning("%s: the segment at %.3f s holds no sample, and is left out", entry.name, segment.onset_s)


def _faulty_channels(samples: np.ndarray) -> np.ndarray:
    missing = np.isnan(samples).mean(axis=0) > _MOST_MISSING
    return np.flatnonzero(missing | ((samples == samples[0]).all(axis=0) & (len(samples) >= _FEWEST_TO_BE_FLAT)))


def with_repetitions(
    entries: Sequence[Entry], decoded: Mapping[str, Sequence[Segment]], usual_s: Mapping[str, float]
) -> list[Entry]:
    """The recordings that were decoded, with a segment for each repetition.

    An exercise's sets stay whole if their length is nearer than their repetitions' to that in `usual_s`.
    """
    if not (known := [entry for entry in entries if entry.name in decoded]):
        raise ActdecError(f"--segments: holds none of these recordings, such as {entries[0].name!r}. Check the folder.")
    segments = [segment for entry in known for segment in decoded[entry.name]]
    whole = set()
    for label, length_s in usual_s.items():
        sets = [segment for segment in segments if segment.label == label and (segment.repetitions or 0) > 1]
        # The geometric mean of a set's length and a repetition's
        halfway_s = [each.duration_s / np.sqrt(each.repetitions or 1) for each in sets]
        if sets and length_s > np.median(halfway_s):
            log.info("%r is graded by the set, as it was in training", label)
            whole.add(label)

    def parts(sets: Sequence[Segment]) -> Iterator[Segment]:
        for each in sets:
            spans_s = [] if each.label in whole else repetitions_of(each)
            yield from [Segment(onset_s, end_s - onset_s, each.label) for onset_s, end_s in spans_s] or [each]

    return [replace(entry, segments=tuple(parts(decoded[entry.name]))) for entry in known]
