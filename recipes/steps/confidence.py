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

Decoded = Mapping[str, Sequence[Segment]]


def above(decoded: Decoded, threshold: float) -> Decoded:
    return {name: [each for each in own if (each.confidence or 0) >= threshold] for name, own in decoded.items()}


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
    parser.add_argument("--unknown", type=Path, help="a data directory that holds none of the exercises")
    arguments = parser.parse_args()

    entries, decoded = read_decoded(read_data_dir(arguments.data), arguments.system)
    columns: dict[str, Callable[[float], float]] = {}
    notes = ["Each row keeps the segments at or above a `--min-confidence`."]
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
        file.write(f"### Confidence of the best system\n\n{' '.join(notes)}\n\n{table}\n")


if __name__ == "__main__":
    with plain_messages():
        main()
