"""Segments without a model: by an envelope's threshold, or by the sign of a joint's angular velocity."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from actdec.decoder.corpus.records import Segment
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.intake import Intake
from actdec.frontend.recording import Recording
from actdec.frontend.signal.conditioning import Plan

ACTIVE, FLEXION, EXTENSION = "active", "flexion", "extension"
_STEP_S = 0.02  # edges are placed this finely, which is finer than people mark them
_SMOOTHING_S = 0.25  # longer than the flicker of EMG, and shorter than a contraction
_SHORTEST_S = 0.3  # of a segment, and of a pause
_REST_PERCENTILE, _PEAK_PERCENTILE = 10, 99  # not the extremes, which one artefact would set
_LEAST_SPEED_SHARE = 0.05  # of the fastest movement; slower is a hold, whose sign is noise


def active_segments(recording: Recording, plan: Plan, threshold: float, label: str = ACTIVE) -> list[Segment]:
    """`threshold` lies between the envelope's resting level (0) and its peaks (1)."""
    segments = []
    for start_s, step_s, values in _stretches(recording, plan, "rms"):
        envelope = _smoothed(np.nan_to_num(values).mean(axis=1), step_s)
        rest, peak = np.percentile(envelope, [_REST_PERCENTILE, _PEAK_PERCENTILE])
        is_active = envelope > rest + threshold * (peak - rest)
        for a, b in _runs(is_active)[1:-1]:
            is_active[a:b] |= (b - a) * step_s < _SHORTEST_S
        runs = [(a, b) for a, b in _runs(is_active) if is_active[a] and (b - a) * step_s >= _SHORTEST_S]
        segments += [Segment(start_s + a * step_s, (b - a) * step_s, label) for a, b in runs]
    return segments


def flexion_segments(recording: Recording, plan: Plan, least_deg: float) -> list[Segment]:
    """The plan gives one channel: the angle inside the joint, which grows as the limb is extended."""
    segments = []
    for start_s, step_s, values in _stretches(recording, plan, "mean"):
        angle = _smoothed(values[:, 0], step_s)
        speed = np.nan_to_num(np.gradient(angle))
        signs = np.sign(speed) * (np.abs(speed) > _LEAST_SPEED_SHARE * np.percentile(np.abs(speed), _PEAK_PERCENTILE))
        moves: list[list[int]] = []
        for a, b in _runs(signs):
            if moves and signs[a] == signs[moves[-1][0]] and (a - moves[-1][1]) * step_s < _SHORTEST_S:
                moves[-1][1] = b
            elif signs[a]:
                moves.append([a, b])
        segments += [
            Segment(start_s + a * step_s, (b - a) * step_s, EXTENSION if signs[a] > 0 else FLEXION)
            for a, b in moves
            if abs(angle[b - 1] - angle[a]) >= least_deg
        ]
    return segments


def _stretches(recording: Recording, plan: Plan, measure: str) -> Iterator[tuple[float, float, np.ndarray]]:
    """The start, the step and the frames of each stretch between gaps."""
    length = max(1, round(_STEP_S * plan.rate_hz))
    framing = Framing(plan.rate_hz, length, length)
    parts: list[Frames] = []
    for frames in Intake(framing, (measure,), plan.channels, None, None).run(plan.blocks(recording)):
        parts.append(frames)
        if frames.end_sample is not None:
            if len(values := np.concatenate([part.values for part in parts], dtype=float)) > 1:
                yield framing.onset_s(frames.stretch, 0), framing.hop_s, values
            parts = []


def _smoothed(values: np.ndarray, step_s: float) -> np.ndarray:
    rows, known = np.arange(len(values)), ~np.isnan(values)
    values = np.interp(rows, rows[known], values[known]) if known.any() else np.zeros(len(values))
    return uniform_filter1d(values, round(_SMOOTHING_S / step_s) | 1, mode="nearest")


def _runs(values: np.ndarray) -> list[tuple[int, int]]:
    return list(pairwise([0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]))
