"""How the second pass of formats 2 and 3 sums up the first."""

import numpy as np

from actdec.base.compiled import brief_kernel

_LOWEST_SCORE = -8.0  # a few frames that are sure must not outvote the rest


@brief_kernel
def activity_scores(scores: np.ndarray, first_states: np.ndarray) -> np.ndarray:
    """For each activity, the mean over the frames of how far its best state lies under the best of all."""
    best, totals = np.empty(len(first_states) - 1, np.float32), np.zeros(len(first_states) - 1)
    for row in scores:
        top = np.float32(-1e30)
        for activity in range(len(best)):
            own = np.float32(-1e30)
            for state in range(np.uint64(first_states[activity]), np.uint64(first_states[activity + 1])):
                own = row[state] if row[state] > own else own
            best[activity], top = own, max(top, own)
        for activity in range(len(best)):
            totals[activity] += max(best[activity] - top, _LOWEST_SCORE)
    return totals / len(scores)
