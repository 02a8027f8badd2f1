"""The result of forward-backward."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Posteriors:
    """How likely each activity and each state is in each frame of a signal. `Recognizer.posteriors` makes it.

    Parameters
    ----------
    onsets_s : ndarray of shape (frames,)
        When each frame begins. A gap has no frames.
    activities : dict of ndarrays of shape (frames,)
        By label, with the background. In each frame they add up to 1.
    states : ndarray of shape (frames, states)
        Each row adds up to 1. `Recognizer.state_labels` gives the activity of each column.

    Examples
    --------
    >>> from actdec import examples
    >>> signals, labels = examples.study()
    >>> posteriors = examples.recognizer().posteriors(signals[3])
    >>> sorted(posteriors.activities)
    ['background', 'lunge', 'squat']
    """

    onsets_s: np.ndarray
    activities: dict[str, np.ndarray]
    states: np.ndarray
