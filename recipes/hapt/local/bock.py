"""bock.py OUT DATA SYSTEM: a section with the measures of Bock et al. 2024, beside their own figures."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from steps.results import test_subjects, write_section

from actdec.toolkit.corpus import BACKGROUND, Entry, Segment, read_data_dir
from actdec.toolkit.scores import evaluate, markdown_table, read_decoded

OVERLAPS = (0.3, 0.4, 0.5, 0.6, 0.7)  # the least intersection over union of a hit
PUBLISHED = {"TriDet": (86.45, 94.75), "ActionFormer": (84.43, 95.46), "DeepConvLSTM": (62.31, 49.60)}  # F1 and mAP
NOTE = """\
The published rows are from Table 2 of Bock et al. 2024, *Temporal Action Localization for Inertial-based Human
Activity Recognition*. They use three channels, presumably the accelerometer's, and leave one of 30 subjects out,
with three seeds. Our row has the accelerometer alone and one seed. F1 is by sample, averaged over the activities
and the background, and then over the subjects. For mAP, each label's segments are taken by confidence, and matched
one to one at an intersection over union of 0.3 to 0.7, in steps of 0.1. Average precision is interpolated at all
points, and averaged over the labels, those thresholds and the subjects. Only segments that the system keeps take
part. Both figures are percentages."""

Decoded = Mapping[str, Sequence[Segment]]


def overlap(first: Segment, second: Segment) -> float:
    shared_s = max(0.0, min(first.end_s, second.end_s) - max(first.onset_s, second.onset_s))
    return shared_s / (first.duration_s + second.duration_s - shared_s)


def average_precision(entries: Sequence[Entry], decoded: Decoded, label: str, least_overlap: float) -> float:
    unmatched = {entry.name: [each for each in entry.segments if each.label == label] for entry in entries}
    true_count = sum(map(len, unmatched.values()))
    found = [(name, each) for name in unmatched for each in decoded.get(name, ()) if each.label == label]
    is_hit = np.zeros(len(found), bool)
    for rank, (name, segment) in enumerate(sorted(found, key=lambda pair: -(pair[1].confidence or 0))):
        overlaps = [overlap(segment, true) for true in unmatched[name]]
        if max(overlaps, default=0) >= least_overlap:
            is_hit[rank] = True
            del unmatched[name][np.argmax(overlaps)]
    precision = is_hit.cumsum() / np.arange(1, len(found) + 1)
    interpolated = np.maximum.accumulate(precision[::-1])[::-1]  # the best at this recall or a higher one
    return float(interpolated[is_hit].sum() / true_count)


def mean_average_precision(entries: Sequence[Entry], decoded: Decoded) -> float:
    """Of one subject, over the labels that they have."""
    labels = sorted({label for entry in entries for label in entry.labels} - {BACKGROUND})
    return float(np.mean([average_precision(entries, decoded, label, least) for label in labels for least in OVERLAPS]))


def section(data: Path, system: Path) -> str:
    entries, decoded = read_decoded(read_data_dir(data), system)
    by_subject = [
        (total.frame_f1, mean_average_precision([entry for entry in entries if entry.subject == subject], decoded))
        for subject, total in evaluate(entries, decoded).items()
    ]
    folds = len(test_subjects(system))
    ours = f"actdec, in {folds} folds" if folds > 1 else "actdec, on one split"
    figures = {ours: 100 * np.mean(by_subject, axis=0), **PUBLISHED}
    table = markdown_table(
        ["System", "F1", "mAP"], [[name, *(f"{x:.2f}" for x in own)] for name, own in figures.items()]
    )
    return f"### The accelerometer alone, beside Bock et al.\n\n{NOTE}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
