"""experiments.py OUT DATA SYSTEM: the feature pair, the SVM and the noise of Rubiano et al. 2015."""

import sys
from collections import Counter
from dataclasses import replace
from itertools import combinations, islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from steps.results import test_subjects, write_section
from steps.verdicts import lead, verdicts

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
mean frequency (1.03) over that pair (0.97); we follow the criterion.

The paper does not scale by subject. That was added after the unscaled results had been seen, and it uses each test
subject's unlabelled movements, as the HMM decoder above does."""


def in_trials(entry: Entry) -> Entry:
    pairs = [(a, b) for a, b in pairwise(entry.segments) if (a.label, b.label) == ("extension", "flexion")]
    segments: list[Segment] = [segment for pair in pairs for segment in pair]
    return replace(entry, segments=tuple(segments))


def section(data: Path, system: Path) -> str:
    entries = [in_trials(entry) for entry in read_data_dir(data)]
    extractor = Extractor.like(entries[0].recording, FEATURES)
    table, svm = extractor.table(entries), AssessorOptions(classifier="svm-grid")
    splits, columns = generalised(table, test_subjects(system)), feature_columns(table)
    scaled = replace(svm, normalize="subject")

    def by_pair(options: AssessorOptions) -> dict[tuple[str, str], Any]:
        return {
            pair: evaluate(table, "label", options, splits, [c for c in columns if c.partition(":")[2] in pair])
            for pair in combinations(FEATURES.features, 2)
        }

    plain_pairs, scaled_pairs = by_pair(svm), by_pair(scaled)
    plain_choice, choice = (evaluate(table, "label", replace(each, selector="pair"), splits) for each in (svm, scaled))
    chosen = Counter(max(each["select"].distances_.items(), key=lambda item: item[1])[0] for each in choice.pipelines)
    rows = [
        [" and ".join(pair), percent(plain_pairs[pair].accuracy), percent(result.accuracy), chosen[pair] or ""]
        for pair, result in scaled_pairs.items()
    ]
    rows.append(["as the criterion chooses", percent(plain_choice.accuracy), percent(choice.accuracy), len(splits)])

    trials = [(segment.label, samples) for entry in entries for segment, samples in extractor.cut(entry)]
    noise_rows, subjects = [], table["subject"].to_numpy()
    for snr_db in SNRS_DB:
        random = np.random.default_rng(0)
        draws = list(
            islice(accuracies_in_noise(choice, splits, trials, extractor.values, snr_db, random, subjects), DRAWS)
        )
        noise_rows.append([snr_db, percent(float(np.mean(draws))), f"{100 * np.std(draws):.1f}"])

    papers = scaled_pairs[PAPERS_PAIR].by_subject()
    others = [result.by_subject() for pair, result in scaled_pairs.items() if pair != PAPERS_PAIR]
    claims = {
        "Entropy with mean frequency is the best pair (scaled)": lead(papers, *others),
        "With it, over 99% are right (scaled)": lead(papers, dict.fromkeys(papers, 0.99)),
        "Not the paper's: scaling by subject helps that pair": lead(papers, plain_pairs[PAPERS_PAIR].by_subject()),
    }
    return "\n\n".join([
        f"### Flexion or extension, from two muscles ({len(table)} movements)", NOTE,
        markdown_table(["Features", "Unscaled", "Scaled by subject", "Folds that chose it, scaled"], rows),
        f"The criterion's pair, scaled, with simulated white noise on the test trials in {DRAWS} draws:",
        markdown_table(["SNR (dB)", "Accuracy", "Deviation"], noise_rows), verdicts(claims),
    ])  # fmt: skip


if __name__ == "__main__":
    write_section(section, sys.argv)
