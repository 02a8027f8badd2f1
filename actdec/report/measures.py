"""Measures the sets of a study: its labels, or a decoding with its corrections."""

from collections.abc import Sequence
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.movements import Measurements
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.kinematics.layout import Joints
from actdec.decoder.kinematics.measuring import measure_recordings
from actdec.decoder.scoring.evaluation import read_decoding
from actdec.report.diary.measured import chosen_corrections, corrected_segments


def measure_labels(entries: Sequence[Entry], joints: Joints, jobs: int = 1) -> Measurements:
    if all(each.label == BACKGROUND for entry in entries for each in entry.segments):
        raise ActdecError(
            f"{entries[0].recording.origin}: has no labels with times, so there are no sets to measure. Give a data "
            "directory, or run `actdec discover` or `actdec decode` and give its folder as --segments."
        )
    labels = {entry.name: entry.segments for entry in entries}
    return measure_recordings([entry.recording for entry in entries], labels, {}, joints, jobs)


def measure_decoding(
    entries: Sequence[Entry], directory: Path, corrections: Sequence[Path] | None, joints: Joints, jobs: int = 1
) -> Measurements:
    """`corrections` are saved files, or folders of them. With None, nothing is said of their lack."""
    names = [entry.name for entry in entries]
    entries, decoding = read_decoding(entries, directory, by_name_alone=True)  # it may be another sensor's file
    files = {} if corrections is None else chosen_corrections(directory, corrections, names)
    segments = {**decoding.segments, **corrected_segments(files, entries, decoding)}
    return measure_recordings([entry.recording for entry in entries], segments, decoding.segments, joints, jobs)
