"""What each state stands for: how long it lasts, and what the sensors read in it, in their own units."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from actdec.base.names import matching
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.corpus.table import UNKNOWN, format_table, guarded
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import ActivityHmm

_TITLES = {"mean": "mean", "rms": "rms", "logstd": "deviation", "logdiff": "difference"}  # once no longer logarithms


class ActivityCourse(NamedTuple):
    hmm: ActivityHmm
    durations_s: np.ndarray  # (states,) of one stay in each
    measures: dict[str, np.ndarray]  # (states, channels) by title; NaN if not measured, or with no training frame


def activity_courses(model: Model, patterns: Sequence[str] = ("*",)) -> list[ActivityCourse]:
    """Of the activities that fit any of the patterns, as they were in training."""
    titles, courses = [_TITLES[name] for name in model.settings.measures], []
    values = _raw_means(model).reshape(-1, len(titles), len(model.frontend.channels))
    known = [label for label in model.index_of if label in (BACKGROUND, *model.labels)]
    for label in matching(patterns, known, "--exercise", "activity"):
        hmm, first = model.hmms[model.index_of[label]], model.first_states[model.index_of[label]]
        own = values[first : first + hmm.state_count].transpose(1, 0, 2)
        durations_s = model.frontend.framing.hop_s / (1 - np.diag(hmm.transitions))
        courses.append(ActivityCourse(hmm, durations_s, dict(zip(titles, own, strict=True))))
    return courses


def channel_units(model: Model) -> dict[str, str]:
    """Empty where the files stated none."""
    known = dict(zip(model.frontend.plan.inputs, model.frontend.input_units or (), strict=False))
    return {channel: known.get(channel, "") for channel in model.frontend.channels}


def course_columns(model: Model) -> dict[str, list[Any]]:
    """A row for each state and channel. What is not known is None."""
    rows = [
        {"label": hmm.label, "state": state + 1, "duration": duration_s, "channel": channel, "unit": unit or None}
        | {
            title: None if np.isnan(own[state, column]) else float(own[state, column])
            for title, own in measures.items()
        }
        for hmm, durations_s, measures in activity_courses(model)
        for state, duration_s in enumerate(durations_s.tolist())
        for column, (channel, unit) in enumerate(channel_units(model).items())
    ]
    return {title: [row[title] for row in rows] for title in rows[0]}


def course_table(model: Model) -> str:
    def cell(value: Any) -> str:
        return UNKNOWN if value is None else guarded(value) if isinstance(value, str) else f"{value:.5g}"

    columns = course_columns(model)
    return format_table(list(columns), (list(map(cell, row)) for row in zip(*columns.values(), strict=True)))


def _raw_means(model: Model) -> np.ndarray:
    """Undoes the normalisation. Where each person has their own, it is that of the average one in training."""
    normalizer, means = model.frontend.normalizer, model.anchors.means
    if (transform := normalizer.prior.transform) is not None:
        means = (means - transform[-1]) @ np.linalg.pinv(transform[:-1])
    values = normalizer.prior.mean + means * np.sqrt(normalizer.prior.variance)
    logs = slice(values.shape[1] - len(normalizer.log_floors), None)
    values[:, logs] = np.maximum(np.exp(values[:, logs]) - normalizer.log_floors, 0.0)
    is_known = np.outer(model.anchors.shares > 0, model.settings.is_measured(model.frontend.channels))
    return np.where(is_known, values, np.nan)
