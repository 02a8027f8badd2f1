"""How a segment or a joint turns over a stretch of samples, and the measures of one repetition in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d

from actdec.decoder.corpus.movements import COURSE_STEPS, HARDLY_TURNS, Movement, joined_notes
from actdec.decoder.kinematics.phases import find_phases
from actdec.decoder.kinematics.rotations import angles_deg, following, unit_vectors, widest_deg
from actdec.decoder.kinematics.smoothness import spectral_arc_length

DROPOUT, CLIPPED = "dropout", "clipped"
LEAST_RANGE_DEG = 5.0  # below it, a strap's wobble is as large as the movement
_FEWEST_SAMPLES = 5
_SPEED_SMOOTHING_S = 0.02


@dataclass(frozen=True)
class Track:
    method: str
    poses: np.ndarray  # (samples, 3 or 4), of which only the differences within a run without faults mean anything
    faults: dict[str, np.ndarray] = field(default_factory=dict)  # by reason, which samples have it
    note: str = ""
    acceleration_g: np.ndarray | None = None  # a sensor's own, along its axes
    too_fast: Sequence[int] = ()  # the samples whose speed is clipped, however little of the angle that costs

    @classmethod
    def unknown(cls, length: int, reason: str) -> "Track":
        return cls("", np.tile([0.0, 0.0, 0.0, 1.0], (length, 1)), {reason: np.ones(length, bool)})

    @property
    def orientations(self) -> np.ndarray:
        """Those of a tilt turn about the vertical with each loop that it makes, so measure its `poses`."""
        return following(self.poses) if self.poses.shape[1] == 3 else self.poses

    @property
    def is_faulty(self) -> np.ndarray:
        return np.any([np.zeros(len(self.poses), bool), *self.faults.values()], axis=0)


def measure_repetition(track: Track, start: int, stop: int, rate_hz: float) -> Movement:
    """It begins in the resting pose, at the sample `start`."""
    poses = track.poses[start:stop]
    if reasons := [reason for reason, has_it in track.faults.items() if has_it[start:stop].any()]:
        return Movement(method=track.method, note=joined_notes(reasons))
    if len(poses) < _FEWEST_SAMPLES:
        return Movement(method=track.method, note="too few samples")
    if (range_deg := widest_deg(poses)) < LEAST_RANGE_DEG:
        return Movement(method=track.method, note=joined_notes([HARDLY_TURNS, track.note]))
    smooth = unit_vectors(gaussian_filter1d(poses, _SPEED_SMOOTHING_S * rate_hz, axis=0, mode="nearest"))
    speeds_deg_s = angles_deg(smooth[1:], smooth[:-1]) * rate_hz
    out, back, note = find_phases(angles_deg(poses[0], poses))
    # A hold is no unevenness, so each move is judged by itself.
    moves = [speeds_deg_s[int(move.start) : int(move.stop) + 1] for move in (out, back) if move] or [speeds_deg_s]
    is_too_fast = any(start <= row < stop for row in track.too_fast)
    # The rest before and after it is no part of its shape.
    moving = poses[round(out.start) if out else 0 : round(back.stop) + 1 if back else None]
    course_deg, steps = angles_deg(moving[0], moving), np.linspace(0, len(moving) - 1, COURSE_STEPS)
    return Movement(
        range_deg,
        peak_speed_deg_s=None if is_too_fast else float(speeds_deg_s.max()),
        out_s=(out.stop - out.start) / rate_hz if out else None,
        hold_s=(back.start - out.stop) / rate_hz if out and back else None,
        back_s=(back.stop - back.start) / rate_hz if back else None,
        smoothness=float(np.mean([spectral_arc_length(each, rate_hz) for each in moves])),
        method=track.method,
        note=joined_notes([note, "the peak speed is clipped" * is_too_fast, track.note]),
        course_deg=tuple(np.interp(steps, np.arange(len(moving)), course_deg).tolist()),
    )
