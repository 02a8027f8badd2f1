"""Learning from logs: their sets are placed by rhythm, and then by networks that learn from those places."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import chain

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from actdec.base import progress
from actdec.base.errors import ActdecError
from actdec.base.options import declared
from actdec.decoder.corpus.records import BACKGROUND, Entry, LoggedSet
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import settings_from
from actdec.decoder.search import log_placement
from actdec.decoder.search.log_placement import CellMeans, PlacedLog
from actdec.decoder.search.ordered_spans import Evidence
from actdec.decoder.tasks.alignment import check_log_sizes, warn_of_mismatches
from actdec.decoder.tasks.decoding import search_entries
from actdec.decoder.training.data.excerpts import gather_excerpts
from actdec.decoder.training.data.wild_values import without_wild_values
from actdec.decoder.training.frontend_fitting import fit_frontend
from actdec.decoder.training.request import Request, make_request
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.moments import Moments
from actdec.frontend.pipeline import Frontend, RawFrontend
from actdec.frontend.settings import Conditioning

log = logging.getLogger(__name__)

_REPETITION_S, _PERIOD_COUNT = (0.7, 6.0), 38  # the periods at which people exercise, in steps of 6%
# A weaker rhythm counts against a set, and so does that of a sensor at rest.
_LEAST_RHYTHM, _QUIET_VARIANCE = 0.15, 0.01
_LEAST_RHYTHM_AT_ANY_LAG = 0.3  # the best of many lags is high by chance
_CHANGE_S, _CHANGE_COST = 6.0, 30.0  # a set pays for spanning a change of movement, as where no rest follows it
# Beside the rhythm, a model's log odds count little, and it may give a set another name than the log does.
_MODEL_WEIGHT, _MISNAMED_SHARE, _MISNAMED_NEW_SHARE = 0.1, 0.05, 0.3
_FRAMES_AT_ONCE = 250_000  # about 7 h; a cut there costs only a few seconds of rhythm
_EXAMPLES = (60_000, 60_000, 100_000)  # of each round's network. One that learns briefly cannot learn wrong places
_FRAMES = {"window_ms": 200, "overlap_ms": 100, "features": "mean,logstd", "normalize": "train", "dropout_s": 5}
# A network with one output for each exercise, and nothing that only a decoder needs
_PLAIN = {
    **{"states": ["1", f"{BACKGROUND}=1"], "gaussians": ["1", f"{BACKGROUND}=1"], "topology": "ergodic"},
    **{"lda_dim": 0, "iterations": 1, "garbage": 0, "reach_s": 4, "network_width": 48},
    **{"score_scale": 1, "entry_penalty": 0, "confidence": "none"},
    "augment": 1.5,  # or it learns by heart that a set which the log lacks is background
}


def with_logs_placed(
    entries: Sequence[Entry], request: Request, train: Callable[[Sequence[Entry], Request], Model]
) -> list[Entry]:
    """Each entry with a log gets segments in its place, which are model-labelled."""
    if not (logged := [entry for entry in entries if entry.log]):
        return list(entries)
    if request.trials:
        raise ActdecError(f"{logged[0].name}: --trials needs labels with times, and this recording has a log.")
    check_log_sizes(logged)
    kept = {
        name: value
        for name, value in request.given.items()
        if name in (*declared(Conditioning), "mirror", "placement", "seed")
    }
    most_examples = request.given.get("examples", max(_EXAMPLES))
    quick = make_request([], _FRAMES | _PLAIN).given | kept
    with progress.task("Placing the logs' sets", 1 + len(_EXAMPLES)) as advance:
        frontend = _frontend(logged, quick)
        placed = {entry.name: _by_rhythm(frontend, entry) for entry in logged}
        for examples in _EXAMPLES:
            advance(1)
            timed = _timed(entries, placed)
            model = train(timed, Request("auto", quick | {"examples": min(examples, most_examples)}))
            placed = _by_model(model, logged)
    return _finally_timed(entries, placed)


def with_logs_placed_by(model: Model, entries: Sequence[Entry]) -> list[Entry]:
    """The same with a model at hand, which need not know all of the logs' exercises."""

    def place(entry: Entry, moments: Moments) -> list[PlacedLog]:
        if set(entry.labels) <= set(model.labels):
            return [log_placement.place_log(model, entry, moments)]
        shares = log_placement.ModelShares(model, entry, moments)
        of_any = shares.of_any_exercise()

        @cache
        def model_gains(label: str) -> np.ndarray:
            misnamed = _MISNAMED_SHARE if label in model.index_of else _MISNAMED_NEW_SHARE
            return _MODEL_WEIGHT * shares.gains(shares.of(label) + misnamed * of_any)

        return [_by_rhythm(model.frontend, entry, model_gains)]

    found = search_entries(model, [entry for entry in entries if entry.log], place)
    return _finally_timed(entries, {name: placed for name, (placed,) in found.items()})


def _finally_timed(entries: Sequence[Entry], placed: dict[str, PlacedLog]) -> list[Entry]:
    warn_of_mismatches(placed)
    timed = _timed(entries, placed)
    asked = {each.label for entry in entries for each in entry.log}
    for label in sorted(asked - {segment.label for entry in timed for segment in entry.segments}):
        log.warning("no set of %r was found, so the model will not learn it. Mark the times of a few", label)
    return timed


def _by_model(model: Model, entries: Sequence[Entry]) -> dict[str, PlacedLog]:
    found = search_entries(model, entries, lambda entry, moments: [log_placement.place_log(model, entry, moments)])
    return {name: placed for name, (placed,) in found.items()}


def _timed(entries: Sequence[Entry], placed: dict[str, PlacedLog]) -> list[Entry]:
    timed = [
        replace(entry, segments=placed[entry.name].segments, log=(), unlabelled=not placed[entry.name].segments)
        if entry.log
        else entry
        for entry in entries
    ]
    if not any(entry.has_exercise for entry in timed):
        raise ActdecError(
            f"{timed[0].name} and the other recordings: none of the logs' sets was found. Logs alone serve for sets "
            "with a rhythm; check that each belongs to its recording, or mark the times of a few sets of each exercise."
        )
    return timed


def _frontend(entries: Sequence[Entry], given: dict[str, object]) -> Frontend:
    settings, recordings = settings_from(given), [entry.recording for entry in entries]
    raw = RawFrontend.of(settings, recordings, Framing.of(settings, recordings[0].rate_hz))
    some = entries[:: 1 + len(entries) // 20]
    excerpts = [each for entry in some for each in gather_excerpts(raw, entry, settings.seed)]
    return fit_frontend(raw, settings, without_wild_values(raw, excerpts, some))


def _by_rhythm(frontend: Frontend, entry: Entry, more: Callable[[str], np.ndarray] | None = None) -> PlacedLog:
    """A set of n repetitions gains where the movement repeats itself n times within its length.

    `more` gives what each cell gains besides, in a set with that label. Such places are final, so each set must also
    end where the movement changes.
    """
    hop_s, parts = frontend.framing.hop_s, list[Frames]()
    lags = np.unique(np.rint(np.geomspace(*_REPETITION_S, _PERIOD_COUNT) / hop_s).clip(2).astype(int))
    cells = CellMeans(entry.recording.measure_duration_s(), frontend.framing, len(lags) + bool(more))
    for part in frontend.raw_frames(entry.recording):
        parts.append(part)
        if part.end_sample is not None or part.first_frame - parts[0].first_frame > _FRAMES_AT_ONCE:
            raw = np.concatenate([each.values for each in parts])
            frames = np.nan_to_num(frontend.normalize(raw, frontend.normalizer.prior))
            rhythms = (_rhythm(frames, lag) for lag in lags.tolist())
            changes = [_changes(frames, round(_CHANGE_S / hop_s))] if more else []
            cells.add(parts[0], len(frames), chain(rhythms, changes))
            parts = []

    @cache
    def evidence_of(columns: range, least_rhythm: float, label: str | None) -> Evidence:
        own = reduce(np.maximum, map(cells.mean, columns)) - least_rhythm
        if more and label:
            own += more(label) - _CHANGE_COST * cells.mean(len(lags))
        return Evidence.of(own, set_cost=1.0)

    def gains(logged: LoggedSet) -> Iterable[tuple[int, Evidence]]:
        label = logged.label if more else None
        for length in log_placement.lengths_of(logged, _REPETITION_S, cells.count):
            if logged.repetitions:  # a set's length tells its tempo only roughly
                nearest = int(np.abs(lags - length * log_placement.CELL_S / hop_s / logged.repetitions).argmin())
                yield length, evidence_of(range(len(lags))[max(0, nearest - 1) : nearest + 2], _LEAST_RHYTHM, label)
            else:
                yield length, evidence_of(range(len(lags)), _LEAST_RHYTHM_AT_ANY_LAG, label)

    return PlacedLog(entry.log, log_placement.best_places(entry.log, cells.duration_s, gains), [])


def _rhythm(frames: np.ndarray, lag: int) -> np.ndarray:
    """Around each frame, how well the movement correlates with itself so many frames later."""
    rhythm = np.zeros(len(frames), np.float32)
    if len(frames) > lag:
        movement = frames - uniform_filter1d(frames, lag, axis=0)
        energies = np.einsum("td,td->t", movement, movement) + _QUIET_VARIANCE * frames.shape[1]
        products = uniform_filter1d(np.einsum("td,td->t", movement[lag:], movement[:-lag]), lag)
        rhythm[lag // 2 :][: len(products)] = 2 * products / uniform_filter1d(energies[lag:] + energies[:-lag], lag)
    return rhythm


def _changes(frames: np.ndarray, width: int) -> np.ndarray:
    """From 0 to 1 at each frame where the `width` frames before it and after it differ most, and 0 between those."""
    changes = np.zeros(len(frames), np.float32)
    if len(frames) > width:
        means = uniform_filter1d(frames, width, axis=0)
        spreads = (uniform_filter1d(frames**2, width, axis=0) - means**2 + _QUIET_VARIANCE / 2).sum(axis=1)
        shifts = ((means[width:] - means[:-width]) ** 2).sum(axis=1)
        changes[width // 2 :][: len(shifts)] = shifts / (spreads[width:] + spreads[:-width])
    return changes.clip(0, 1) * (changes == maximum_filter1d(changes, width))
