"""Keeps chosen intervals of a stream of frames, and lets the rest pass."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from actdec.frontend.features.frames import Frames, Framing


def cut_frames(
    stream: Iterable[Frames], framing: Framing, intervals_s: Sequence[tuple[float, float]]
) -> list[list[Frames]]:
    """For each of the sorted, disjoint intervals, its frames: one item for each stretch that it touches."""
    parts: list[dict[int, list[Frames]]] = [{} for _ in intervals_s]
    current = 0
    for frames in stream:
        for index in range(current, len(intervals_s)):
            start, stop = (
                framing.frame_at(frames.stretch, time_s) - frames.first_frame for time_s in intervals_s[index]
            )
            start = max(start, 0)
            if start < min(stop, len(frames.values)):
                part = Frames(frames.stretch, frames.first_frame + start, frames.values[start:stop].copy())
                parts[index].setdefault(frames.stretch.start_sample, []).append(part)
            if stop > len(frames.values):
                break
            current = index + 1
    return [[_joined(run) for run in by_stretch.values()] for by_stretch in parts]


def _joined(run: list[Frames]) -> Frames:
    return replace(run[0], values=np.concatenate([frames.values for frames in run]))
