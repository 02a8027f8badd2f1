"""The options of the second stage. Importing this module loads no heavy library."""

from dataclasses import dataclass
from typing import Any

from actdec.base.options import choice, integer, listed, number, option
from actdec.frontend.settings import Conditioning

MOTION_MEASURES = {  # each feature's column in movements.tsv
    "range": "range_deg",
    "peak-speed": "peak_speed_deg_s",
    "time-out": "out_s",
    "hold": "hold_s",
    "time-back": "back_s",
    "smoothness": "smoothness",
}
FEATURE_SETS = {
    "fescom": (
        "mean",
        "std",
        "max",
        "min",
        "kurtosis",
        "skewness",
        "iqr",
        "power",
        "mean-frequency",
        "median-frequency",
    ),
    "wcvfs": ("mav", "rms", "variance", "symmetry", "completion"),
    "elbow": ("mav", "mean", "entropy", "harmonic-mean", "magnitude-frequency"),
    "thermal": ("mean", "std", "time-above", "energy", "peak-power", "peak-frequency", "mean-density"),
    "movement": ("length", "excursion"),
    "course": ("fifth-1", "fifth-2", "fifth-3", "fifth-4", "fifth-5"),
    "motion": tuple(MOTION_MEASURES),
}
FEATURE_NAMES = tuple(dict.fromkeys(name for names in FEATURE_SETS.values() for name in names))
SELECTORS = ("none", "fescom", "wrapper", "wcvfs", "mrmr", "ilfs", "pair")
CLASSIFIERS = ("lda", "svm", "svm-grid", "knn", "bayes", "tree", "forest", "network")


def _feature_list(value: Any) -> tuple[str, ...]:
    chosen = listed(choice(*FEATURE_SETS, *FEATURE_NAMES))(value)
    return tuple(dict.fromkeys(name for each in chosen for name in FEATURE_SETS.get(each, (each,))))


def _normalize_option() -> Any:
    return option(
        "none",
        choice("none", "subject", "exercise"),
        "HOW",
        "subject scales each feature by that subject's own mean and deviation, and exercise by those of their rows "
        "with the same label (default: none)",
    )


@dataclass(frozen=True)
class FeatureOptions(Conditioning):
    features: tuple[str, ...] = option(
        FEATURE_SETS["fescom"],
        _feature_list,
        "LIST",
        f"sets ({', '.join(FEATURE_SETS)}) or their features (default: fescom)",
    )
    full_range: float = option(
        180.0, number(above=0), "X", "of a complete movement, in the channel's unit (default: 180)"
    )
    rows: str = option(
        "segment",
        choice("segment", "subject"),
        "UNIT",
        "a row for each segment (the default), or for each subject, with the means of each exercise side by side",
    )
    amplitudes: str = option(
        "plain", choice("plain", "log"), "HOW", "log takes the logarithm of mav, rms, variance and their like"
    )
    normalize: str = _normalize_option()


@dataclass(frozen=True)
class AssessorOptions:
    selector: str = option("none", choice(*SELECTORS), "NAME", ", ".join(SELECTORS))
    keep: int = option(10, integer(1), "N", "features that wcvfs, mrmr and ilfs keep (default: 10)")
    threshold: float = option(0.05, number(above=0), "X", "of fescom's significance index (default: 0.05)")
    pca: float = option(
        0.0, number(0, 0.99999), "SHARE", "keep the components with this share of the variance, as 0.995"
    )
    classifier: str = option("lda", choice(*CLASSIFIERS), "NAME", f"{', '.join(CLASSIFIERS)} (default: lda)")
    neighbours: int = option(1, integer(1), "K", "of knn (default: 1)")
    seed: int = option(0, integer(0, 2**32 - 1), "N", "seed of every random choice")
    divisor: str = option(
        "pairs",
        choice("pairs", "classes"),
        "WHICH",
        "fescom's deviation divides by one less than the pairs of classes (default), or the classes, as its paper does",
    )
    inner_folds: int = option(3, integer(2), "N", "of fescom, wrapper and svm-grid (default: 3; fescom's paper has 5)")
    normalize: str = _normalize_option()
