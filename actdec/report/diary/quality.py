"""How well some sets of one exercise were done, and how that compares with a range or a hold that was asked for."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from statistics import median
from typing import NamedTuple

from actdec.decoder.corpus.movements import HARDLY_TURNS, Movement, fade_pct, median_of, total_of
from actdec.decoder.corpus.prescriptions import Asked
from actdec.report.diary.done import DoneSet


class Quality(NamedTuple):
    """None where nothing was measured."""

    sensor: str | None = None
    range_deg: float | None = None  # the median of the repetitions'
    hold_s: float | None = None  # likewise
    tension_s: float | None = None  # of all sets together, so it is unknown if that of one is
    range_fade_pct: float | None = None  # the median of the sets'
    speed_fade_pct: float | None = None


def quality_of(sets: Sequence[DoneSet]) -> Quality:
    if not (movements := [each for own in sets for each in own.movements]):
        return Quality()
    tensions_s = [total_of(own.movements, "tension_s") for own in sets]
    return Quality(
        ", ".join(sorted({own.sensor for own in sets} - {""})),
        median_of(movements, "range_deg"),
        median_of(movements, "hold_s"),
        None if None in tensions_s else sum(filter(None, tensions_s), 0.0),
        *(_median(fade_pct(own.movements, measure) for own in sets) for measure in ("range_deg", "peak_speed_deg_s")),
    )


def shares_done_well(sets: Sequence[DoneSet], asked: Asked) -> list[float]:
    """Of the hold and of the range, if they are asked for. What could not be measured gets the benefit of the doubt.

    A guess from the other repetitions would rise when the poor ones are left out.
    """
    shares = [sum(map(_held_s, sets)) / asked.repetition_hold_s] if asked.repetition_hold_s else []
    return [*shares, _share_of_range(sets, asked)] if asked.range_deg else shares


def unmeasured_sets(sets: Sequence[DoneSet], asked: Asked | None) -> int | None:
    """How many got that benefit. None if neither a hold nor a range is asked for."""
    wanted = {"hold_s": asked.repetition_hold_s, "range_deg": asked.range_deg} if asked else {}
    if not (measures := [measure for measure, value in wanted.items() if value]):
        return None
    return sum(not own.movements or any(None in _judged(own, measure) for measure in measures) for own in sets)


def _judged(done: DoneSet, measure: str) -> list[float | None]:
    """Of each repetition. One that is too small to be measured must not count for more than a small one."""

    def of(movement: Movement) -> float | None:
        value: float | None = getattr(movement, measure)
        is_meant_to_turn = done.should_turn or measure == "range_deg"  # a hold may be one without movement
        return 0.0 if value is None and is_meant_to_turn and HARDLY_TURNS in movement.note else value

    return list(map(of, done.movements)) or [None] * len(done.repetitions)


def _held_s(done: DoneSet) -> float:
    if not done.movements:
        return done.duration_s
    timed = zip(_judged(done, "hold_s"), done.repetitions, strict=True)
    return sum(end_s - onset_s if hold_s is None else hold_s for hold_s, (onset_s, end_s) in timed)


def _share_of_range(sets: Sequence[DoneSet], asked: Asked) -> float:
    """The widest repetitions meet the widest demands, one each, so many short ones do not make up for a full one."""
    demands = sorted(((each.range_deg, each.repetitions or 1) for each in asked.sets if each.range_deg), reverse=True)
    demands_deg = chain.from_iterable(repeat(*each) for each in demands)
    counts = [count for _, count in demands]
    one_set = [None] * max(counts)  # for which a set with no count stands
    ranges_deg = [math.inf if each is None else each for own in sets for each in _judged(own, "range_deg") or one_set]
    pairs = zip(sorted(ranges_deg, reverse=True), demands_deg, strict=False)
    return sum(min(1.0, range_deg / demand_deg) for range_deg, demand_deg in pairs) / sum(counts)


def _median(values: Iterable[float | None]) -> float | None:
    known = [each for each in values if each is not None]
    return median(known) if known else None
