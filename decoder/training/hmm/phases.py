"""Gives each frame of the labelled sets its phase, so that all sets of an exercise begin a repetition alike."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from actdec.base.runs import runs_of
from actdec.decoder.model.settings import PerActivity
from actdec.decoder.search.cycles import PHASES, Cycles, find_cycles
from actdec.decoder.search.events import Event
from actdec.decoder.training.data.excerpts import Excerpt, moments_of
from actdec.frontend.pipeline import Frontend

_VOTING_ROUNDS = 3  # each turns every set to agree with the mean of the last
_MOST_VOTERS = 30  # of an exercise's sets, so many are aligned at each beginning
_START_VOTE = 0.1  # about as much as the merits of a counted set differ
_BRIEF_CYCLES = 0.6  # a shorter pause belongs to the repetitions beside it


def with_repetitions(
    frontend: Frontend, excerpts: list[Excerpt], labels: Collection[str], longest_pause_s: PerActivity[float] | None
) -> list[Excerpt]:
    """The events with these labels are trimmed to their repetitions, and parted at longer pauses.

    With no `longest_pause_s`, as for pre-cut trials, they stay whole, and a pause belongs to its repetitions.
    """
    sets: dict[str, list[tuple[int, Event, Cycles | None]]] = {}
    for index, (excerpt, moments) in enumerate(zip(excerpts, moments_of(frontend.normalizer, excerpts), strict=True)):
        for event in (event for event in excerpt.events if event.label in labels):
            frames = np.nan_to_num(frontend.normalize(excerpt.piece.raw[event.start : event.stop], moments))
            cycles = find_cycles(frames, event.repetitions, len(frontend.channels))
            sets.setdefault(event.label, []).append((index, event, cycles))
    turns = {index: np.full(len(excerpts[index].piece.raw), np.nan) for own in sets.values() for index, _, _ in own}
    for own in sets.values():
        agreed = iter(_with_one_beginning([cycles for _, _, cycles in own if cycles]))
        for index, event, cycles in own:
            length = event.stop - event.start
            found = next(agreed).turns() if cycles else np.arange(length) * (event.repetitions or 1) / length
            turns[index][event.start : event.stop] = _without_brief_pauses(found, fills_all=longest_pause_s is None)
    longest = {
        label: frontend.framing.count_frames(longest_pause_s.of(label)) if longest_pause_s else 0 for label in labels
    }
    return [_placed(each, turns[index], longest) if index in turns else each for index, each in enumerate(excerpts)]


def _with_one_beginning(sets: list[Cycles]) -> list[Cycles]:
    """Each template is turned to match the others. Then all are turned to begin where most sets begin."""
    if not sets:
        return []
    shapes = np.array([each.template.movement / (np.linalg.norm(each.template.movement) + 1e-9) for each in sets])
    turned = np.stack([np.roll(shapes, -shift, axis=1) for shift in range(PHASES)], axis=1)
    common = shapes[np.argmax([each.merit for each in sets])]
    for _ in range(_VOTING_ROUNDS):
        shifts = np.einsum("sjpd,pd->sj", turned, common).argmax(axis=1)
        common = turned[np.arange(len(sets)), shifts].mean(axis=0)
    votes, beginnings = np.zeros(PHASES // 2), np.arange(0, PHASES, 2)
    for each, shift in list(zip(sets, shifts, strict=True))[:: 1 + len(sets) // _MOST_VOTERS]:
        if each.count:  # whole cycles cover the movement best if they begin where it does
            merits = np.array([each.turned(shift + beginning).merit for beginning in beginnings])
            votes += merits / (merits.max() + 1e-9)
        else:
            votes += _START_VOTE * np.cos(2 * np.pi * (each.positions[0] - shift - beginnings) / PHASES)
    return [each.turned(shift + beginnings[votes.argmax()]) for each, shift in zip(sets, shifts, strict=True)]


def _without_brief_pauses(turns: np.ndarray, *, fills_all: bool) -> np.ndarray:
    moving = np.flatnonzero(~np.isnan(turns))
    period = len(moving) / max(1.0, np.ptp(turns[moving]))
    for start, stop in runs_of(np.isnan(turns)):
        if fills_all or stop - start <= _BRIEF_CYCLES * period:
            middle = start if start == 0 else stop if stop == len(turns) else (start + stop) // 2
            turns[start:middle], turns[middle:stop] = turns[start - 1], turns[min(stop, len(turns) - 1)]
    return turns


def _placed(excerpt: Excerpt, turns: np.ndarray, longest_pause_frames: Mapping[str, int]) -> Excerpt:
    events: list[Event] = []
    for event in excerpt.events:
        parts: list[Event] = []
        for start, stop in runs_of(~np.isnan(turns[event.start : event.stop])):
            start, stop = event.start + start, event.start + stop
            if parts and start - parts[-1].stop <= longest_pause_frames[event.label]:
                start = parts.pop().start
            parts.append(Event(event.label, start, stop, None))
        events += parts or [event]
    return replace(excerpt, events=tuple(events), turns=turns)
