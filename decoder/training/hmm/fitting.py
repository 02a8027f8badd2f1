"""From excerpts and complete settings to a model: flat start, alignment, LDA, and training in its space."""

import logging
import operator
from dataclasses import replace
from functools import reduce

import numpy as np

from actdec.base.affine import Affine
from actdec.base.errors import ActdecError
from actdec.base.parallel import ordered_map
from actdec.base.progress import Advance
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.lda import ClassSums, fit_lda
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import MAX_STATES, ActivityHmm, first_states
from actdec.decoder.training.data.examples import UNALIGNED, Examples, TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.frontend_fitting import fit_frontend
from actdec.decoder.training.hmm.flat_start import flat_start
from actdec.decoder.training.hmm.garbage import add_garbage
from actdec.decoder.training.hmm.reestimation import Trained, reestimate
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
        advance(1.0)
        return aligned.model
    return replace(aligned.model, network=fit_network(aligned, examples, 0, lambda count: advance(count / examples)))


def fit_hmms(data: TrainingSet, settings: Settings, jobs: int) -> Aligned:
    indices = range(len(data.activities))
    if (
        state_count := sum(settings.states.of(each.label) for each in data.activities)
    ) > MAX_STATES - 1:  # the garbage model takes one
        raise ActdecError(
            f"the activities would have {state_count} states, and the limit is {MAX_STATES - 1:,}. Lower --states."
        )

    def train(index: int, frames: np.ndarray, start: tuple[ActivityHmm, np.ndarray], gaussians: int) -> Trained:
        bounds, (hmm, states) = data.activities[index].bounds, start
        return reestimate(
            hmm, frames, bounds, states,
            gaussians=min(gaussians, settings.gaussians.of(hmm.label)),
            iterations=settings.iterations, variance_floor=settings.variance_floor, merge=settings.merge,
        )  # fmt: skip

    def start(index: int) -> tuple[ActivityHmm, np.ndarray]:
        examples = data.activities[index]
        hmm, frames = flat_hmm(examples, settings), data.unstacked(examples)
        states = flat_start(hmm, examples, data, np.random.default_rng([settings.seed, index]))
        return (hmm, train(index, frames, (hmm, states), _ALIGNING_GAUSSIANS).states if settings.lda_dim else states)

    def finish(index: int) -> Trained:
        chunks = [lda.apply(chunk) if lda else chunk for _, chunk in data.stacked_chunks(data.activities[index])]
        return train(index, np.concatenate(chunks), starts[index], settings.gaussians.of(starts[index][0].label))

    starts = list(ordered_map(start, indices, jobs))
    lda = _fit_lda(data, starts, settings, jobs) if settings.lda_dim else None
    trained = list(ordered_map(finish, indices, jobs))
    hmms = tuple(each.hmm for each in trained)
    mixtures = Mixtures.joined([each.mixtures for each in trained])
    states = np.full(len(data.padded), UNALIGNED)
    for examples, first, each in zip(data.activities, first_states(hmms), trained, strict=False):
        states[examples.rows] = first + each.states
    if settings.garbage or (settings.second_pass == "on" and all(hmm.label != BACKGROUND for hmm in hmms)):
        hmms, mixtures, states = add_garbage(data, settings, lda, hmms, mixtures, states)
    aligned = states != UNALIGNED
    anchors = Anchors.of(ClassSums.of(data.padded[aligned], states[aligned], len(mixtures.sizes)))
    anchors = replace(anchors, within=anchors.within - data.between_subjects(states))
    successions = np.array([[data.successions[last.label, then.label] for then in hmms] for last in hmms])
    return Aligned(Model(settings, data.frontend, lda, hmms, mixtures, anchors, successions, data.triads), data, states)


def flat_hmm(examples: Examples, settings: Settings) -> ActivityHmm:
    label = examples.label
    hmm = ActivityHmm.flat(label, settings.topology.of(label), settings.states.of(label))
    typical = int(np.median(np.diff(examples.bounds)))
    return ActivityHmm.flat(label, hmm.topology, typical) if typical < hmm.fewest_frames else hmm


def warn_of_thin_data(data: TrainingSet, model: Model) -> None:
    settings, channels = model.settings, data.frontend.channels
    constant = ~data.padded.any(axis=0).reshape(-1, len(channels)).any(axis=0)
    for index in np.flatnonzero(constant):
        log.warning("channel %r is constant in the training data, and is ignored", channels[index])
    for examples, hmm in zip(data.activities, model.hmms, strict=False):
        lengths = np.diff(examples.bounds)
        if len(lengths) < _RARE_EXAMPLES and hmm.label != BACKGROUND:
            log.warning("%r has only %d example(s), so its model will be poor; label more", hmm.label, len(lengths))
        if hmm.state_count < settings.states.of(hmm.label):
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


def _fit_lda(data: TrainingSet, starts: list[tuple[ActivityHmm, np.ndarray]], settings: Settings, jobs: int) -> Affine:
    firsts = first_states(tuple(hmm for hmm, _ in starts))

    def sums_of(index: int) -> ClassSums:
        classes = firsts[index] + starts[index][1]
        chunks = data.stacked_chunks(data.activities[index])
        return reduce(operator.add, (ClassSums.of(frames, classes[rows], firsts[-1]) for rows, frames in chunks))

    sums = reduce(operator.add, ordered_map(sums_of, range(len(starts)), jobs))
    # A steady offset in one dimension moves all its stacked copies together, and none of its deltas.
    width, stacking = data.padded.shape[1], data.frontend.stacking
    copies = np.tile([1.0, 0.0] if stacking.deltas else [1.0], len(stacking.offsets))
    offsets = settings.lda_offset**2 * np.kron(np.outer(copies, copies), np.eye(width))
    return fit_lda(sums, settings.lda_dim, settings.lda_shrinkage, offsets)
