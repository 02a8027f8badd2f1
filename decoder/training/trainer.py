"""Training from end to end.

1. Logs are given times (from_logs.py), and the labelled frames are read (data/excerpts.py) and turned to one
   placement, which a classifier learns to find in other recordings (placement/).
2. The preset derives its settings from them (presets.py), and each set's repetitions are placed (hmm/phases.py).
3. The HMMs and the network are fitted, on each half of the data and on all of it (halves.py).
4. Each half's model decodes the other half, which settles how the whole model will decode (operating_point.py).
"""

import logging
import statistics
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from actdec.base import progress
from actdec.base.errors import ActdecError
from actdec.base.parallel import ordered_map, single_threaded_blas
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import Settings, settings_from
from actdec.decoder.training import presets
from actdec.decoder.training.data.examples import TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt, gather_excerpts, gather_trials, with_mirror_images
from actdec.decoder.training.data.wild_values import without_wild_values
from actdec.decoder.training.from_logs import with_logs_placed
from actdec.decoder.training.halves import fit_with_halves
from actdec.decoder.training.held_out import own_recall
from actdec.decoder.training.hmm.fitting import fit_model, prepare, warn_of_thin_data
from actdec.decoder.training.hmm.garbage import has_postures
from actdec.decoder.training.hmm.phases import with_repetitions
from actdec.decoder.training.hmm.units import check_lexicon
from actdec.decoder.training.least_rhythm import least_rhythm
from actdec.decoder.training.operating_point import tuned, tuned_for_trials
from actdec.decoder.training.placement.placing import fit_classifiers, worn_alike
from actdec.decoder.training.request import Request
from actdec.decoder.training.self_training import model_labelled, with_margins
from actdec.frontend.features.frames import Framing
from actdec.frontend.pipeline import RawFrontend

log = logging.getLogger(__name__)

_LEAST_OWN_RECALL = 0.25  # far below any working model's, so that the warning is true
_LEAST_BACKGROUND = 0.05  # of the labelled time
ExcerptCache = dict[Any, list[Excerpt]]  # lets the folds of a cross-validation read each recording once


def train_model(
    entries: Sequence[Entry],
    request: Request,
    jobs: int = 1,
    cache: ExcerptCache | None = None,
    advance: progress.Advance | None = None,
) -> Model:
    """`advance`, if given, is told of each share of the work, in place of a progress bar."""

    def train_quickly(timed: Sequence[Entry], quick: Request) -> Model:
        return _trained(timed, quick, jobs, {}, lambda share: None)[0]

    with single_threaded_blas():
        timed = with_logs_placed(entries, request, train_quickly)
        model, data, excerpts = _trained(timed, request, jobs, {} if cache is None else cache, advance)
        warn_of_thin_data(data, model)
        if not request.trials and not has_postures(model.hmms) and data.background_share < _LEAST_BACKGROUND:
            log.warning(
                "the training data holds hardly any time without exercise, so the model will find false sets in "
                "ordinary life. Add recordings with rest between the sets, or with no exercise at all."
            )
        if not request.trials and (recall := own_recall(model, excerpts)) < _LEAST_OWN_RECALL:
            log.warning(
                "the model finds only %.0f%% of the exercises that it was trained on, so it will find few others. "
                "Check that the labels fit the signals' times, with `actdec report`, and run `actdec validate`",
                100 * recall,
            )
    return model


def _trained(
    entries: Sequence[Entry], request: Request, jobs: int, cache: ExcerptCache, advance: progress.Advance | None
) -> tuple[Model, TrainingSet, list[Excerpt]]:
    if not (labelled := [entry for entry in entries if entry.has_exercise]):
        raise ActdecError("the training data has no labelled segment. Give label files in the manifest.")
    rate_hz = statistics.median_high(entry.recording.rate_hz for entry in labelled)
    preset = presets.auto_start(entries, rate_hz, request) if request.is_derived else presets.PAPER
    framing = Framing.of(settings_from(preset, request.given), rate_hz)
    given = presets.with_network_shape(request.given, framing.hop_s) | framing.as_settings()
    settings = settings_from(preset, given)
    raw_frontend = RawFrontend.of(settings, [entry.recording for entry in labelled], framing)

    def settings_for(data: TrainingSet) -> Settings:
        derived = presets.auto_model(data, request) if request.is_derived else {}
        of_life = presets.for_a_whole_life(data, settings_from(preset, derived, given))
        settings = settings_from(preset, derived, of_life, given)
        if request.is_derived and "min_rhythm" not in given:
            settings = replace(settings, min_rhythm=least_rhythm(data, settings))
        keeps_all = request.trials or settings.second_pass == "off"
        settings = replace(settings, second_pass="off", min_odds=None) if keeps_all else settings
        return replace(settings, untaught="off") if keeps_all or settings.emissions == "gmm" else settings

    excerpts = _read(entries, raw_frontend, settings.seed, request.trials, jobs, cache)
    excerpts, handedness = worn_alike(raw_frontend, excerpts)
    marked = excerpts = with_mirror_images(raw_frontend, excerpts, settings.mirror)
    classifiers = fit_classifiers(raw_frontend, excerpts, handedness, settings.seed, jobs)
    raw_frontend = replace(raw_frontend, placement_classifiers=classifiers)
    if not any(span.label == BACKGROUND for each in marked if each.events for span in each.spans()):
        excerpts = with_margins(marked, framing)
    with progress.task("Training", 1.0) as own_advance:
        data, advance = prepare(raw_frontend, settings, excerpts), advance or own_advance
        if data.sets(settings := settings_for(data)):
            data, excerpts = _with_repetitions(data, excerpts, settings, request.trials)
            settings = settings_for(data)  # which now know the sets' own tempo
        for _ in range(settings.self_training if any(excerpt.unlabelled for excerpt in marked) else 0):
            excerpts = model_labelled(fit_model(data, settings, jobs), marked)
            data = prepare(raw_frontend, settings, excerpts)
            data, excerpts = _with_repetitions(data, excerpts, settings, request.trials)
        if request.needs_no_tuning and settings.second_pass == "off":
            return fit_model(data, settings, jobs, advance), data, excerpts
        model, halves = fit_with_halves(data, settings, excerpts, jobs, advance)
        return (
            tuned_for_trials(model, halves) if request.trials else tuned(model, halves, request, jobs),
            data,
            excerpts,
        )


def check_request(entries: Sequence[Entry], request: Request) -> None:
    """Refuse settings for an activity that the data does not have."""
    per_activity = {name: value for name, value in request.given.items() if name not in ("window_ms", "overlap_ms")}
    settings, labels = settings_from(per_activity), {label for entry in entries for label in entry.labels}
    check_lexicon(settings, labels)
    settings.check_orders(labels)


def _with_repetitions(
    data: TrainingSet, excerpts: list[Excerpt], settings: Settings, trials: bool
) -> tuple[TrainingSet, list[Excerpt]]:
    if not (labels := {examples.label for examples in data.sets(settings)}):
        return data, excerpts
    placed = with_repetitions(data.frontend, excerpts, labels, None if trials else settings.max_pause_s)
    return TrainingSet.of(data.frontend, placed, data.triads), placed


def _read(
    entries: Sequence[Entry], frontend: RawFrontend, seed: int, trials: bool, jobs: int, cache: ExcerptCache
) -> list[Excerpt]:
    def excerpts_of(entry: Entry) -> list[Excerpt]:
        framing, measures = frontend.framing, frontend.settings.measures
        key = (entry.name, entry.segments, frontend.channels, frontend.units, framing, measures)
        if key not in cache:
            cache[key] = gather_trials(frontend, entry) if trials else gather_excerpts(frontend, entry, seed)
        return cache[key]

    by_entry = progress.collect(ordered_map(excerpts_of, entries, jobs), "Reading", len(entries))
    excerpts = [excerpt for each in by_entry for excerpt in each]
    if not any(event.label != BACKGROUND for excerpt in excerpts for event in excerpt.events):
        raise ActdecError(
            f"no labelled segment holds a whole window of {frontend.settings.window_ms:g} ms. Lower --window-ms."
        )
    return without_wild_values(frontend, excerpts, entries)
