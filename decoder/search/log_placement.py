"""Places a log's sets in a recording, in their order. A set that fits nowhere is left out, and shifts no other.

The recording is cut into cells. With best[i, t] the most that the first i sets can gain in the first t cells:

    best[i, t] = max(best[i, t - 1], best[i - 1, t], max over lengths d of best[i - 1, t - d] + gain of set i there)
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from actdec.base.runs import runs_of
from actdec.decoder.corpus.records import BACKGROUND, Entry, LoggedSet, Segment
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import first_states
from actdec.decoder.search.stream import scored_frames
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.moments import Moments

CELL_S = 0.5  # sets are placed on this grid, which keeps a long session's table small
_LENGTH_STEP = 1.03  # the lengths tried for a set differ by this ratio
_REPETITION_S, _UNCOUNTED_S = (0.4, 12.0), (2.0, 600.0)  # the shortest and the longest, pauses included
_SET_COST = 4.0  # so that a set that was not done gains nothing by taking half of its neighbour
# A cell gains the log odds of the set's exercise against the background. They are bounded, and lean to the log's word.
_LOWEST_LOG_SHARE, _LOWEST_OF_BACKGROUND, _TRUST = -5.0, -4.0, 0.5
_UNLISTED_S, _UNLISTED_SHARE = 6.0, 0.8  # a set that is not in the log is reported only if it is long and clear

# For a set: each length in cells that it may have, with the running sum of its gain in each cell
Gains = Callable[[LoggedSet], Iterable[tuple[int, np.ndarray]]]


@dataclass(frozen=True)
class PlacedLog:
    log: tuple[LoggedSet, ...]
    places: list[Segment | None]  # for each set of the log; None if it was not found
    unlisted: list[Segment]  # sets that were done, and that the log does not have

    @property
    def segments(self) -> tuple[Segment, ...]:
        return tuple(sorted([*filter(None, self.places), *self.unlisted], key=lambda segment: segment.onset_s))


def place_log(model: Model, entry: Entry, moments: Moments) -> PlacedLog:
    """By a model's scores. A set of an exercise that the model does not know is not found."""
    firsts, labels = first_states(model.hmms)[:-1], [hmm.label for hmm in model.hmms]
    cells = CellMeans(entry.recording.measure_duration_s(), model.frontend.framing, len(labels))
    for frames, scores in scored_frames(model, entry.recording, moments):
        odds = np.exp(scores.states - scores.states.max(axis=1, keepdims=True))
        cells.add(frames, np.add.reduceat(odds, firsts, axis=1) / odds.sum(axis=1, keepdims=True))
    shares = dict(zip(labels, cells.means().T, strict=True))
    against = np.log(shares.pop(BACKGROUND, np.zeros(1)) + np.exp(_LOWEST_OF_BACKGROUND))

    def gains(logged: LoggedSet) -> Iterable[tuple[int, np.ndarray]]:
        if logged.label not in shares:
            return []
        sums = running_sums(np.log(shares[logged.label] + np.exp(_LOWEST_LOG_SHARE)) - against + _TRUST)
        return [(length, sums) for length in lengths_between(*length_range_s(logged, _REPETITION_S))]

    places = best_places(entry, cells.count, gains, _SET_COST)
    return PlacedLog(entry.log, places, _unlisted(entry, shares, places))


def best_places(entry: Entry, cell_count: int, gains: Gains, set_cost: float) -> list[Segment | None]:
    best, ends, choices = np.zeros(cell_count + 1), np.arange(cell_count + 1), []
    for logged in entry.log:
        ending, lengths = best.copy(), np.zeros(len(best), np.int32)  # with a length of 0, the set is left out
        for length, sums in gains(logged):
            if length <= cell_count:
                totals = best[:-length] + sums[length:] - sums[:-length] - set_cost
                better = length + np.flatnonzero(totals > ending[length:])
                ending[better], lengths[better] = totals[better - length], length
        best = np.maximum.accumulate(ending)
        choices.append((np.maximum.accumulate(np.where(ending == best, ends, 0)).astype(np.int32), lengths))
    places, cell = list[Segment | None](), cell_count
    for logged, (last_ends, lengths) in zip(reversed(entry.log), reversed(choices), strict=True):
        stop = int(last_ends[cell])
        cell = stop - int(lengths[stop])
        places.append(_segment(entry, cell, stop, logged.label, logged.repetitions) if cell < stop else None)
    return places[::-1]


def length_range_s(logged: LoggedSet, repetition_s: tuple[float, float]) -> tuple[float, float]:
    count = logged.repetitions
    return (count * repetition_s[0], count * repetition_s[1]) if count else _UNCOUNTED_S


def lengths_between(shortest_s: float, longest_s: float) -> list[int]:
    lengths_s = np.exp(np.arange(np.log(shortest_s), np.log(longest_s), np.log(_LENGTH_STEP)))
    return np.unique(np.ceil(lengths_s / CELL_S).astype(int)).tolist()


def running_sums(gains: np.ndarray) -> np.ndarray:
    return np.append(0.0, np.cumsum(gains))


class CellMeans:
    """The mean, in each cell of a recording, of values that come frame by frame. It is 0 in a gap."""

    def __init__(self, duration_s: float, framing: Framing, width: int) -> None:
        self._framing, self.count = framing, max(1, int(np.ceil(duration_s / CELL_S)))
        self._sums, self._counts = np.zeros((self.count, width), np.float32), np.zeros(self.count)

    def add(self, frames: Frames, values: np.ndarray) -> None:
        times_s = (
            self._framing.onset_s(frames.stretch, frames.first_frame)
            + (np.arange(len(values)) + 0.5) * self._framing.hop_s
        )
        cells = (times_s / CELL_S).astype(int).clip(0, self.count - 1)
        np.add.at(self._sums, cells, values)
        np.add.at(self._counts, cells, 1)

    def means(self) -> np.ndarray:
        return self._sums / self._counts.clip(1)[:, None]


def _unlisted(entry: Entry, shares: dict[str, np.ndarray], places: Sequence[Segment | None]) -> list[Segment]:
    table = np.array(list(shares.values()))
    is_exercise = np.convolve(table.sum(axis=0), np.ones(5) / 5)[2:-2] > 0.5
    listed = np.zeros(len(is_exercise), bool)
    for segment in filter(None, places):
        listed[round(segment.onset_s / CELL_S) : round(segment.end_s / CELL_S)] = True
    found = []
    for start, stop in runs_of(is_exercise):
        means = table[:, start:stop].mean(axis=1)
        if (stop - start) * CELL_S >= _UNLISTED_S and means.max() >= _UNLISTED_SHARE and not listed[start:stop].any():
            found.append(_segment(entry, start, stop, list(shares)[means.argmax()], None))
    return found


def _segment(entry: Entry, start: int, stop: int, label: str, repetitions: int | None) -> Segment:
    end_s = min(stop * CELL_S, entry.recording.measure_duration_s())
    return Segment(start * CELL_S, end_s - start * CELL_S, label, repetitions)
