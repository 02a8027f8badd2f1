"""Which training frames a sequence plays, and how fast.

A network that sees seconds on either side would learn the order of the training protocol. So in the pause after an
activity, a sequence goes on with any other of the same subject's. Activities with no pause between them stay together.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.training.data.examples import TrainingSet

SILENT = -1.0  # in place of a position, between the end of one stretch and the start of another
_MARGIN_S = 8.0  # of a pause, so much goes with the activity on either side
_MOST_PAUSE_SHARE = 0.2  # of the sequences, for the middles of long pauses and for ordinary life
_BALANCE = 0.5  # an activity is played in proportion to this power of its frames
_LONGEST_JOIN_FRAMES = 2  # so short a gap between two labels is rounding, not a pause
# A tempo is its topology's range to the power of a pace. Of a posture, it would change only how long it lasts.
_TEMPO_RANGES = {"cyclic": 2.0, "left-right": 1.45, "skip": 1.45, "ergodic": 1.2}
_PAUSE_TEMPO_RANGE = 1.6  # so that a pause's length does not tell what comes next
_PACES = (-1.4, 1.05)  # the slowest and the quickest; patients are slow
_USUAL_PACE = 0.2  # of those, in a sequence that keeps near the recorded tempo


class Track(NamedTuple):
    """One example of an activity with its margins, or a piece of a long pause."""

    start: int
    stop: int
    subject: int
    activity: int  # -1 for none
    opens: bool  # whether its excerpt starts with it
    closes: bool
    is_joined: bool  # to the next track, with no pause between the two activities


class Sampler:
    def __init__(
        self,
        data: TrainingSet,
        topologies: Sequence[str],
        strength: float,
        reordered_share: float,
        silent_frames: int,
        random: np.random.Generator,
    ) -> None:
        self._random, self._reordered_share, self._silent_frames = random, reordered_share, silent_frames
        self._log_ranges = strength * np.log([*(_TEMPO_RANGES[each] for each in topologies), _PAUSE_TEMPO_RANGE])
        self._tracks = tracks = list(_tracks_of(data))
        lengths, weights = np.array([track.stop - track.start for track in tracks]), _frame_weights(data, tracks)
        self._first_odds = _Odds.of(np.arange(len(tracks)), weights * lengths)
        subjects = np.array([track.subject for track in tracks])
        is_entrance = ~np.roll([track.is_joined for track in tracks], 1)
        entrances = {subject: np.flatnonzero(is_entrance & (subjects == subject)) for subject in set(subjects.tolist())}
        self._next_odds = {subject: _Odds.of(own, weights[own]) for subject, own in entrances.items()}

    def random_subject(self) -> int:
        return self._tracks[self._first_odds.draw(self._random)].subject

    def play(self, count: int, subject: int | None = None, *, is_unusual: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """`count` fractional positions in the training set's rows, and the log of the tempo at each."""
        random, positions, log_tempos, filled = self._random, np.full(count, SILENT), np.zeros(count), 0
        index = (self._first_odds if subject is None else self._next_odds[subject]).draw(random)
        track, pace = self._tracks[index], random.uniform(*_PACES) * (1.0 if is_unusual else _USUAL_PACE)
        # Starting before an excerpt's start means starting at it, which a decoder meets often.
        at = max(track.start, random.uniform(track.start - track.opens * count / 3, track.stop - 1))
        while filled < count:
            log_tempo = pace * self._log_ranges[track.activity]
            own = np.arange(at, track.stop - 0.5, np.exp(log_tempo))[: count - filled].clip(None, track.stop - 1)
            positions[filled : filled + len(own)], log_tempos[filled : filled + len(own)] = own, log_tempo
            goes_on = track.is_joined or track.activity < 0 or random.random() >= self._reordered_share
            index = index + 1 if goes_on and not track.closes else self._next_odds[track.subject].draw(random)
            filled += len(own) + self._silent_frames * (track.closes and self._tracks[index].opens)
            track = self._tracks[index]
            at = track.start
        return positions, log_tempos


class _Odds(NamedTuple):
    items: np.ndarray
    cumulative: np.ndarray

    @classmethod
    def of(cls, items: np.ndarray, weights: np.ndarray) -> "_Odds":
        return cls(items, np.cumsum(weights + 1e-30))

    def draw(self, random: np.random.Generator) -> int:
        return int(self.items[self.cumulative.searchsorted(random.random() * self.cumulative[-1])])


def _tracks_of(data: TrainingSet) -> Iterator[Track]:
    margin, padding = data.frontend.framing.count_frames(_MARGIN_S), data.frontend.stacking.reach
    events: list[list[tuple[int, int, int]]] = [[] for _ in data.subjects]
    for activity, examples in enumerate(data.activities):
        for start, stop in examples.spans() if examples.label != BACKGROUND else ():
            events[np.searchsorted(data.excerpt_bounds, start, side="right") - 1].append((start, stop, activity))
    for own, subject, (first, end) in zip(events, data.subjects.tolist(), pairwise(data.excerpt_bounds), strict=True):
        first, end = int(first) + padding, int(end) - padding
        cuts, joins = _cut(sorted(own), first, end, margin)
        for (start, activity), (stop, _) in pairwise([*cuts, (end, -1)]):
            yield Track(start, stop, subject, activity, start == first, stop == end, stop in joins)


def _cut(
    events: list[tuple[int, int, int]], first: int, end: int, margin: int
) -> tuple[list[tuple[int, int]], set[int]]:
    """The start and the activity of each track of an excerpt, and the starts that are joined to the track before."""
    cuts, joins = [], set()
    for (_, after, last), (before, _, activity) in pairwise([(first, first, -1), *events, (end, end, -1)]):
        start, stop = after + margin * (last >= 0), before - margin * (activity >= 0)
        if stop - start >= margin or not events:
            pieces = max(1, (stop - start) // (2 * margin))
            cuts += [(start + piece * (stop - start) // pieces, -1) for piece in range(pieces)]
        else:
            stop = (after + before) // 2 if last >= 0 else first
            joins |= {stop} if min(last, activity) >= 0 and before - after <= _LONGEST_JOIN_FRAMES else set()
        cuts += [(stop, activity)] if activity >= 0 else []
    return cuts, joins


def _frame_weights(data: TrainingSet, tracks: list[Track]) -> np.ndarray:
    """How often each track's frames are played. A pause counts by its movement: stillness is soon learned."""
    activities, lengths = np.array([(track.activity, track.stop - track.start) for track in tracks]).T
    is_pause, weights = activities < 0, np.zeros(len(tracks))
    totals = np.bincount(activities[~is_pause], lengths[~is_pause])
    weights[~is_pause] = totals[activities[~is_pause]] ** (_BALANCE - 1)
    is_background = np.zeros(len(data.padded), bool)
    for examples in data.activities:
        is_background[examples.rows] = examples.label == BACKGROUND
    pauses = [slice(track.start, track.stop) for track in tracks if track.activity < 0]
    movement = np.array([is_background[rows].mean() * data.movement(data.padded[rows]) for rows in pauses])
    if movement.any():
        share = min(_MOST_PAUSE_SHARE, lengths[is_pause].sum() / lengths.sum())
        weights[is_pause] = movement / (movement @ lengths[is_pause]) * (weights @ lengths) * share / (1 - share)
    return weights
