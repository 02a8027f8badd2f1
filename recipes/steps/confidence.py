"""A section on the confidence threshold: what it costs on exercises, and how much unknown movement it silences."""

import argparse
import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from steps.results import fold_models

from actdec.toolkit.corpus import Entry, Segment, read_data_dir
from actdec.toolkit.scores import decimal, evaluate, markdown_table, percent, pooled, read_decoded
from actdec.toolkit.script import atomic_write, plain_messages, usable_cores
from actdec.toolkit.systems import decode_entries

THRESHOLDS = (0.0, 0.3, 0.5, 0.7, 0.8, 0.9)
LEAST_COVER = 0.25  # a left-out repetition has got a label if decoded segments cover this share of it

Decoded = Mapping[str, Sequence[Segment]]


def above(decoded: Decoded, threshold: float) -> Decoded:
    return {name: [each for each in own if (each.confidence or 0) >= threshold] for name, own in decoded.items()}


def share_without_label(entries: Sequence[Entry], decoded: Decoded, labels: set[str], threshold: float) -> float:
    kept = above(decoded, threshold)
    covers = [
        sum(max(0, min(true.end_s, found.end_s) - max(true.onset_s, found.onset_s)) for found in kept[entry.name])
        / true.duration_s
        for entry in entries
        for true in entry.segments
        if true.label in labels
    ]
    return sum(cover < LEAST_COVER for cover in covers) / len(covers) if covers else float("nan")


def share_of_time(entries: Sequence[Entry], by_model: Sequence[Decoded], threshold: float) -> float:
    labelled_s = sum(
        each.duration_s for decoded in by_model for own in above(decoded, threshold).values() for each in own
    )
    return labelled_s / len(by_model) / sum(entry.recording.measure_duration_s() for entry in entries)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("system", type=Path, help="the output of `actdec crossval`")
    parser.add_argument("--title", default="Confidence of the best system")
    parser.add_argument("--without", help="the activities that the system was not trained on")
    parser.add_argument("--unknown", type=Path, help="a data directory that holds none of the exercises")
    arguments = parser.parse_args()

    entries, decoded = read_decoded(read_data_dir(arguments.data), arguments.system)
    columns: dict[str, Callable[[float], float]] = {}
    notes = ["Each row keeps the segments at or above a `--min-confidence`."]
    if arguments.without:
        left_out = set(arguments.without.split(","))
        columns["Left-out repetitions with no label"] = partial(share_without_label, entries, decoded, left_out)
        entries = [entry for entry in entries if not left_out & {segment.label for segment in entry.segments}]
        notes.append(
            f"Trained without {' and '.join(sorted(left_out))}. Such a repetition has no label if segments cover less "
            f"than {LEAST_COVER:.0%} of it. The other columns are of the recordings without them."
        )
    if arguments.unknown:
        unknown = read_data_dir(arguments.unknown)
        by_model = []
        for model, _ in fold_models(arguments.system):
            by_model.append(decode_entries(model, unknown, usable_cores()))
            logging.disable(logging.WARNING)  # every model would say again that this is unlike its training data
        columns["Unknown time labelled"] = partial(share_of_time, unknown, by_model)
        notes.append("The unknown movement is decoded by each fold's model.")
    rows = []
    for threshold in THRESHOLDS:
        total = pooled(evaluate(entries, above(decoded, threshold)))
        figures = [total.events.decoded, percent(total.events.precision), decimal(total.event_f1)]
        rows.append([threshold, *figures, *(percent(share(threshold)) for share in columns.values())])
    table = markdown_table(["Threshold", "Segments", "Of them right", "Event F1", *columns], rows)
    with atomic_write(arguments.out) as file:
        file.write(f"### {arguments.title}\n\n{' '.join(notes)}\n\n{table}\n")


if __name__ == "__main__":
    with plain_messages():
        main()
