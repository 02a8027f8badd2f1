"""Turns each session's movements to how the sensors were worn in the person's other sessions."""

from collections.abc import Sequence

import numpy as np

from actdec.decoder.finder.likeness import SAME_EXERCISE, Movements, distances, in_phase

_MOST_COMPARED, _MOST_TRIED = 200, 12  # sets of the earlier sessions, and of the one that is turned
_GUESSES = 3  # for each set that is tried
_POSTURE_SHARE = 0.3  # of a posture's weight in a turn, beside the shape's
# In distance. A turn brings any two movements nearer, so it must gain more than it costs. A sensor that is upside down
# or on the other limb only has some axes reversed. Any further tilt costs more, up to that of about 30 degrees.
_TURN_COST, _TILT_COST, _FULL_TILT = 0.23, 0.27, 0.15


def worn_alike(sessions: Sequence[Movements]) -> list[Movements]:
    """The session with the most sets stays as it is. A turn may also mirror, as the other wrist does."""
    turned, earlier = list(sessions), list[Movements]()
    for index in sorted(range(len(sessions)), key=lambda each: -len(sessions[each])):
        if earlier:
            turned[index] = sessions[index].turned(
                _best_turn(sessions[index], _some(Movements.joined(earlier), _MOST_COMPARED))
            )
        earlier.append(turned[index])
    return turned


def _best_turn(session: Movements, known: Movements) -> np.ndarray:
    """Each pair of sets that could be one exercise suggests a turn. The best is the one that suits all sets."""

    def misfit(turn: np.ndarray) -> float:
        return float(distances(session.turned(turn), known).min(axis=1).clip(max=SAME_EXERCISE).sum())

    def cost(turn: np.ndarray) -> float:
        tilt = 1 - np.abs(np.diag(turn)).min()
        return misfit(turn) + _TURN_COST + _TILT_COST * min(tilt / _FULL_TILT, 1)

    def refined(turn: np.ndarray) -> np.ndarray:
        to_known = distances(session.turned(turn), known)
        rows = np.flatnonzero(to_known.min(axis=1) < SAME_EXERCISE)
        likes = in_phase(known.means[to_known[rows].argmin(axis=1)], session.means[rows] @ turn)
        return _procrustes(np.einsum("npa,npb->ab", session.means[rows], likes))[0] if len(rows) else turn

    as_worn = np.eye(session.means.shape[2])
    if (misfit_as_worn := misfit(as_worn)) <= _TURN_COST:
        return as_worn
    guesses = _guesses(_some(session, _MOST_TRIED), known)
    reversals = map(np.diag, np.unique(np.copysign(1, np.diagonal(guesses, 0, 1, 2)), axis=0))
    guess = min([*guesses, *reversals], key=cost)
    best = min([guess, refined(guess), refined(as_worn)], key=cost)
    return best if cost(best) < misfit_as_worn else as_worn


def _guesses(session: Movements, known: Movements) -> np.ndarray:
    """For each set, the turns onto the known sets that it can be brought nearest to."""
    shifted = known.shifted_shapes[:, ::2]  # a guess need not be exact
    guesses = []
    for shape, posture, size in zip(session.shapes, session.postures, session.sizes, strict=True):
        postures = _POSTURE_SHARE * posture[:, None] * known.postures[:, None, None, :]
        turns, fits = _procrustes(shape.T @ shifted + postures)
        misfits = _POSTURE_SHARE / 2 * (known.postures**2).sum(axis=1) - fits.max(axis=1)
        nearest = np.argsort(misfits + 0.1 * np.abs(np.log(known.sizes / size)))[:_GUESSES]
        guesses += list(turns[nearest, fits[nearest].argmax(axis=1)])
    return np.array(guesses)


def _procrustes(products: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The orthogonal matrix that is most like each of these, and their inner product. Each sensor turns by itself."""
    turns, fits = np.zeros_like(products), np.zeros(products.shape[:-2])
    for first in range(0, products.shape[-1], 3):
        own = (..., slice(first, first + 3), slice(first, first + 3))
        left, singular, right = np.linalg.svd(products[own])
        turns[own], fits = left @ right, fits + singular.sum(axis=-1)
    return turns, fits


def _some(movements: Movements, most: int) -> Movements:
    return movements[:: -(-len(movements) // most)]
