"""Figures for papers. Each function gives a matplotlib Figure; none touches pyplot's global state."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError
from actdec.base.names import matching
from actdec.decoder.corpus.groups import other_and_rest
from actdec.decoder.corpus.records import BACKGROUND, OTHER_EXERCISE, Entry, Segment
from actdec.decoder.model.courses import activity_courses, channel_units
from actdec.decoder.model.model import Model
from actdec.decoder.model.summary import channel_weights
from actdec.decoder.scoring.folds import natural_order
from actdec.decoder.scoring.measures import Tally
from actdec.frontend.recording import Recording
from actdec.report.extremes import binned_extremes
from actdec.report.palette import styles

STYLE: Any = {
    "text.parse_math": False,  # a label with dollar signs stays text
    "svg.fonttype": "none",
    "svg.hashsalt": "actdec",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "hatch.color": "white",
    "legend.frameon": False,
}
_MARKERS = "os^D"
_MOST_BINS = 3000  # more than the pixels across a figure
_ROOM_FOR_COUNT, _ROOM_FOR_GROUP = 1 / 30, 1 / 9  # as shares of its width
_CAPTION_BOX = {"fc": "white", "ec": "none", "pad": 1, "alpha": 0.9}
_OTHER_BAR = {"fc": "#ece7f7", "ec": "#5b4794", "lw": 1}
_USUAL_COURSES, _USUAL_CHANNELS, _MOST_PANELS = 4, 4, 200
_TIME_OF_TOPOLOGY = {"cyclic": "Time in a repetition (s)", "ergodic": "Stays, in no fixed order (s)"}


@mpl.rc_context(STYLE)
def save_figure(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    with atomic_write(path, binary=True) as file:
        figure.savefig(file, format=kind, dpi=200, metadata={"Date": None} if kind == "svg" else None)


@mpl.rc_context(STYLE)
def timeline(entry: Entry, found: Sequence[Segment], channels: Sequence[str], span_s: tuple[float, float]) -> Figure:
    """Any sets of other exercise among `found` get a row of their own, as on the report's page."""

    def in_span(segments: Sequence[Segment]) -> list[Segment]:
        return [s for s in segments if s.label != BACKGROUND and s.end_s > span_s[0] and s.onset_s < span_s[1]]

    other, named = other_and_rest(in_span(found))
    tracks = {OTHER_EXERCISE: other} if other else {}
    tracks["decoded"] = named
    if entry.segments:
        tracks["reference"] = in_span(entry.segments)
    looks = styles(sorted({each.label for each in (*named, *tracks.get("reference", ()))}, key=natural_order))
    bars: dict[str, Any] = {
        label: {"fc": colour, "hatch": hatch, "ec": "white", "lw": 0.5} for label, (colour, hatch) in looks.items()
    }

    figure = Figure((9, 1.5 + 0.65 * len(channels) + 0.15 * (len(looks) // 8)), layout="constrained")
    heights = [0.6 * len(tracks), *[1] * len(channels)]
    top, *lanes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for row, segments in enumerate(tracks.values()):
        _draw_track(top, row, segments, bars, span_s[1] - span_s[0])
    top.set(yticks=range(len(tracks)), yticklabels=list(tracks), xlim=span_s)
    top.tick_params(length=0)
    top.spines[:].set_visible(False)
    _draw_signals(lanes, entry.recording, channels, span_s)
    if bars:
        # A legend would leave out a label that begins with an underscore.
        handles = [Patch(label=f" {label}", **bar) for label, bar in bars.items()]
        figure.legend(handles=handles, loc="outside upper center", ncols=8)
    return figure


def _draw_track(axes: Axes, row: int, segments: Sequence[Segment], bars: Mapping[str, Any], width_s: float) -> None:
    """`bars` are the looks of each label's bars, and `width_s` is the time across the figure."""
    spans_by_label: dict[str | None, list[tuple[float, float]]] = defaultdict(list)
    for each in segments:
        spans_by_label[each.label if each.group is None else None].append((each.onset_s, each.duration_s))
        if caption := _caption(each, each.duration_s / width_s):
            middle_s = (each.onset_s + each.end_s) / 2
            axes.text(middle_s, row, caption, ha="center", va="center", bbox=_CAPTION_BOX, clip_on=True)
    for label, spans_s in spans_by_label.items():
        axes.broken_barh(spans_s, (row - 0.42, 0.84), **(_OTHER_BAR if label is None else bars[label]))


def _caption(segment: Segment, width_share: float) -> str:
    """As much as fits on a bar that takes this share of the figure's width."""
    parts = []
    if (segment.repetitions or 0) > 1 and width_share > _ROOM_FOR_COUNT:
        parts.append(f"\u00d7{segment.repetitions}")
    if segment.group and width_share > _ROOM_FOR_GROUP:
        parts.append(f"group {segment.group}")
    return ", ".join(parts)


def _draw_signals(
    lanes: Sequence[Axes], recording: Recording, channels: Sequence[str], span_s: tuple[float, float]
) -> None:
    extremes = binned_extremes(recording, [recording.channels.index(name) for name in channels], _MOST_BINS, span_s)
    times_s = extremes.start_s + extremes.bin_s * np.arange(extremes.values.shape[1])
    for lane, name, (low, high) in zip(lanes, channels, extremes.values.transpose(2, 0, 1), strict=True):
        lane.fill_between(times_s, low, high, color="#4a6072", lw=0.5)
        lane.set_ylabel(name, rotation=0, ha="right", va="center")
    lanes[-1].set_xlabel("Time (s)")


@mpl.rc_context(STYLE)
def confusion(total: Tally) -> Figure:
    labels = [*sorted(total.activities, key=natural_order), BACKGROUND]
    counts = np.array([[total.event_confusion.get((true, found), 0) for found in labels] for true in labels])
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    figure = Figure((2.6 + 0.33 * len(labels),) * 2, layout="constrained")
    axes = figure.subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for row, column in np.argwhere(counts):
        colour = "white" if shares[row, column] > 0.6 else "black"
        axes.text(column, row, f"{counts[row, column]:g}", ha="center", va="center", color=colour, size=8)
    axes.set_xticks(range(len(labels)), [*labels[:-1], "missed"], rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(labels)), [*labels[:-1], "inserted"])
    axes.set(xlabel="Decoded", ylabel="Reference")
    return figure


@mpl.rc_context(STYLE)
def sweep(flag: str, values: Sequence[str], measures: Mapping[str, Sequence[float]]) -> Figure:
    figure = Figure((4.5, 3), layout="constrained")
    axes = figure.subplots()
    for (name, figures), (colour, _), marker in zip(
        measures.items(), styles(list(measures)).values(), _MARKERS, strict=False
    ):
        axes.plot(figures, marker=marker, color=colour, label=name)
    axes.set_xticks(range(len(values)), values)
    axes.set(xlabel=f"--{flag}", ylabel="Cross-validated score")
    axes.grid(axis="y", color="#e9ecef")
    axes.legend()
    return figure


@mpl.rc_context(STYLE)
def lda_space(model: Model, dimensions: tuple[int, int]) -> Figure:
    """Each activity as the path of its states' means."""
    figure = Figure((7, 4.5), layout="constrained")
    axes, looks, lines = figure.subplots(), styles(sorted(model.labels, key=natural_order)), {}
    mixtures = map(model.mixtures.of_state, range(len(model.mixtures.sizes)))
    means = np.array([each.weights @ each.means for each in mixtures])[:, dimensions]
    for hmm, own in zip(model.hmms, np.split(means, model.first_states[1:-1]), strict=True):
        colour, marker = "#c3cad1", "x"
        if hmm.label in looks:
            colour, marker = looks[hmm.label][0], _MARKERS[list(looks).index(hmm.label) // 8 % len(_MARKERS)]
        own = np.vstack([own, own[:1]]) if hmm.topology == "cyclic" else own
        (lines[f" {hmm.label}"],) = axes.plot(
            *own.T, color=colour, marker=marker, ms=4, lw=1.2 * (hmm.topology != "ergodic")
        )
    axes.set(xlabel=f"LDA dimension {dimensions[0] + 1}", ylabel=f"LDA dimension {dimensions[1] + 1}")
    figure.legend(lines.values(), list(lines), loc="outside right center", fontsize=8)
    return figure


@mpl.rc_context(STYLE)
def state_courses(model: Model, activities: Sequence[str] | None, channels: Sequence[str] | None) -> Figure:
    """A column for each activity and a row for each channel. A state is as wide as it lasts. Both take wildcards."""
    units, courses = channel_units(model), activity_courses(model, activities or ["*"])
    courses = courses if activities else [each for each in courses if each.hmm.label != BACKGROUND][:_USUAL_COURSES]
    telling = list(channel_weights(model))[:_USUAL_CHANNELS]
    shown = matching(channels, list(units), "--show") if channels else [name for name in units if name in telling]
    if len(courses) * len(shown) > _MOST_PANELS:
        raise ActdecError(f"the figure would have over {_MOST_PANELS} panels. Name fewer activities or channels.")
    figure = Figure((1.6 + 2.6 * len(courses), 1.3 + 1.1 * len(shown)), layout="constrained")
    grid = figure.subplots(len(shown), len(courses), sharex="col", sharey="row", squeeze=False)
    looks = styles(sorted(model.labels, key=natural_order))
    for column, course in zip(grid.T, courses, strict=True):
        edges_s = np.cumsum([0, *course.durations_s])
        colour = looks.get(course.hmm.label, ("#4a6072",))[0]
        for axes, channel in zip(column, shown, strict=True):
            _draw_course(
                axes, edges_s, {k: v[:, list(units).index(channel)] for k, v in course.measures.items()}, colour
            )
        numbers = column[0].secondary_xaxis("top")
        numbers.set_xticks((edges_s[:-1] + edges_s[1:]) / 2, map(str, range(1, len(edges_s))), size=7)
        numbers.tick_params(length=0)
        numbers.spines[:].set_visible(False)
        column[0].set_title(course.hmm.label)
        column[-1].set(xlabel=_TIME_OF_TOPOLOGY.get(course.hmm.topology, "Time (s)"), xlim=(0, edges_s[-1]))
    for axes, channel in zip(grid[:, 0], shown, strict=True):
        axes.set_ylabel(f"{channel} ({units[channel]})" if units[channel] else channel, rotation=0, ha="right")
    figure.align_ylabels()
    first, *others = courses[0].measures
    band = ", and the deviation within a window" * (first == "mean" and "deviation" in others)
    figure.suptitle(f"Each state's {first}{band}", size=9, color="#4a6072")
    return figure


def _draw_course(axes: Axes, edges_s: np.ndarray, measures: Mapping[str, np.ndarray], colour: str) -> None:
    for start_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=False):
        axes.axvspan(start_s, end_s, color="#f1f3f5", lw=0)
    level = next(iter(measures.values()))
    if {"mean", "deviation"} <= set(measures):
        spread = measures["deviation"]
        axes.bar(edges_s[:-1], 2 * spread, np.diff(edges_s), level - spread, align="edge", color=colour, alpha=0.25)
    axes.hlines(level, edges_s[:-1], edges_s[1:], color=colour, lw=2)
    axes.use_sticky_edges = False
