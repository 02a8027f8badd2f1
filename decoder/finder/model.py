"""The finder's network and its file: from the frames of any accelerometers to the scores of its states."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from actdec.base.affine import Affine
from actdec.decoder.corpus.archive import archive_bytes, read_archive
from actdec.decoder.finder.states import CHANGE, FIRST_PERIOD, REST, STATE_COUNT
from actdec.decoder.model.network import Network
from actdec.frontend.features import recurrence
from actdec.frontend.features.context import InContext, Reach
from actdec.frontend.features.frames import Frames
from actdec.frontend.features.recurrence import STEP_FRAMES

FORMAT_VERSION = 1
BUILT_IN = Path(__file__).with_name("built_in.finder")
DROPOUT_S = 5.0  # a shorter gap does not end a set
_DROPOUT_STEPS = round(DROPOUT_S / recurrence.STEP_S) + 1
_HEADER = "finder.json"
_PERIOD_WEIGHT = 0.3  # neighbouring steps share their evidence of the period, so the search must not add it up in full
# The search leans towards sets, which are judged afterwards, and more towards changes, which are rare in training.
_SET_BONUS, _CHANGE_BONUS = 1.0, 4.0


class StepScores(NamedTuple):
    """A row for each step."""

    states: np.ndarray  # for the search, relative to rest
    leads: np.ndarray  # the log odds of a set against rest
    means: np.ndarray  # (steps, STEP_FRAMES, 3 * sensors) the frames' accelerations; NaN in a dropout


@dataclass(frozen=True)
class Finder:
    network: Network

    @property
    def reach(self) -> Reach:
        steps = recurrence.REACH_STEPS + _DROPOUT_STEPS
        before, after = (STEP_FRAMES * (steps + own) for own in (self.network.frames_before, self.network.frames_after))
        return Reach(before, after, STEP_FRAMES)

    def score(self, part: InContext) -> tuple[Frames, StepScores]:
        """The odds of several sensors are averaged, so the one that sees a set outweighs all that do not."""
        axis_count = part.around.shape[1] // len(recurrence.MEASURES)
        own = slice(part.own.start // STEP_FRAMES, -(-part.own.stop // STEP_FRAMES))
        means = part.own_values()[:, :axis_count]
        means = np.concatenate([means, *[means[-1:]] * (-len(means) % STEP_FRAMES)])
        means = means.reshape(-1, STEP_FRAMES, axis_count)
        if not len(means):
            return part.frames, StepScores(np.empty((0, STATE_COUNT), np.float32), np.empty(0, np.float32), means)
        sensors = _bridged(part.around).reshape(len(part.around), 2, -1, 3).transpose(2, 1, 0, 3)
        log_odds = _log_mean_exp([self._log_odds(each[0], each[1], own) for each in sensors])
        periods = log_odds[:, FIRST_PERIOD:]
        best = periods.max(axis=1, keepdims=True)
        periods -= best
        leads = best + np.log(np.exp(periods).sum(axis=1, keepdims=True))
        periods[:] = leads + _SET_BONUS + _PERIOD_WEIGHT * periods
        log_odds[:, CHANGE] += _CHANGE_BONUS
        is_lost = np.isnan(means[:, 0]).all(axis=1)
        log_odds[is_lost], leads[is_lost] = 0.0, np.nan
        return part.frames, StepScores(log_odds, leads[:, 0], means)

    def _log_odds(self, means: np.ndarray, spreads: np.ndarray, own: slice) -> np.ndarray:
        first = max(0, own.start - self.network.frames_before)
        features = recurrence.recurrence(means, spreads)[first : own.stop + self.network.frames_after]
        scores = self.network.score(features)[own.start - first : own.stop - first]
        return scores - scores[:, REST, None]


def finder_bytes(finder: Finder) -> bytes:
    network = finder.network
    layers = [[layer.matrix, layer.offset] for layer in (network.first, *network.blocks, network.last)]
    return archive_bytes(_HEADER, {"format_version": FORMAT_VERSION, "taps": network.taps, "layers": layers})


def load_finder(path: Path | None = None) -> Finder:
    return read_archive(path, _HEADER, FORMAT_VERSION, _assembled) if path else _built_in()


@cache
def _built_in() -> Finder:
    return load_finder(BUILT_IN)


def _assembled(header: dict[str, Any]) -> Finder:
    first, *blocks, last = (Affine(matrix, offset) for matrix, offset in header["layers"])
    network = Network(1, first, tuple(blocks), header["taps"], last)
    if not network.fits(recurrence.WIDTH, STATE_COUNT):
        raise ValueError("its layers do not fit together")
    return Finder(network)


def _bridged(frames: np.ndarray) -> np.ndarray:
    """A value is held through a dropout. A sensor that is missing for longer reads zero, which is no set."""
    if not (is_missing := np.isnan(frames)).any():
        return frames
    rows = np.arange(len(frames))[:, None]
    last_heard = np.maximum.accumulate(np.where(is_missing, 0, rows), axis=0)
    held = np.take_along_axis(frames, last_heard, axis=0)
    return np.nan_to_num(held) * (rows - last_heard < _DROPOUT_STEPS * STEP_FRAMES)


def _log_mean_exp(values: list[np.ndarray]) -> np.ndarray:
    if len(values) == 1:
        return values[0]
    highest = np.maximum.reduce(values)
    return highest + np.log(sum(np.exp(each - highest) for each in values) / len(values))
