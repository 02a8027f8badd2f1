"""Where the repetitions of a cyclic activity begin."""

import numpy as np

from actdec.decoder.model.topology import ActivityHmm
from actdec.frontend.rhythm import find_rhythm, phase_turns

_LEAST_STRENGTH = 0.3
_SMOOTHING_CYCLES = 0.1  # noise from frame to frame would make a clear rhythm look weak
_TEMPO_RANGE = 1.7  # of the trained tempo, either way; a rhythm outside it is a half or a double


def find_turns(hmm: ActivityHmm, steps: list[int], frames: np.ndarray | None) -> tuple[int, ...]:
    """The first frame of each repetition after the first.

    `steps` are the frames at which the path moved on a state. The states can miss or add a turn in a person unlike the
    training subjects, so where the set's own `frames` have a clear rhythm, its phase counts instead.
    """
    if frames is not None:
        period_frames, strength = find_rhythm(_smoothed(frames, round(_SMOOTHING_CYCLES * hmm.cycle_frames())))
        if strength >= _LEAST_STRENGTH and abs(np.log(period_frames / hmm.cycle_frames())) < np.log(_TEMPO_RANGE):
            turns = phase_turns(frames, period_frames)
            return tuple(np.searchsorted(turns - turns[0], np.arange(1, round(np.ptp(turns)))).tolist())
    count = max(1, round((len(steps) + 1) / hmm.state_count))
    return tuple(steps[hmm.state_count - 1 :: hmm.state_count][: count - 1])


def _smoothed(frames: np.ndarray, width: int) -> np.ndarray:
    if not 1 < width < len(frames):
        return frames
    return np.lib.stride_tricks.sliding_window_view(frames, width, axis=0).mean(axis=2)
