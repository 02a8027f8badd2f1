"""Stamps that tell when packets arrived, not when their samples were taken: in bursts, or out of order."""

from collections.abc import Iterable, Iterator

import numpy as np

Stamped = tuple[np.ndarray, np.ndarray]  # times in seconds (n,), and samples (n, channels)
_LONGEST_BURST_S = 2.0  # a longer wait is a gap
_MOST_BUNCHED = 0.35  # the usual step, as a share of the mean. Lost packets leave it far higher
_MOST_HURRIED, _CATCH_UP_STEPS = 0.9, 100  # that share where stamps merely waver, and within how many steps
_FEWEST_BURSTS = 5  # fewer could be a few gaps
_CATCH_UP_S = 5.0  # a link that stalls has delivered its samples within this time, or they are lost
_SLACK_SAMPLES, _SLACK_S = 3, 0.03
_LEAST_LOSS_S = 0.1  # a smaller lag is the clock's drift, not lost samples
_MANY_LOSSES = 0.005  # as a share of the steps
_LATEST_PACKET_S = 20.0  # bounds how many rows wait to be sorted


def come_in_bursts(times_s: np.ndarray) -> bool:
    """Rows that merely share a coarse stamp do not count."""
    steps_s = np.diff(times_s)
    steps_s = steps_s[np.abs(steps_s) <= _LONGEST_BURST_S]
    if not len(steps_s) or (mean_s := steps_s.mean()) <= 0:
        return False
    are_short = steps_s <= _MOST_BUNCHED * mean_s
    has_fine_steps = np.mean(are_short & (steps_s > 0)) > 0.02
    are_bunched = are_short.mean() > 0.5 and np.count_nonzero(steps_s > mean_s) >= _FEWEST_BURSTS
    return bool(are_bunched and has_fine_steps) or _catch_up(steps_s)


def _catch_up(steps_s: np.ndarray) -> bool:
    """Whether most steps are short, because the stamps are late and then make up for it. Lost samples never do.

    The sum of n independent steps scatters root n times as much as one step, and that of steps that catch up far less.
    """
    steps_s = steps_s[steps_s <= _LEAST_LOSS_S]
    if len(steps_s) < 4 * _CATCH_UP_STEPS or not 0 < np.median(steps_s) < _MOST_HURRIED * steps_s.mean():
        return False
    multiples = steps_s / np.median(steps_s)
    if np.mean(np.abs(multiples - np.rint(multiples)) < 0.1) > 0.8:  # an exact clock, with samples lost in a pattern
        return False
    times_s = np.cumsum(steps_s)
    spans_s = times_s[_CATCH_UP_STEPS:] - times_s[:-_CATCH_UP_STEPS]
    return bool(np.median(np.abs(spans_s - np.median(spans_s))) < 0.3 * np.sqrt(_CATCH_UP_STEPS) * steps_s.std())


def show_many_losses(times_s: np.ndarray) -> bool:
    """Whether samples are often lost, and the stamps are so exact that they show which."""
    steps_s = np.diff(times_s)
    if not (step_s := np.median(steps_s)) > 0 or come_in_bursts(times_s):
        return False
    multiples = np.maximum(np.rint(steps_s / step_s), 1)
    are_exact = np.mean(np.abs(steps_s / step_s - multiples) < 0.3) > 0.95 and (steps_s > 0).all()
    return bool(are_exact and np.mean(multiples > 1) > _MANY_LOSSES)


def even_rate_hz(times_s: np.ndarray, likely_hz: float | None = None) -> float:
    """Of samples that were taken evenly, whatever their stamps. It is the roundest that keeps step with those.

    Where dropouts come every few seconds, they pass for a slower rate, unless the search begins at `likely_hz`.
    """
    steps_s = np.diff(times_s)
    step_s = steps_s[np.abs(steps_s) <= max(_LONGEST_BURST_S, 2 * np.median(steps_s))].mean()
    span = int(np.clip(_CATCH_UP_S / step_s, 1, max(1, len(times_s) // 4)))
    step_s = np.median(times_s[span:] - times_s[:-span]) / span or step_s
    if likely_hz and 1 < likely_hz * step_s < 2:
        step_s = 1 / likely_hz
    for _ in range(3):
        drifts_s = np.diff(_least_ahead(times_s - step_s * np.arange(len(times_s)), span)[: len(times_s) - span])
        step_s += drifts_s[np.abs(drifts_s) < _LEAST_LOSS_S].sum() / max(1, len(drifts_s))
    roundings = (float(f"{1 / step_s:.{digits}g}") for digits in range(1, 17))
    return next(each for each in roundings if abs(each * step_s - 1) <= min(0.5 / len(times_s), 1e-3) + 1e-9)


def evened(pieces: Iterable[Stamped], rate_hz: float, *, are_bunched: bool, is_live: bool = False) -> Iterator[Stamped]:
    """One step apart, from 0. Only where the stamps stay ahead or behind for good do whole steps follow them.

    No sample can arrive before it is taken, so it is the least delay of the next few seconds that counts.
    """
    span = max(1, round((_LONGEST_BURST_S if is_live else _CATCH_UP_S) * rate_hz))
    slack = max(_SLACK_SAMPLES, _SLACK_S * rate_hz)
    done, shift, origin = 0, 0.0, None
    for (times_s, samples), count in _with_rows_ahead(pieces, span):
        numbers = done + np.arange(len(times_s))
        leads = _least_ahead(_without_glitches(times_s) * rate_hz - numbers, span)[:count]
        origin = leads[0] if origin is None else origin
        leads, shifts = np.rint(leads - origin), np.empty(count)
        if are_bunched and count == len(times_s):  # the last burst may be cut short, and then looks late
            slack = _LONGEST_BURST_S * rate_hz
        starts = np.flatnonzero(np.diff(leads, prepend=np.nan)).tolist()
        for start, stop in zip(starts, [*starts[1:], count], strict=True):
            if abs(leads[start] - shift) >= slack:
                shift = leads[start]
            shifts[start:stop] = shift
        yield (numbers[:count] + shifts) / rate_hz, samples[:count]
        done += count


def in_order(pieces: Iterable[Stamped], step_s: float) -> Iterator[Stamped]:
    """Late rows go back into the hole that they left. With no such hole it is the clock that was set, and they stay."""
    for (times_s, samples), count in _with_rows_ahead(pieces, max(1, round(_LATEST_PACKET_S / step_s))):
        if (np.diff(times_s) < 0).any():
            order = _order(times_s, step_s)
            times_s[:], samples[:] = times_s[order], samples[order]  # in place, for the rows that are held
        yield times_s[:count], samples[:count]


def _order(times_s: np.ndarray, step_s: float) -> np.ndarray:
    order, times_s, reach = np.arange(len(times_s)), times_s.copy(), max(2, round(_LATEST_PACKET_S / step_s))
    breaks = (1 + np.flatnonzero(np.abs(np.diff(times_s) / step_s - 1) > 0.6)).tolist()
    for start, stop in zip(breaks, [*breaks[1:], len(times_s)], strict=False):
        if times_s[start] >= times_s[start - 1]:
            continue
        first = max(0, start - reach)
        place = first + int(times_s[first:start].searchsorted(times_s[start]))
        has_room_before = place == 0 or times_s[start] - times_s[place - 1] > step_s / 2
        if place < start and has_room_before and step_s / 2 < times_s[place] - times_s[stop - 1] < _LATEST_PACKET_S:
            for values in (order, times_s):
                values[place:stop] = np.roll(values[place:stop], stop - start)
    return order


def _with_rows_ahead(pieces: Iterable[Stamped], span: int) -> Iterator[tuple[Stamped, int]]:
    """Rows, and how many of them are due: all but the last `span`, which come again."""
    held: Stamped | None = None
    for times_s, samples in pieces:
        if held:
            held = np.concatenate([held[0], times_s]), np.concatenate([held[1], samples])
        else:
            held = times_s, samples.copy()
        if (count := len(held[0]) - span) > 0:
            yield held, count
            held = held[0][count:], held[1][count:]
    if held and len(held[0]):
        yield held, len(held[0])


def _without_glitches(times_s: np.ndarray) -> np.ndarray:
    """One stamp that is far too early would pass for the least delay."""
    lower = np.minimum(times_s[:-2], times_s[2:])
    inner = np.where(times_s[1:-1] < lower - _LONGEST_BURST_S, lower, times_s[1:-1])
    return np.concatenate([times_s[:1], inner, times_s[1:][-1:]])


def _least_ahead(values: np.ndarray, span: int) -> np.ndarray:
    """The least of each value and the `span - 1` after it."""
    from scipy.ndimage import minimum_filter1d

    return minimum_filter1d(values, span, mode="nearest", origin=-(span // 2))
