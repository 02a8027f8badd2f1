"""The turning of one sensor's segment against another's.

Each sensor knows which way is up, but neither knows which way the other faces. A joint is mostly a hinge, so the two
are turned about the vertical until their axes are in line. That leaves two ways round: a squat's thigh and shank turn
against each other, and those of a straight leg together. The right one gives the joint's centre the same acceleration
from both sides. Where the movement is too gentle to tell, sensors whose own axes agree are taken to be worn alike.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from actdec.base.runs import runs_of
from actdec.decoder.corpus.movements import GYROSCOPE, TILT, joined_notes
from actdec.decoder.kinematics.rotations import widest_deg
from actdec.decoder.kinematics.tracks import Track

_SMOOTHING_S, _SLOW_S, _INDEPENDENT_PER_S = 0.06, 2.0, 6.0
_LEVER_G_S2, _OFFSET_G, _NOISE_G = 0.02, 0.02, 0.02  # the first is about 20 cm
_ENOUGH_EVIDENCE = 2.0  # as a log likelihood ratio
_LEAST_ALIKE = 0.7  # the cosine between the hinge's directions in the two sensors
_SAME_RANGE = 0.85  # if the two ways round differ less, the choice hardly matters
_FEWEST_SAMPLES = 8


class _Side(NamedTuple):
    turns: Rotation  # into a room whose z is up
    acceleration_g: np.ndarray

    @classmethod
    def of(cls, track: Track, rows: slice) -> "_Side":
        turns, acceleration_g = Rotation.from_quat(track.orientations[rows]), np.asarray(track.acceleration_g)[rows]
        upright = Rotation.align_vectors([0, 0, 1], turns.apply(acceleration_g).mean(axis=0))[0]
        return cls(upright * turns, acceleration_g)

    def facing(self, heading_rad: float) -> "_Side":
        return self._replace(turns=Rotation.from_rotvec([0, 0, heading_rad]) * self.turns)

    def axis_rad(self, rows: slice) -> float:
        """The compass direction of the line about which it mostly turns."""
        turns = self.turns[rows]
        x, y, _ = (turns * turns.mean().inv()).as_rotvec().T
        return float(np.angle(((x + 1j * y) ** 2).sum()) / 2)


def joint_track(first: Track, second: Track, rate_hz: float, exercise: tuple[int, int]) -> Track:
    """Only the samples of the `exercise` say how the two sensors face."""
    faults = {reason: first.faults.get(reason, False) | has_it for reason, has_it in second.faults.items()}
    length, method = len(first.poses), GYROSCOPE if first.method == second.method == GYROSCOPE else TILT
    faults, notes = first.faults | faults, [first.note, second.note]
    orientations, is_undecided = np.tile([0.0, 0.0, 0.0, 1.0], (length, 1)), np.zeros(length, bool)
    for start, stop in runs_of(~(first.is_faulty | second.is_faulty)):
        rows = slice(max(start, exercise[0]) - start, min(stop, exercise[1]) - start)
        if rows.stop - rows.start >= _FEWEST_SAMPLES:
            one, other = (_Side.of(each, slice(start, stop)) for each in (first, second))
            orientations[start:stop], note = _relative(one, other, rows, rate_hz, has_gyroscopes=method == GYROSCOPE)
            is_undecided[start:stop] = note is None
            notes.append(note or "")
    faults["cannot tell whether the segments turn together or against each other"] = is_undecided
    method, too_fast = method if first.method and second.method else "", [*first.too_fast, *second.too_fast]
    return Track(method, orientations, faults, joined_notes(notes), too_fast=too_fast)


def _relative(
    first: _Side, second: _Side, rows: slice, rate_hz: float, *, has_gyroscopes: bool
) -> tuple[np.ndarray, str | None]:
    """The second's orientations as the first sees them, and what was assumed; None if they are a mere guess."""
    axis_rad = first.axis_rad(rows)
    ways = [second.facing(axis_rad - second.axis_rad(rows) + turn_rad) for turn_rad in (0, np.pi)]
    relative = [(first.turns.inv() * way.turns).as_quat() for way in ways]
    costs = [_mismatch(first, way, rows, rate_hz) if has_gyroscopes else 0.0 for way in ways]
    if abs(costs[0] - costs[1]) >= _ENOUGH_EVIDENCE:
        return relative[int(np.argmin(costs))], ""
    hinge = [np.cos(axis_rad), np.sin(axis_rad), 0]
    likeness = np.dot(*(side.turns[rows].mean().inv().apply(hinge) for side in (first, ways[0])))
    narrow_deg, wide_deg = sorted(widest_deg(each[rows]) for each in relative)
    matters = narrow_deg < _SAME_RANGE * wide_deg
    if abs(likeness) >= _LEAST_ALIKE:
        return relative[int(likeness < 0)], "the sensors are taken to be worn alike" * matters
    return relative[int(np.argmin(costs))], None if matters else ""


def _mismatch(first: _Side, second: _Side, rows: slice, rate_hz: float) -> float:
    """How unlikely it is that some point moves with both, as a negative log likelihood."""
    columns, forces_g = [], []
    for side in (first, second):
        matrices = side.turns[rows].as_matrix()
        swings = np.gradient(np.gradient(matrices, axis=0), axis=0) * rate_hz**2
        columns += [_LEVER_G_S2 * swings, _OFFSET_G * matrices]
        forces_g.append(matrices @ side.acceleration_g[rows, :, None])
    system = np.concatenate([*columns, forces_g[0] - forces_g[1]], axis=-1)
    every = max(1, int(_SMOOTHING_S * rate_hz))
    system = gaussian_filter1d(system, _SMOOTHING_S * rate_hz, axis=0)[::every]
    system = (system - gaussian_filter1d(system, _SLOW_S * rate_hz / every, axis=0)).reshape(-1, 13)
    evidence = _INDEPENDENT_PER_S * (rows.stop - rows.start) / rate_hz
    system = np.vstack([system * np.sqrt(evidence / len(system)), _NOISE_G * np.eye(12, 13)])
    left = np.linalg.lstsq(system[:, :-1], system[:, -1], rcond=None)[1].sum()
    return float(evidence / 2 * np.log(left / evidence + (_NOISE_G / 10) ** 2))
