"""Presets: the paper's settings, and settings derived from the training data."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.model.lexicon import Lexicon, Pronunciation
from actdec.decoder.model.settings import PerActivity, Settings
from actdec.decoder.training.data.examples import Examples, TrainingSet
from actdec.decoder.training.hmm.units import fits_topology
from actdec.decoder.training.request import Request
from actdec.frontend.features.rhythm import LEAST_RHYTHM, find_rhythm
from actdec.frontend.placements import AS_TRAINED, AUTO
from actdec.frontend.settings import MOST_SPAN

PAPER = {
    "window_ms": 10.0,
    "overlap_ms": 2.0,
    "features": ("mean", "rms"),
    "lda_dim": 13,
    "states": PerActivity(6),
    "gaussians": PerActivity(7),
}
AUTO_FIXED: dict[str, Any] = {  # what `auto` gives whatever the data
    "placement": (AUTO,),
    "features": ("mean", "logstd"),
    "context": 3,
    "context_step": 3,
    "dropout_s": 5.0,
    "normalize": "train",
    "lda_offset": 0.3,
    "gaussians": PerActivity(4),
    "iterations": 8,
    "merge": 1.0,
    "emissions": "hybrid",
    "second_pass": "on",
    "untaught": "on",
    "garbage": 0.08,
}

_GARBAGE_OF_MIXTURES = 0.15  # which are less quiet than a network
_SPAN_S = 4.0  # a few repetitions, or one movement and what lies around it

_HOPS_MS = (10, 20, 30, 40, 60, 80, 100)  # round values, so that like corpora get the same settings
_FRAMES_IN_SHORTEST, _FRAMES_IN_REPETITION = 40, 11  # enough for each state to get a few frames
_FRAMES_IN_STATE, _MOST_STATES = 3.5, 12  # of a single movement, or of a unit
_MOST_EXAMINED = 40  # examples of an activity
_FEWEST_CYCLES = 4  # with fewer, an example is better seen as one movement
_LEAST_COURSE = 0.15  # examples that share less of their course have no order for a left-right HMM to learn
_COURSE_PARTS = 6
_FEWEST_FOR_COURSE = 8  # with fewer examples, chance hides what they have in common
_FRAMES_PER_DIMENSION = 2  # LDA is shrunk by half when it has so many frames for each stacked dimension
_LEAST_CHANGE = 0.3
_LONGEST_COURSE_S = 12.0  # a longer activity that barely changes is a held posture
_LONGEST_LEAST_S = 4.0  # a patient's set may be far shorter than any in training
_REACH_OF_SETS_S, _REACH_RANGE_S = 8.0, (2.0, 15.0)  # a few repetitions name a set; a wide network can use more
_FRAMES_FOR_WIDE_NETWORK = 100_000  # with less data, a wider network is only slower
_CYCLIC_FOR_WIDEST_NETWORK = 8  # so many exercises need room for both their names and their phases
_WHOLE_LIFE = 0.8  # labels that cover this share of the time, with postures among them, have a name for everything
_EXAMPLES_PER_ROOT_FRAME, _MOST_EXAMPLES = 600, 1_500_000  # the time of training grows far more slowly than the data


def auto_start(entries: Sequence[Entry], rate_hz: float, request: Request) -> dict[str, Any]:
    """All that is known before the signal is read, with frames short enough to resolve the briefest activity."""
    given = request.given
    by_label: dict[str, list[Segment]] = {}
    for segment in (segment for entry in entries for segment in entry.segments if segment.label != BACKGROUND):
        by_label.setdefault(segment.label, []).append(segment)
    ideal_hop_ms = 1000 * min(map(_ideal_hop_s, by_label.values()))
    hop_ms: float = min(_HOPS_MS, key=lambda hop_ms: abs(hop_ms - ideal_hop_ms))
    hop_ms = round(max(2, round(hop_ms * rate_hz / 1000)) * 1000 / rate_hz, 3)
    window_ms = given.get("window_ms", max(hop_ms, given.get("overlap_ms", 0)) + hop_ms)
    values = AUTO_FIXED | {"window_ms": window_ms, "overlap_ms": window_ms / 2}
    if request.preset == "gmm":
        span = round(1000 * _SPAN_S / (window_ms - given.get("overlap_ms", window_ms / 2) or 1))
        values |= {"context": 2, "span": int(np.clip(span, 1, MOST_SPAN)), "garbage": _GARBAGE_OF_MIXTURES}
    if request.preset == "gmm" or request.trials or (not request.wants_network and given.get("second_pass") == "off"):
        values["placement"] = (AS_TRAINED,)  # the search for it is a network
    if request.trials or request.needs_no_tuning:
        values["second_pass"] = "off"
    return values | ({"garbage": 0.0} if request.trials else {})


def _ideal_hop_s(segments: Sequence[Segment]) -> float:
    """Of one activity. The quicker of its sets are those with no pause in them."""
    periods_s = [each.duration_s / each.repetitions for each in segments if each.repetitions and each.repetitions > 1]
    whole_s = np.median([each.duration_s for each in segments]) / _FRAMES_IN_SHORTEST
    return float(min(whole_s, np.percentile(periods_s, 10) / _FRAMES_IN_REPETITION if periods_s else np.inf))


def auto_model(data: TrainingSet, request: Request) -> dict[str, Any]:
    """A topology and a size for each activity, from the shape of its examples."""
    activities = [each for each in data.activities if each.label != BACKGROUND]
    shapes = {each.label: _shape_of(data, each) for each in activities}
    ways = request.given.get("lexicon", Lexicon()).pronunciations(shapes)
    for examples in (each for each in activities if each.label in ways):
        topology, _ = shapes[examples.label]
        if topology == "left-right" or not fits_topology(ways[examples.label], topology):
            shapes[examples.label] = "left-right", int(np.median(np.diff(examples.bounds)) // _FRAMES_IN_STATE)
    states = {label: count for label, (_, count) in shapes.items()}
    if request.wants_network:
        # A posture's states would stand for people, and a network needs none to know its varieties.
        states |= {label: 1 for label, (topology, _) in shapes.items() if topology == "ergodic"}
        states |= {BACKGROUND: 1} if max(states.values()) == 1 else {}
    width = data.frontend.stacking.width(data.padded.shape[1])
    frame_count = sum(len(each.rows) for each in data.activities)
    return {
        "lda_dim": min(24, width),
        "topology": PerActivity(None, tuple((label, topology) for label, (topology, _) in shapes.items())),
        "states": PerActivity(None, tuple(_of_units(states, ways).items())),
        "lda_shrinkage": round(width / (width + frame_count / _FRAMES_PER_DIMENSION), 3),
        "network_width": _network_width(frame_count, sum(topology == "cyclic" for topology, _ in shapes.values())),
        "reach_s": _reach_s(data, shapes, frame_count > _FRAMES_FOR_WIDE_NETWORK),
        "examples": int(min(round(_EXAMPLES_PER_ROOT_FRAME * np.sqrt(frame_count), -4) or 10_000, _MOST_EXAMPLES)),
        "min_duration_s": PerActivity(None, tuple((each.label, _least_duration_s(data, each)) for each in activities)),
    } | (_without_network(width, shapes, request) if request.preset == "gmm" else {})


def for_a_whole_life(data: TrainingSet, settings: Settings) -> dict[str, Any]:
    """Where everything has a name, nothing is left to reject, to be untaught, or to be garbage."""
    named = [each for each in data.activities if each.label != BACKGROUND]
    rows = np.concatenate([each.rows for each in named])
    in_use = np.unique(data.excerpt_bounds.searchsorted(rows, side="right") - 1)
    frame_count = (np.diff(data.excerpt_bounds)[in_use] - 2 * data.frontend.stacking.reach).sum()
    if len(rows) <= _WHOLE_LIFE * frame_count or all(settings.topology.of(each.label) != "ergodic" for each in named):
        return {}
    needs_garbage = settings.emissions == "gmm" or len(named) == len(data.activities)  # or there is no background
    return {"untaught": "off", "min_odds": -1000.0} | ({} if needs_garbage else {"garbage": 0.0})


def _without_network(width: int, shapes: dict[str, tuple[str, int]], request: Request) -> dict[str, Any]:
    """Speaker-adaptive training pays only if decoding adapts too, which is rare for sets."""
    are_sets = np.mean([topology == "cyclic" for topology, _ in shapes.values()]) > 0.5
    adapts = request.given.get("adapt", not (are_sets or request.trials or request.needs_no_tuning))
    return {"emissions": "gmm", "lda_dim": min(32, width), "mmi": "on", "sat": int(bool(adapts))}


def _of_units(states: dict[str, int], ways: Mapping[str, list[Pronunciation]]) -> dict[str, int]:
    """A unit gets its share of the states of the briefest activity that has it."""
    counts = {label: count for label, count in states.items() if label not in ways}
    for label, way in ((label, way) for label, own in ways.items() for way in own):
        share = int(np.clip(round(states[label] / len(way)), 1, _MOST_STATES))
        counts |= {unit: min(share, counts.get(unit, share)) for unit in way}
    return counts


def with_network_shape(given: dict[str, Any], hop_s: float) -> dict[str, Any]:
    """--hidden and --surround become the settings that they are another way to give."""
    given, shape = dict(given), dict[str, Any]()
    if hidden := given.pop("hidden", None):
        shape["network_width"] = int(np.clip(round(np.sqrt(32 * sum(hidden))), 4, 512))
    if {"surround", "surround_step"} & set(given):
        frames = (given.pop("surround", 3) + 0.5) * given.pop("surround_step", Settings.surround_step)
        shape["reach_s"] = round(min(frames * hop_s, 120.0), 1)
    return shape | given


def _network_width(frame_count: int, cyclic_count: int) -> int:
    if frame_count <= _FRAMES_FOR_WIDE_NETWORK:
        return 48
    return 80 if cyclic_count >= _CYCLIC_FOR_WIDEST_NETWORK else 64


def _reach_s(data: TrainingSet, shapes: dict[str, tuple[str, int]], is_wide: bool) -> float:
    """A set shows itself in a few cycles. Anything else is told best by seeing it whole, and what lies around it."""
    lengths = [np.median(np.diff(each.bounds)) for each in data.activities if each.label in shapes]
    once = [length for length, (topology, _) in zip(lengths, shapes.values(), strict=True) if topology != "cyclic"]
    reach_s = 4 * max(once) * data.frontend.framing.hop_s if once else _REACH_OF_SETS_S * (1 + is_wide)
    return round(float(np.clip(reach_s, *_REACH_RANGE_S)), 1)


def _least_duration_s(data: TrainingSet, examples: Examples) -> float:
    """Half of a short example; but a set may be stopped at any time, however long those in training were."""
    return round(min(_LONGEST_LEAST_S, np.percentile(np.diff(examples.bounds), 5) * data.frontend.framing.hop_s / 2), 2)


def _shape_of(data: TrainingSet, examples: Examples) -> tuple[str, int]:
    each = examples.split(data.unstacked(examples))
    if placed_period_frames := _placed_period(data, examples):
        return _cyclic(placed_period_frames)
    counted = [(len(frames), n) for frames, n in zip(each, examples.repetitions, strict=True) if n]
    if counted and np.median([count for _, count in counted]) >= 2:  # the labels say that it is repeated
        return _cyclic(float(np.median([length / count for length, count in counted])))
    each = each[:: -(-len(each) // _MOST_EXAMINED)]
    rhythms = [find_rhythm(frames[:, : len(data.frontend.channels)]) for frames in each]
    period_frames, strength = np.median(rhythms, axis=0)
    typical_frames = np.median([len(frames) for frames in each])
    if strength >= LEAST_RHYTHM and typical_frames >= _FEWEST_CYCLES * period_frames:
        return _cyclic(period_frames)
    # A posture's features drift while the wearer settles, which is no course.
    is_held = typical_frames * data.frontend.framing.hop_s > _LONGEST_COURSE_S and _change_share(each) < _LEAST_CHANGE
    if (len(each) < _FEWEST_FOR_COURSE or _common_course(each) >= _LEAST_COURSE) and not is_held:
        return "left-right", int(np.clip(typical_frames // _FRAMES_IN_STATE, 1, _MOST_STATES))
    return "ergodic", 3


def _placed_period(data: TrainingSet, examples: Examples) -> float | None:
    if np.isnan(turns := data.turns[examples.rows]).any():
        return None
    return float(np.median([len(own) / max(1.0, np.ptp(np.unwrap(own, period=1))) for own in examples.split(turns)]))


def _cyclic(period_frames: float) -> tuple[str, int]:
    return "cyclic", int(np.clip(period_frames // 2.5, 3, 8))


def _change_share(examples: list[np.ndarray]) -> float:
    """The variance within an example, as a share of that of all the training frames."""
    return float(np.median([frames.var(axis=0).mean() for frames in examples]))


def _common_course(examples: list[np.ndarray]) -> float:
    """The share of the examples' change from start to end that they have in common."""
    courses = []
    for frames in examples:
        parts = np.array_split(np.repeat(frames, -(-_COURSE_PARTS // len(frames)), axis=0), _COURSE_PARTS)
        courses.append(np.array([part.mean(axis=0) for part in parts]) - frames.mean(axis=0))
    shared = np.mean(np.mean(courses, axis=0) ** 2) / max(np.mean(np.square(courses)), 1e-12)
    chance = 1 / len(examples)
    return float((shared - chance) / (1 - chance))
