"""other_study.py OUT SYSTEM BOUTS: a section on how the gym's models name another study's files."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from steps.results import fold_models, write_section

from actdec.toolkit.corpus import Entry, Segment, read_data_dir
from actdec.toolkit.scores import markdown_table, percent
from actdec.toolkit.systems import Model, decode_entries, with_search_flags

GYM_NAMES = {
    "Crunch": "LEG_RAISED_CRUNCH",
    "Jumpingjack": "JUMPING_JACK",
    "Lunge": "LUNGE",
    "Pushup": "PUSH_UP",
    "Squat": "SQUAT",
}
NOTE = """\
Nothing is simulated here. The files are CaRa's (Nguyen et al. 2025), from other people with another watch, at about
104 Hz and in m/s2, and are decoded as they are, with no flag. The placement is found from each person's unlabelled
files, also those of exercises that the gym lacks. A file is named by the label that covers most time in it, and one
with no segment is wrong. Each figure is the mean over the folds' models; "no search" is `--placement as-trained`."""


def name_of(segments: Sequence[Segment]) -> str | None:
    durations_s = Counter[str]()
    for segment in segments:
        durations_s[segment.label] += round(segment.duration_s)
    return max(durations_s, key=durations_s.__getitem__, default=None)


def rightly_named(models: Sequence[Model], entries: Sequence[Entry]) -> Counter[str]:
    """By exercise, summed over the models."""
    counts = Counter[str]()
    for model in models:
        decoded = decode_entries(model, entries)
        for entry in entries:
            label = entry.segments[0].label
            counts[label] += label in GYM_NAMES and name_of(decoded[entry.name]) == GYM_NAMES[label]
    return counts


def section(system: Path, bouts: Path) -> str:
    entries, models = read_data_dir(bouts), [model for model, _ in fold_models(system)]
    files = Counter(entry.segments[0].label for entry in entries if entry.segments[0].label in GYM_NAMES)
    unsearched = [with_search_flags(model, placement="as-trained") for model in models]
    columns = [rightly_named(own, entries) for own in (models, unsearched)]
    rows = [
        [label, count, *(percent(right[label] / count / len(models)) for right in columns)]
        for label, count in sorted(files.items())
    ]
    rows.append(
        ["All", files.total(), *(percent(right.total() / (files.total() or 1) / len(models)) for right in columns)]
    )
    table = markdown_table(["Exercise", "Files", "Rightly named", "With no search"], rows)
    return f"### Another study's watch\n\n{NOTE}\n\n{table}"


if __name__ == "__main__":
    write_section(section, sys.argv)
