"""Electrodes that form a ring around a limb, and the ways in which such an armband can sit turned."""

import re

import numpy as np

from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.lda import ClassSums
from actdec.frontend.pipeline import Frontend

_FEWEST_IN_RING = 6  # fewer electrodes are usually placed on named muscles, not in a ring


def rings_of(frontend: Frontend) -> list[np.ndarray]:
    return find_rings(frontend.channels, frontend.normalizer.covariance)


def find_rings(channels: tuple[str, ...], covariance: np.ndarray) -> list[np.ndarray]:
    """Channels that differ only in a number, where each goes most with its neighbours, and the last with the first."""
    groups: dict[str, list[int]] = {}
    for index, name in enumerate(channels):
        groups.setdefault(re.sub(r"\d+", "", name), []).append(index)
    rings, last_measure = [], covariance[-len(channels) :, -len(channels) :]
    for ring in (np.array(group) for group in groups.values() if len(group) >= _FEWEST_IN_RING):
        spread = np.sqrt(np.diag(last_measure)[ring] + 1e-12)
        correlation = last_measure[ring[:, None], ring] / np.outer(spread, spread)
        beside, across = (np.diag(np.roll(correlation, step, axis=0)) for step in (1, len(ring) // 2))
        rings += [ring] if beside.min() > across.mean() and beside.mean() > across.mean() + 0.1 else []
    return rings


def best_turn(anchors: Anchors, sums: ClassSums, frontend: Frontend) -> np.ndarray | None:
    """The matrix that turns a ring by one electrode, if a subject's frames then lie nearer to the training data's.

    With an armband turned so far, the states in `sums` are the wrong ones. So they serve only as clusters, and each is
    compared with whichever state is nearest.
    """
    rings, channel_count = rings_of(frontend), len(frontend.channels)
    width, is_found = len(anchors.within), sums.counts > 0
    if not rings or not is_found.any():
        return None
    own = Anchors.of(sums)
    centred = own.means[is_found] - own.shares @ own.means
    targets = anchors.means - anchors.shares[is_found] @ anchors.means[is_found] / anchors.shares[is_found].sum()
    precision = anchors.precision()

    def misfit(turn: np.ndarray) -> float:
        gaps = (centred @ turn)[:, None] - targets
        nearest = np.einsum("sti,ij,stj->st", gaps, precision, gaps).min(axis=1)
        return float(own.shares[is_found] @ nearest + np.trace(precision @ turn.T @ own.within @ turn))

    turns: list[np.ndarray] = [np.eye(width)]
    for ring in rings:
        for step in (-1, 1):
            order = np.arange(channel_count)
            order[ring] = np.roll(ring, step)
            turns.append(np.kron(np.eye(width // channel_count), np.eye(channel_count)[order]))
    best = int(np.argmin([misfit(turn) for turn in turns]))
    return turns[best] if best else None
