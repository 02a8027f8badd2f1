"""When a repetition goes out, is held and comes back, from the course of its angle.

A movement starts and stops so gently that a threshold would give much of it to the hold. So the times at which it
passes from 5% to 95% of its way are fitted with a family of S-curves, and its ends are those of the best.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

_SHARES = np.linspace(0.05, 0.95, 19)  # of the way
# When each curve passes them, from 0 to 1. Order 1 has a steady speed, and order 3 the least jerk.
_CURVES = np.array([betaincinv(order, order, _SHARES) for order in np.linspace(1, 3, 9)])
_FAR, _NEAR = 0.75, 0.4  # shares of the greatest angle
_SETTLING = 1.5  # a move has settled within so many times what it took from near to far


class Move(NamedTuple):
    """In samples, with fractions."""

    start: float
    stop: float


class Phases(NamedTuple):
    out: Move | None
    back: Move | None
    note: str = ""


def find_phases(course_deg: np.ndarray) -> Phases:
    """Of the angles from the resting pose."""
    shares = course_deg / course_deg.max()
    far = np.flatnonzero(shares >= _FAR)
    if shares[far[0] : far[-1] + 1].min() < _NEAR:
        return Phases(None, None, "goes out more than once")
    out, last = _move_out(shares), len(shares) - 1
    if shares[far[-1] :].min() >= _NEAR:
        return Phases(out, None, "does not come back")
    backwards = _move_out(shares[::-1])
    back = Move(last - backwards.stop, last - backwards.start)
    if back.start < out.stop:  # it turns round without a stop
        turn = float(np.clip((out.stop + back.start) / 2, far[0], far[-1]))
        out, back = Move(out.start, turn), Move(turn, back.stop)
    return Phases(out, back)


def _move_out(shares: np.ndarray) -> Move:
    far = int(np.argmax(shares >= _FAR))
    near = int(np.flatnonzero(shares[:far] < _NEAR)[-1])
    reach = round(_SETTLING * (far - near)) + 1
    first = max(0, near - 2 * reach)
    low, high = first + int(shares[first : near + 1].argmin()), far + int(shares[far : far + 2 * reach].argmax())
    way, middle = (shares[low : high + 1] - shares[low]) / (shares[high] - shares[low]), far - low
    # Counted outwards from the middle, so that a wobble before or after the move is no part of it.
    rising = np.append(np.minimum.accumulate(way[middle::-1])[:0:-1], np.maximum.accumulate(way[middle:]))
    times = np.interp(_SHARES, rising, np.arange(low, high + 1))
    (durations, starts), misfits = _lines_through(times)
    best = misfits.argmin()
    return Move(max(0.0, float(starts[best])), min(len(shares) - 1.0, float(starts[best] + durations[best])))


def _lines_through(times: np.ndarray) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
    """For each curve, the duration and start that fit the times best, and what is left over."""
    centred = _CURVES - 0.5
    durations = centred @ times / (centred**2).sum(axis=1)
    misfits = ((times - times.mean() - durations[:, None] * centred) ** 2).sum(axis=1)
    return (durations, times.mean() - durations / 2), misfits
