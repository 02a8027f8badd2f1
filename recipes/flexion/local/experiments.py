"""experiments.py OUT DATA SYSTEM: the feature pair, the SVM and the noise of Rubiano et al. 2015."""

import sys
from collections import Counter
from dataclasses import replace
from itertools import combinations, islice, pairwise
from pathlib import Path

import numpy as np
from steps.results import test_subjects, verdict, write_section

from actdec.toolkit.assessment import (
    FEATURE_SETS,
    AssessorOptions,
    Extractor,
    FeatureOptions,
    accuracies_in_noise,
    evaluate,
    feature_columns,
    generalised,
)
from actdec.toolkit.corpus import Entry, Segment, read_data_dir
from actdec.toolkit.scores import markdown_table, percent

FEATURES = FeatureOptions(use=("emg_rectus", "emg_biceps"), features=FEATURE_SETS["elbow"])
PAPERS_PAIR = ("entropy", "magnitude-frequency")
SNRS_DB = (37.5, 30, 20, 10, 0)
DRAWS = 30
NOTE = """\
A trial is an extension and the flexion after it; chance is 50%. C and sigma, and the pair where it is chosen, come from
each fold's training subjects. The paper chose entropy with mean frequency, and reports 100% without noise and 99.79%
at 37.5 dB, with C and sigma chosen on its test trials. By its own criterion, its table 1 favours the mean with the
mean frequency (1.03) over that pair (0.97); we follow the criterion."""


def in_trials(entry: Entry) -> Entry:
    pairs = [(a, b) for a, b in pairwise(entry.segments) if (a.label, b.label) == ("extension", "flexion")]
    segments: list[Segment] = [segment for pair in pairs for segment in pair]
    return replace(entry, segments=tuple(segments))


def section(data: Path, system: Path) -> str:
    entries = [in_trials(entry) for entry in read_data_dir(data)]
    extractor = Extractor.like(entries[0].recording, FEATURES)
    table, svm = extractor.table(entries), AssessorOptions(classifier="svm-grid")
    splits, columns = generalised(table, test_subjects(system)), feature_columns(table)
    chosen = evaluate(table, "label", replace(svm, selector="pair"), splits)
    choices = Counter(max(each["select"].distances_.items(), key=lambda item: item[1])[0] for each in chosen.pipelines)
    by_pair = {
        pair: evaluate(
            table, "label", svm, splits, [name for name in columns if name.partition(":")[2] in pair]
        ).accuracy
        for pair in combinations(FEATURES.features, 2)
    }
    rows = [[" and ".join(pair), percent(accuracy), choices[pair] or ""] for pair, accuracy in by_pair.items()]
    rows.append(["as the criterion chooses", percent(chosen.accuracy), len(splits)])
    trials = [(segment.label, samples) for entry in entries for segment, samples in extractor.cut(entry)]
    noisy = {
        snr_db: list(
            islice(
                accuracies_in_noise(chosen, splits, trials, extractor.values, snr_db, np.random.default_rng(0)), DRAWS
            )
        )
        for snr_db in SNRS_DB
    }
    noise_rows = [
        [snr_db, percent(float(np.mean(draws))), f"{100 * np.std(draws):.1f}"] for snr_db, draws in noisy.items()
    ]
    claims = {
        "The criterion chooses entropy and mean frequency": choices.most_common(1)[0][0] == PAPERS_PAIR,
        "That pair is the most accurate": by_pair[PAPERS_PAIR] == max(by_pair.values()),
        "Over 99% are right at 37.5 dB": bool(np.mean(noisy[37.5]) > 0.99),
    }
    return "\n\n".join([
        f"### Flexion or extension, from two muscles ({len(table)} movements)", NOTE,
        markdown_table(["Features", "Accuracy", "Folds that chose it"], rows),
        f"With simulated white noise on the test trials, {DRAWS} draws:",
        markdown_table(["SNR (dB)", "Accuracy", "Deviation"], noise_rows), verdict(claims),
    ])  # fmt: skip


if __name__ == "__main__":
    write_section(section, sys.argv)
