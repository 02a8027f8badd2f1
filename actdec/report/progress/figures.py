"""The page's progress, as figures for papers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from actdec.base.errors import ActdecError
from actdec.report.figures import STYLE
from actdec.report.progress.visits import Comparison
from actdec.report.progress.weeks import History, WeekDone

_BLUE, _PALE_BLUE = "#0072b2", "#9cc7e1"
_VISIT: dict[str, Any] = {"color": "#d5dade", "lw": 3, "label": "visit"}
_LIKE: dict[str, Any] = {"color": _BLUE, "lw": 0.9, "label": "like the visit"}
_UNLIKE: dict[str, Any] = {"color": "#d55e00", "lw": 1.3, "ls": "--", "label": "unlike the visit"}
_PANELS_ACROSS, _MOST_PANELS = 3, 36


@mpl.rc_context(STYLE)
def progress(histories: Mapping[str, History]) -> Figure:
    """A row for each exercise, with its dose and, if any was measured, its range."""
    _check_count(len(histories), "exercises")
    has_range = any(week.quartiles_deg for each in histories.values() for week in each.weeks)
    figure = Figure((3.6 * (1 + has_range) + 0.6, 0.6 + 1.9 * len(histories)), layout="constrained")
    rows = figure.subplots(len(histories), 1 + has_range, sharex=True, squeeze=False)
    for (label, history), row in zip(histories.items(), rows, strict=True):
        _draw_dose(row[0], history.weeks)
        row[0].set_ylabel(f"{history.unit} a week")
        row[0].set_title(label, loc="left", weight="bold")
        if has_range:
            _draw_range(row[1], history)
    for axes in rows[-1]:
        axes.set_xlabel("Week")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return _with_legend(figure)


@mpl.rc_context(STYLE)
def overlay(comparisons: Mapping[str, Comparison]) -> Figure:
    """A panel for each set."""
    panels = [(label, comparison, own) for label, comparison in comparisons.items() for own in comparison.sets]
    _check_count(len(panels), "sets")
    across, down = min(len(panels), _PANELS_ACROSS), math.ceil(len(panels) / _PANELS_ACROSS)
    figure = Figure((0.9 + 2.5 * across, 0.7 + 2.1 * down), layout="constrained")
    for place, (label, comparison, own) in enumerate(panels):
        axes = figure.add_subplot(down, across, place + 1, sharey=next(iter(figure.axes), None))
        times_pct, unlike = np.linspace(0, 100, comparison.visit_courses_deg.shape[1]), comparison.unlike(own)
        axes.plot(times_pct, comparison.visit_courses_deg.T, **_VISIT)
        for number, course_deg in own.courses_deg.items():
            axes.plot(times_pct, course_deg, **(_UNLIKE if number in unlike else _LIKE))
        axes.set_title(f"{label}\n{own.name}", loc="left", size=9)
        axes.set_ylabel(f"Angle at {own.done.sensor} (°)")
    figure.supxlabel("Time of the repetition (%)", size=9)
    return _with_legend(figure)


def _check_count(count: int, what: str) -> None:
    if count > _MOST_PANELS:
        raise ActdecError(
            f"there are {count} {what}, and a figure holds {_MOST_PANELS}. "
            "Choose with --exercise, or see them all in `actdec report`."
        )


def _draw_dose(axes: Axes, weeks: Sequence[WeekDone]) -> None:
    for week in weeks:
        if week.dose is None:
            axes.text(week.number, 0, "?", ha="center", va="bottom")
        else:
            colour, name = (_PALE_BLUE, "some days not recorded") if week.is_partial else (_BLUE, "done")
            axes.bar(week.number, week.dose, 0.7, color=colour, label=name)
    _draw_asked(axes, {week.number: week.dose_asked for week in weeks if week.dose_asked})
    axes.set_xlim(weeks[0].number - 0.6, weeks[-1].number + 0.6)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _draw_range(axes: Axes, history: History) -> None:
    if known := {week.number: week.quartiles_deg for week in history.weeks if week.quartiles_deg}:
        low, middle, high = zip(*known.values(), strict=True)
        axes.vlines(list(known), low, high, color=_PALE_BLUE, lw=4, label="middle half")
        axes.plot(list(known), middle, "o-", color=_BLUE, ms=4, label="median")
        _draw_asked(axes, {week.number: week.range_asked_deg for week in history.weeks if week.range_asked_deg})
        axes.set(ylabel=f"Range at {history.sensor} (°)", ylim=(0, 1.05 * axes.get_ylim()[1]))
    else:
        axes.text(0.5, 0.5, "no range was measured", ha="center", transform=axes.transAxes)
        axes.set_yticks([])


def _draw_asked(axes: Axes, by_week: Mapping[int, float]) -> None:
    if by_week:
        numbers = np.array(list(by_week))
        axes.hlines(list(by_week.values()), numbers - 0.5, numbers + 0.5, color="black", lw=1, ls="--", label="asked")


def _with_legend(figure: Figure) -> Figure:
    keys = {name: key for axes in figure.axes for key, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    if keys:
        figure.legend(keys.values(), list(keys), loc="outside upper center", ncols=len(keys), columnspacing=1)
    return figure
