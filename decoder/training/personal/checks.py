"""What a visit must show for an exercise to be learned from it, and whether it then was."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.model import Model
from actdec.decoder.search.events import Event
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.held_out import HeldOut
from actdec.decoder.training.hmm.garbage import has_postures
from actdec.frontend.features.rhythm import LEAST_RHYTHM, find_rhythm

log = logging.getLogger(__name__)

_STILL_RANGE, _FLICKER_RANGE = 0.3, 0.06  # of the liveliest channel within a label, in its deviations in training
_FEWEST_REPETITIONS = 2
_SAME_COSINE = 0.87  # two sets of one exercise, on different days, are often no more alike


def check_can_learn(model: Model, shown: Collection[str], only_shown: bool) -> None:
    if model.vectors:
        return
    remedy = "Train it again, with the network and the second pass, which are the default."
    if new := sorted(set(shown) - {BACKGROUND, *model.labels}):
        raise ActdecError(
            f"the model has no activity {new[0]!r}, and cannot learn one. {did_you_mean(new[0], model.labels)} {remedy}"
        )
    if only_shown:
        raise ActdecError(f"--only-shown: this model cannot tell other exercise from the taught. {remedy}")


def telling_examples(model: Model, entries: Sequence[Entry], excerpts: list[Excerpt]) -> list[Excerpt]:
    """Without the labels that cannot stand for their exercise. The time of those becomes unlabelled."""
    origins, doubts = {entry.name: entry.recording.origin for entry in entries}, dict[tuple[int, int], str]()
    places: dict[str, list[tuple[int, Event]]] = {}
    for index, excerpt in enumerate(excerpts):
        for event in (event for event in excerpt.events if event.label != BACKGROUND):
            places.setdefault(event.label, []).append((index, event))
    for label, own in places.items():
        frames = [_frames(model, excerpts[index], event) for index, event in own]
        faults = _faults(model, label, [event for _, event in own], frames)
        for (index, event), fault in zip(own, faults, strict=True):
            if fault:
                onset_s = excerpts[index].onset_s + event.start * model.frontend.framing.hop_s
                doubts[index, event.start] = (
                    f"{origins[excerpts[index].trial[0]]}: {label!r} at {onset_s:.0f} s {fault}"
                )
                if all(faults) and label not in model.index_of:
                    raise ActdecError(doubts[index, event.start])
    for doubt in doubts.values():
        log.warning("%s Nothing is learned from it as a set.", doubt)
    return [
        replace(each, events=tuple(s for s in each.spans() if (index, s.start) not in doubts), unlabelled=True)
        if any((index, event.start) in doubts for event in each.events)
        else each
        for index, each in enumerate(excerpts)
    ]


def warn_of_other_names(model: Model, overlaps: set[tuple[str, str]], shown: Collection[str]) -> None:
    """Of two exercises that the study's model takes for each other, and a new one that it takes for one not shown."""
    for true, found in sorted(overlaps):
        if true < found and (found, true) in overlaps:
            log.warning(
                "the model takes the visit's %r for %r, and the reverse. If the labels are swapped, mend them and "
                "adapt again, or every later set of the two will get the other's name.",
                *(true, found),
            )
        if true not in model.index_of and found not in shown:
            log.warning(
                "%r looks like the model's %r, and may be confused with it. If it is the same, give it that name.",
                *(true, found),
            )


def warn_of_unsought(model: Model, shown: Collection[str]) -> None:
    if hidden := sorted(set(shown) - {BACKGROUND}.union(*model.orders().steps)):
        log.warning(
            "%r will not be found, since the model's --grammar or --only leaves it out. Give others when decoding.",
            hidden[0],
        )


def check_result(model: Model, origin: str, excerpts: list[Excerpt], new: Collection[str]) -> None:
    """`new` are the labels that the study's model lacked."""
    pairs = _alike_pairs(model)
    for one, other in pairs:
        log.warning(
            "%r and %r look alike to the sensors, and may be confused. Give them one name, or add a sensor.", one, other
        )
    own = HeldOut.of(model, excerpts)
    found = {true for true, name in overlapping_labels(own.excerpts, own.kept_events()) if true == name}
    missed = sorted(set(new) - found - {label for pair in pairs for label in pair})
    for label in missed:
        message = (
            f"{origin}: the new model does not find {label!r} even in this visit, so it will hardly find it later. "
            "Check with `actdec report` that its label covers just the exercise, and that the sensors move in it."
        )
        if len(missed) == len(new):
            raise ActdecError(message)
        log.warning("%s", message)


def overlapping_labels(excerpts: list[Excerpt], found_in_each: list[list[Event]]) -> set[tuple[str, str]]:
    """Each labelled set's label, with that of the segment that is found over its middle."""
    return {
        (true.label, found.label)
        for excerpt, events in zip(excerpts, found_in_each, strict=True)
        for true, found in product(excerpt.events, events)
        if true.label != BACKGROUND and found.start <= (true.start + true.stop) / 2 < found.stop
    }


def _alike_pairs(model: Model) -> list[tuple[str, str]]:
    """Of the exercises that were shown."""
    space = model.vectors
    assert space
    centres = {label: space.centres[space.activities == model.index_of[label]] for label in model.shown}
    return [
        (one, other)
        for one, other in combinations(centres, 2)
        if (centres[one] @ centres[other].T).max(initial=0) > _SAME_COSINE
    ]


def _frames(model: Model, excerpt: Excerpt, event: Event) -> np.ndarray:
    frames = model.frontend.normalize(excerpt.piece.raw[event.start : event.stop], model.frontend.normalizer.prior)
    return np.nan_to_num(frames)


def _faults(model: Model, label: str, events: list[Event], frames: list[np.ndarray]) -> list[str]:
    """What is wrong with each example of one exercise, if anything."""
    topology = model.hmms[model.index_of[label]].topology if label in model.index_of else None
    may_be_held = topology == "ergodic" or (not topology and has_postures(model.hmms))
    if may_be_held and not any(event.repetitions for event in events):
        return [""] * len(events)
    levels = [each[:, : len(model.frontend.channels)] for each in frames]
    counts = [event.repetitions or _cycle_count(own) for event, own in zip(events, levels, strict=True)]
    is_still = [_is_still(own) for own in (levels if model.frontend.sensors else frames)]
    # Several single repetitions can teach a new exercise, but cannot stand for a set of a known one.
    most = {None: sum(counts), "cyclic": max(counts)}.get(topology, _FEWEST_REPETITIONS)
    is_too_few = most < _FEWEST_REPETITIONS
    too_few = "shows only one repetition. Label a whole set, or several single repetitions." if is_too_few else ""
    return ["shows hardly any movement. Check the label's times." if still else too_few for still in is_still]


def _is_still(frames: np.ndarray) -> bool:
    """A slight movement counts if it has a rhythm, as at the wrist in a push-up. A flicker never does."""
    widest = np.ptp(np.percentile(frames, [10, 90], axis=0), axis=0).max()
    return bool(widest < (_STILL_RANGE if find_rhythm(frames).strength < LEAST_RHYTHM else _FLICKER_RANGE))


def _cycle_count(levels: np.ndarray) -> int:
    period_frames, strength = find_rhythm(levels)
    return max(1, round(len(levels) / period_frames)) if strength >= LEAST_RHYTHM else 1
