"""experiments.py OUT TABLE SYSTEM ABLATION: the comparisons of Lui and Menon 2019, without their thermal sensor."""

import sys
from pathlib import Path

import numpy as np
from steps.results import test_subjects, write_section
from steps.verdicts import lead, verdicts

from actdec.toolkit.assessment import (
    AssessorOptions,
    ablation_table,
    evaluate,
    feature_columns,
    generalised,
    personalised,
    read_feature_table,
)
from actdec.toolkit.scores import markdown_table, percent

PERSONAL_FOLDS = 4  # a subject has four trials of an action
PUBLISHED = {"lda": "93.55%; generalised 82.5%", "svm": "90.61%", "knn": "74.15%", "tree": "82.08%"}  # their table 3
NOTE = """\
A personalised model is trained on three of a subject's four trials of each action, and tested on the fourth. Times
are processor times of the generalised models. The paper's figures are of personalised models with the thermal sensor;
with the IMU alone it reports 75% for LDA."""


def section(table_path: Path, system: Path, decoder_ablation: Path) -> str:
    table = read_feature_table(table_path)
    columns, unseen = feature_columns(table), generalised(table, test_subjects(system))
    tested = set(np.concatenate([test for _, test in unseen]))
    own = [split for split in personalised(table, "label", PERSONAL_FOLDS) if split[1][0] in tested]
    results, rows = {}, []
    for classifier, pca in [(classifier, pca) for classifier in PUBLISHED for pca in (0.0, 0.995)]:
        options = AssessorOptions(classifier=classifier, pca=pca)
        personal, general = results[classifier, pca] = [
            evaluate(table, "label", options, splits) for splits in (own, unseen)
        ]
        width = np.mean([each["pca"].n_components_ for each in general.pipelines]) if pca else len(columns)
        times = [f"{1000 * general.fit_s:.0f}", f"{1e6 * general.predict_s:.0f}"]
        accuracies = [percent(personal.accuracy), percent(general.accuracy)]
        rows.append(
            [
                f"{classifier}, PCA" if pca else classifier,
                f"{width:.0f}",
                *accuracies,
                *times,
                "" if pca else PUBLISHED[classifier],
            ]
        )
    header = ["Classifier", "Dimensions", "Personalised", "Generalised", "Training (ms)", "A trial (µs)", "Paper"]
    personal_lda, general_lda = (result.by_subject() for result in results["lda", 0.0])
    others = [results[classifier, 0.0][0].by_subject() for classifier in PUBLISHED if classifier != "lda"]
    with_pca = results["lda", 0.995][0].by_subject()
    claims = {
        "LDA is the most accurate personalised model": lead(personal_lda, *others),
        "Personalised LDA beats generalised": lead(personal_lda, general_lda),
        "PCA to 99.5% costs LDA at most 2 points": lead(with_pca, personal_lda, margin=0.02),
    }

    def score(used: list[str]) -> dict[str, float]:
        return evaluate(table, "label", AssessorOptions(), unseen, used).by_subject()

    sensors = {
        name: [column for column in columns if column.startswith(name)] for name in ("acc", "gyro", "quaternion")
    }
    return "\n\n".join([
        "### Classifiers", NOTE, markdown_table(header, rows), verdicts(claims),
        "### Sensors, with generalised LDA", ablation_table(sensors, columns, score, "Accuracy"),
        "### Sensors, with the HMM decoder (mixtures alone)", decoder_ablation.read_text("utf-8").strip(),
    ])  # fmt: skip


if __name__ == "__main__":
    write_section(section, sys.argv)
