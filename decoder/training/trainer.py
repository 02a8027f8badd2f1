"""Training from end to end: read, settle the settings, tune the search, and fit."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import settings_from
from actdec.decoder.training import operating_point, presets
from actdec.decoder.training.calibration import fit_calibration
from actdec.decoder.training.config import Request
from actdec.decoder.training.excerpts import Excerpt, gather_excerpts, gather_trials, with_mirror_images
from actdec.decoder.training.fitting import fit_model, prepare, warn_of_thin_data
from actdec.decoder.training.operating_point import Verdict
from actdec.decoder.training.self_training import model_labelled, with_margins
from actdec.frontend import progress
from actdec.frontend.errors import ActdecError
from actdec.frontend.frames import Framing
from actdec.frontend.parallel import ordered_map, single_threaded_blas
from actdec.frontend.pipeline import RawFrontend
from actdec.frontend.stacking import Stacking

ExcerptCache = dict[Any, list[Excerpt]]  # lets the folds of a cross-validation read each recording once
_LEAST_EXAMPLES = 100_000


def train_model(entries: Sequence[Entry], request: Request, jobs: int = 1, cache: ExcerptCache | None = None) -> Model:
    if not any(segment.label != BACKGROUND for entry in entries for segment in entry.segments):
        raise ActdecError("the training data has no labelled segment. Give label files in the manifest.")
    rate_hz = statistics.median_high(entry.recording.rate_hz for entry in entries)
    preset = presets.auto_frontend(entries, rate_hz, request) if request.preset == "auto" else presets.PAPER
    settings = settings_from(preset, request.given)
    raw_frontend = RawFrontend(settings, entries[0].recording.channels, Framing.of(settings, rate_hz))
    with single_threaded_blas():
        excerpts = _read(entries, raw_frontend, settings.seed, request.trials, jobs, {} if cache is None else cache)
        marked = excerpts = with_mirror_images(raw_frontend, excerpts, settings.mirror)
        if not any(span.label == BACKGROUND for excerpt in marked for span in excerpt.spans()):
            excerpts = with_margins(marked, raw_frontend.framing)
        with progress.task("Training", 2) as advance:
            data = prepare(raw_frontend, settings, excerpts)
            if request.preset == "auto":
                settings = settings_from(preset, presets.auto_model(data, request), request.given)
                if Stacking.of(settings) != data.frontend.stacking:
                    data = prepare(raw_frontend, settings, excerpts)
            model = fit_model(data, settings, jobs)
            for _ in range(settings.self_training if any(excerpt.unlabelled for excerpt in marked) else 0):
                excerpts = model_labelled(model, marked)
                data = prepare(raw_frontend, settings, excerpts)
                model = fit_model(data, settings, jobs)
            warn_of_thin_data(data, model)
            del data
            advance(1)
            is_settled = request.trials or None not in (settings.score_scale, settings.entry_penalty)
            if is_settled and settings.confidence == "none":
                return model
            return _tuned(model, raw_frontend, excerpts, request.trials, jobs)


def check_request(entries: Sequence[Entry], request: Request) -> None:
    """Refuse settings for an activity that the data does not have."""
    per_activity = {name: value for name, value in request.given.items() if name not in ("window_ms", "overlap_ms")}
    settings_from(per_activity).check_labels(segment.label for entry in entries for segment in entry.segments)


def _read(
    entries: Sequence[Entry], frontend: RawFrontend, seed: int, trials: bool, jobs: int, cache: ExcerptCache
) -> list[Excerpt]:
    def excerpts_of(entry: Entry) -> list[Excerpt]:
        key = (entry.name, entry.segments, frontend.channels, frontend.framing, frontend.settings.measures)
        if key not in cache:
            cache[key] = gather_trials(frontend, entry) if trials else gather_excerpts(frontend, entry, seed)
        return cache[key]

    by_entry = progress.collect(ordered_map(excerpts_of, entries, jobs), "Reading", len(entries))
    excerpts = [excerpt for each in by_entry for excerpt in each]
    if not any(event.label != BACKGROUND for excerpt in excerpts for event in excerpt.events):
        raise ActdecError(
            f"no labelled segment holds a whole window of {frontend.settings.window_ms:g} ms. Lower --window-ms."
        )
    return excerpts


def _tuned(model: Model, frontend: RawFrontend, excerpts: list[Excerpt], trials: bool, jobs: int) -> Model:
    """With the score scale, the entry penalty and the confidence settled on halves that a model has not seen."""
    settings = model.settings
    share = 2 if None in (settings.score_scale, settings.entry_penalty) else 4  # a confidence needs less than a search
    quicker = replace(settings, examples=max(settings.examples // share, min(settings.examples, _LEAST_EXAMPLES)))
    judge = operating_point.judge_trials if trials else operating_point.judge

    def judge_half(half: tuple[list[Excerpt], list[Excerpt]]) -> list[Verdict]:
        return judge(fit_model(prepare(frontend, quicker, half[0]), quicker, 1), half[1])

    by_half = ordered_map(judge_half, operating_point.held_out_halves(excerpts, settings.seed), jobs)
    verdicts, best = [sum(each, Verdict()) for each in zip(*by_half, strict=True)], 0
    if not trials:
        tallies = [verdict.tally for verdict in verdicts]
        best, scale, penalty = operating_point.best_pair(tallies, settings, frontend.framing.hop_s)
        settings = replace(settings, score_scale=scale, entry_penalty=penalty)
    if settings.confidence == "none":
        return replace(model, settings=settings)
    calibration = fit_calibration([hmm.label for hmm in model.hmms], list(verdicts[best].events))
    return replace(model, settings=settings, calibration=calibration)
