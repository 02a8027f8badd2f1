"""From excerpts and complete settings to a model: flat start, alignment, LDA, and training in its space."""

import logging
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from actdec.base.affine import Affine
from actdec.base.parallel import ordered_map
from actdec.base.progress import Advance
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import first_states
from actdec.decoder.training.data.examples import UNALIGNED, Examples, TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.frontend_fitting import fit_frontend
from actdec.decoder.training.hmm.discriminative import discriminated
from actdec.decoder.training.hmm.flat_start import flat_start
from actdec.decoder.training.hmm.garbage import add_garbage, garbage_state
from actdec.decoder.training.hmm.projection import fit_projection
from actdec.decoder.training.hmm.reestimation import Member, Trained, reestimate_tied
from actdec.decoder.training.hmm.speaker_adaptive import with_subjects_adapted
from actdec.decoder.training.hmm.units import layouts_of, sharing_groups, ties_of
from actdec.decoder.training.network.fitting import Aligned, fit_network
from actdec.frontend.pipeline import RawFrontend

log = logging.getLogger(__name__)

_ALIGNING_GAUSSIANS = 2  # before LDA only the alignment matters, and larger mixtures blur it
_RARE_EXAMPLES = 3  # with fewer, an activity gets a warning


def prepare(raw_frontend: RawFrontend, settings: Settings, excerpts: list[Excerpt]) -> TrainingSet:
    return TrainingSet.of(fit_frontend(raw_frontend, settings, excerpts), excerpts)


def fit_model(data: TrainingSet, settings: Settings, jobs: int, advance: Advance = lambda share: None) -> Model:
    """With one network at most, and nothing tuned. `advance` is told of each share of the work."""
    aligned, examples = fit_hmms(data, settings, jobs), settings.examples
    if settings.emissions == "gmm":
        return final_mixtures(aligned, examples, 0, lambda count: advance(count / examples))
    return replace(aligned.model, network=fit_network(aligned, examples, 0, lambda count: advance(count / examples)))


def final_mixtures(aligned: Aligned, examples: int, number: int, advance: Advance) -> Model:
    """For a model with no network."""
    if aligned.model.settings.mmi == "on":
        return discriminated(aligned, examples, number, advance)
    advance(examples)
    return aligned.model


def fit_hmms(data: TrainingSet, settings: Settings, jobs: int) -> Aligned:
    activities, layouts = data.activities, layouts_of(data.activities, settings)
    ties, firsts = ties_of(layouts), first_states(tuple(each.hmm for each in layouts))

    def trained_on(frames_of: Callable[[Examples], np.ndarray], starts: list[np.ndarray], most: float) -> list[Trained]:
        def of_group(group: list[int]) -> Iterable[tuple[int, Trained]]:
            own = [layouts[i] for i in group]
            members = [Member(layouts[i].hmm, frames_of(activities[i]), activities[i].bounds, starts[i]) for i in group]
            gaussians = [int(min(most, settings.gaussians.of(unit))) for each in own for unit, _ in each.units]
            found = reestimate_tied(
                members, ties_of(own), gaussians, settings.iterations, settings.variance_floor, settings.merge
            )
            return zip(group, found, strict=True)

        by_number = dict(chain.from_iterable(ordered_map(of_group, sharing_groups(layouts), jobs)))
        return [by_number[number] for number in range(len(layouts))]

    def start(number: int) -> np.ndarray:
        return flat_start(layouts[number], activities[number], data, np.random.default_rng([settings.seed, number]))

    starts, lda = list(ordered_map(start, range(len(layouts)), jobs)), None
    for _ in range(settings.sat):
        rough = trained_on(data.unstacked, starts, _ALIGNING_GAUSSIANS)
        data = with_subjects_adapted(
            _assembled(data, replace(settings, garbage=0, second_pass="off"), None, rough, ties)
        )
    if settings.lda_dim:
        starts = [each.states for each in trained_on(data.unstacked, starts, _ALIGNING_GAUSSIANS)]
        classes = [ties[first + states] for first, states in zip(firsts, starts, strict=False)]
        lda = fit_projection(data, classes, len(ties), settings, jobs)
    return _assembled(data, settings, lda, trained_on(partial(data.projected, lda), starts, math.inf), ties)


def _assembled(
    data: TrainingSet, settings: Settings, lda: Affine | None, trained: list[Trained], ties: np.ndarray
) -> Aligned:
    hmms, mixtures = tuple(each.hmm for each in trained), Mixtures.joined([each.mixtures for each in trained])
    states = np.full(len(data.padded), UNALIGNED)
    for examples, first, each in zip(data.activities, first_states(hmms), trained, strict=False):
        states[examples.rows] = first + each.states
    if settings.garbage or (settings.second_pass == "on" and all(hmm.label != BACKGROUND for hmm in hmms)):
        hmms, mixtures, states = add_garbage(data, settings, lda, hmms, mixtures, states)
        ties = np.insert(ties + (ties >= (place := garbage_state(hmms))), place, place)
    own = states[states != UNALIGNED]
    shared = Anchors.of(ClassSums.of(data.padded[states != UNALIGNED], ties[own], len(ties)))
    within = shared.within - data.between_subjects(states)
    anchors = Anchors(np.bincount(own, minlength=len(ties)) / len(own), shared.means[ties], within)
    successions = np.array([[data.successions[last.label, then.label] for then in hmms] for last in hmms])
    model = Model(settings, data.frontend, lda, hmms, mixtures, anchors, successions, data.triads)
    return Aligned(model, data, states, ties)


def warn_of_thin_data(data: TrainingSet, model: Model) -> None:
    settings, channels = model.settings, data.frontend.channels
    constant = ~data.padded.any(axis=0).reshape(-1, len(channels)).any(axis=0)
    of_units = settings.lexicon.pronunciations(model.labels)
    for index in np.flatnonzero(constant):
        log.warning("channel %r is constant in the training data, and is ignored", channels[index])
    for examples, hmm in zip(data.activities, model.hmms, strict=False):
        lengths = np.diff(examples.bounds)
        if len(lengths) < _RARE_EXAMPLES and hmm.label not in (BACKGROUND, *of_units):
            log.warning("%r has only %d example(s), so its model will be poor; label more", hmm.label, len(lengths))
        if hmm.label not in of_units and hmm.state_count < settings.states.of(hmm.label):
            log.warning(
                "most segments of %r have fewer frames than its %d states, so it gets %d; or shorten --window-ms",
                *(hmm.label, settings.states.of(hmm.label), hmm.state_count),
            )
        elif hmm.label != BACKGROUND and (short := np.count_nonzero(lengths < hmm.fewest_frames)):
            log.warning(
                "%d segment(s) of %r have fewer frames than its %d states, and could not be decoded; lower --states",
                *(short, hmm.label, hmm.state_count),
            )
    if model.lda and model.lda.matrix.shape[1] < settings.lda_dim:
        log.warning(
            "the features have only %d dimensions, so LDA keeps those, not %d",
            *model.lda.matrix.shape[1:],
            settings.lda_dim,
        )
