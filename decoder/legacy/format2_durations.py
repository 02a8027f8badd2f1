"""How models of formats 1 and 2 keep the search from short movements: each state is made a chain of like states."""

import numpy as np

_LONGEST_DWELL = 8  # frames; the search grows by as much


def dwell_frames(fewest_frames: int, state_count: int) -> int:
    """The fewest frames in each state."""
    return min(max(fewest_frames // state_count, 1), _LONGEST_DWELL)


def slowed(entry: np.ndarray, transitions: np.ndarray, dwell: int) -> tuple[np.ndarray, np.ndarray]:
    """Of an HMM in which each state lasts at least `dwell` frames, and about as long as before."""
    if dwell == 1:
        return entry, transitions
    size, stay = dwell * len(entry), np.diag(transitions)
    firsts, lasts = np.arange(0, size, dwell), np.arange(dwell - 1, size, dwell)
    onward = np.column_stack([transitions[:, :-1] - np.diag(stay), transitions[:, -1]])
    leave = np.minimum(0.5, 1 / np.maximum(1 / (1 - stay) - dwell + 1, 1))
    own_entry, own_transitions = np.zeros(size), np.eye(size, size + 1, 1)
    own_transitions[lasts] = 0.0
    own_transitions[lasts[:, None], np.append(firsts, size)] = onward * (leave / (1 - stay))[:, None]
    own_transitions[lasts, lasts], own_entry[firsts] = 1 - leave, entry
    return own_entry, own_transitions
