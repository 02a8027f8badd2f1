"""The README's figures are those of the pages that it links to."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README = " ".join((ROOT / "README.md").read_text("utf-8").split())
ABLATION, BOUTS, GYM, HAPT, ONE_VISIT, THIGH_LIFE = (
    f"recipes/{name}/RESULTS.md" for name in ("ablation", "bouts", "gym", "hapt", "one_visit", "thigh_life")
)
FINDER, SHOULDER = "recipes/finder/RESULTS.md", "recipes/shoulder/RESULTS.md"
SYSTEMS = {  # the README's columns, and their rows in the ablation
    "The paper's system": "The paper's system",
    "Mixtures alone": "Mixtures alone",
    "Random forest": "Random forest",
    "Plain network": "Plain network",
    "actdec": "With no flag",
}


def cells(page, title):
    """Of the first row with this title."""
    row = re.search(rf"^\| {re.escape(title)} +\|(.*)\|$", (ROOT / page).read_text("utf-8"), re.MULTILINE)
    return [cell.strip() for cell in row[1].split("|")]


@pytest.mark.parametrize(
    ("page", "title", "sentence"),
    [
        (FINDER, "gym, as a wristband", "finds {2} of the sets in gym sessions from the wrist"),
        (FINDER, "gym, as a wristband", "counts {4} of those exactly and {5} within one"),
        (FINDER, "Nurses' shifts", "real shifts it finds {3} false sets an hour"),
        (ONE_VISIT, "All shown", "F1 of {0} in their later sessions. It finds {1} of the sets"),
        (ONE_VISIT, "The visit alone", "trained on a visit alone finds {3}, and {4} at worst."),
        (GYM, "A session alone", "event F1 is {2}, as against {1} as recorded, and {3} without the search"),
        (GYM, "All", "names {1} rightly, and {2} without that search"),
        (GYM, "Plain network", "it has {0} against our"),
        (GYM, "Best system", "against our {0}."),
        (GYM, "Trained on gym alone, tested on shifts", "finds {2} false sets an hour ({1} in {0} hours)"),
        (GYM, "Trained on gym alone, tested on watch-life", "a ball, it finds {2} an hour ({1} in {0} hours)"),
        (GYM, "Best system, all sets", "counts {1} exactly and {2} within one"),
        (GYM, "Always 10, all sets", "would get {1} and {2}"),
        (
            SHOULDER,
            "Best system, tested on watch-life",
            "{2} false sets an hour in scripted everyday activities ({1} in",
        ),
        (BOUTS, "All", "within one in {2} of"),
        (THIGH_LIFE, "Best system, trained on everything", "F1 by moment of {0}"),
        (THIGH_LIFE, "Best system, trained in the laboratory", "{0} if it was trained only in a laboratory"),
        (THIGH_LIFE, "Best system, trained in the laboratory", "the laboratory's model has {1} and"),
        (THIGH_LIFE, "acti-motus", "and acti-motus {1}."),
        (THIGH_LIFE, "acti-motus", "needs no training, gets {0}"),
        (HAPT, "actdec, in 5 folds", "F1 by moment of {0}% and a mean average precision of {1}%"),
        (HAPT, "TriDet", "{0}% and {1}% for TriDet"),
        (HAPT, "ActionFormer", "{0}% and {1}% for ActionFormer"),
        (HAPT, "DeepConvLSTM", "{0}% and {1}% for DeepConvLSTM"),
        (
            GYM,
            "Trained on the same gym subjects with no shifts, tested on shifts",
            "half of the people find {2} an hour",
        ),
        (GYM, "Half the range, around the mean", "finds {2} of the sets at half the range"),
        (GYM, "0.5 times the tempo", "and {2} at half the tempo, against {1} as"),
        (ABLATION, "Plain network", "The plain network finds {5},"),
        (ABLATION, "Plain network, with the default's threshold", "and {5} with our threshold"),
        (ABLATION, "Mixtures alone", "Mixtures alone find {5}."),
        ("docs/performance.md", "24 h", "in {0} s](docs/performance.md) on two cores, in {1} MB a core"),
        ("docs/performance.md", "--placement auto", "week from the wrist takes {0} s."),
    ],
)
def test_a_headline_figure(page, title, sentence):
    assert sentence.format(*cells(page, title)) in README


def test_the_false_sets_after_a_visit():
    mean, highest = re.findall(r"[\d.]+", cells(ONE_VISIT, "All shown")[-1])
    assert f"finds {mean} false sets an hour, and {highest} at worst." in README


@pytest.mark.parametrize("corpus", ["emg_gestures", "gym", "hapt", "knee", "thigh_life"])
def test_the_table_of_event_f1(corpus):
    row = cells("README.md", f"[{corpus}](recipes/{corpus}/RESULTS.md)")
    shown = dict(zip(cells("README.md", "Corpus")[1:], row[1:], strict=True))
    column = cells(ABLATION, "Event F1").index(corpus)
    assert shown == {name: cells(ABLATION, title)[column] for name, title in SYSTEMS.items()}
    for name, title in (("actdec", "Best system"), ("Plain network", "Plain network")):
        assert shown[name] == cells(f"recipes/{corpus}/RESULTS.md", title)[0]
