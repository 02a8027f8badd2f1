"""Features and classifiers of whole segments."""

from actdec.assessment.assessor_options import FEATURE_SETS, AssessorOptions, FeatureOptions
from actdec.assessment.extraction import Extractor
from actdec.assessment.feature_table import feature_columns, normalized, read_feature_table
from actdec.assessment.protocols import accuracies_in_noise, at_random, evaluate, generalised, per_label, personalised
from actdec.decoder.experiments.ablation import ablation_table
from actdec.report.measures import measure_labels

__all__ = [
    "FEATURE_SETS",
    "AssessorOptions",
    "Extractor",
    "FeatureOptions",
    "ablation_table",
    "accuracies_in_noise",
    "at_random",
    "evaluate",
    "feature_columns",
    "generalised",
    "measure_labels",
    "normalized",
    "per_label",
    "personalised",
    "read_feature_table",
]
