"""Which sensors matter: each by itself and each left off, with the tests of Lui and Menon 2019."""

import warnings
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy import stats

from actdec.decoder.scoring.markdown import decimal, markdown_table

ALPHA = 0.05

Scorer = Callable[[list[str]], Mapping[str, float]]  # channels -> each subject's score


def significance(*samples: Sequence[float]) -> tuple[str, float]:
    """The test's name and p. Two samples are paired. Shapiro-Wilk on the residuals chooses the test."""
    values = np.array(samples)
    residuals = values[0] - values[1] if len(values) == 2 else (values - values.mean(axis=1, keepdims=True)).ravel()
    if values.shape[1] < 3 or not np.ptp(values, axis=0).any():
        return "none", float("nan")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of ties
        is_normal = np.ptp(residuals) > 0 and stats.shapiro(residuals).pvalue > ALPHA
        name, test = {
            (True, True): ("paired t", stats.ttest_rel),
            (True, False): ("Wilcoxon", stats.wilcoxon),
            (False, True): ("ANOVA", stats.f_oneway),
            (False, False): ("Kruskal-Wallis", stats.kruskal),
        }[len(values) == 2, bool(is_normal)]
        return name, float(test(*values).pvalue)


def ablation_table(sensors: Mapping[str, Sequence[str]], channels: Sequence[str], score: Scorer, measure: str) -> str:
    """Channels that belong to no sensor stay when one is left off."""
    systems = {"all": list(channels)}
    systems |= {f"without {name}": [c for c in channels if c not in own] for name, own in sensors.items()}
    systems |= {f"only {name}": list(own) for name, own in sensors.items()}
    by_channels = {own: score(list(own)) for own in dict.fromkeys(map(tuple, systems.values())) if own}
    subjects = [s for s in by_channels[tuple(channels)] if not any(np.isnan(each[s]) for each in by_channels.values())]
    scores = {name: [by_channels[tuple(own)][s] for s in subjects] for name, own in systems.items() if own}
    rows = []
    for name, own in scores.items():
        test, p = significance(own, scores["all"])
        change = "" if name == "all" else f"{np.mean(own) - np.mean(scores['all']):+.3f}"
        rows.append([name, decimal(float(np.mean(own))), change, *(("", "") if test == "none" else (test, f"{p:.2g}"))])
    table = markdown_table(["Sensors", f"{measure}, mean of {len(subjects)} subjects", "Change", "Test", "p"], rows)
    test, p = significance(*(scores[f"only {name}"] for name in sensors)) if len(sensors) > 1 else ("none", 0.0)
    return table if test == "none" else f"{table}\n\nBetween the sensors by themselves: {test}, p = {p:.2g}."
