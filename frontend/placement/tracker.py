"""One sensor in one stream: its windows' votes, and how long its frames must wait for them."""

import numpy as np

from actdec.frontend.features.frames import Framing
from actdec.frontend.placement.classifier import Evidence, PlacementClassifier
from actdec.frontend.placement.features import WINDOW_STEPS, frames_in_step
from actdec.frontend.placement.viterbi import PlacementViterbi, Span

_TRUST_S, _DOUBT_S = 600.0, 60.0  # how long a live stream goes by the last window that had an opinion
_CLEAR_VOTE, _CLEAR_LOG_ODDS = 2.0, 3.5  # against the placement in use, and for it


class Tracker:
    """Frames are counted through the whole stream."""

    def __init__(self, classifier: PlacementClassifier, costs: np.ndarray, framing: Framing) -> None:
        orders = np.array([placement.order for placement in classifier.features.sensor.placements])
        self._viterbi = PlacementViterbi(costs, classifier.exercise_count, framing.hop_s, orders)
        self._window_frames = WINDOW_STEPS * frames_in_step(framing)
        self._trust_frames, self._doubt_frames = framing.count_frames(_TRUST_S), framing.count_frames(_DOUBT_S)
        self._trusted_until = self._doubted_until = 0
        self.votes = np.zeros(len(costs))  # the sum over the stream

    def add(self, stop: int, evidence: Evidence, in_use: int) -> None:
        """`in_use` is the placement of the last frames that were given out."""
        votes = self._viterbi.add(stop - self._window_frames, stop, evidence)
        self.votes += votes
        is_confirmed = votes[in_use] == 0 and evidence.log_odds[in_use] > _CLEAR_LOG_ODDS
        if votes[in_use] < -_CLEAR_VOTE:
            self._trusted_until, self._doubted_until = 0, stop + self._doubt_frames
        elif is_confirmed and self.best_path().placement == in_use:
            self._trusted_until, self._doubted_until = stop + self._trust_frames, 0

    def best_path(self) -> Span:
        return self._viterbi.best_path()

    def live_limit(self, now: int) -> int:
        """The frames before it need not wait: all of them, while exercise confirms the placement."""
        if now < self._doubted_until:
            return now - self._doubt_frames
        return max(min(now, self._trusted_until), now - self._window_frames)
