"""Gives a model HMMs and state scores for exercises that it lacks, or does not find when this person does them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from actdec.base.affine import Affine
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import PerActivity, settings_from
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training import presets
from actdec.decoder.training.data.examples import UNALIGNED, Examples, TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.hmm.flat_start import flat_start
from actdec.decoder.training.hmm.phases import with_repetitions
from actdec.decoder.training.hmm.reestimation import Trained, reestimate
from actdec.decoder.training.hmm.units import whole_layout
from actdec.decoder.training.network.fitting import Aligned
from actdec.decoder.training.personal.outputs import with_outputs
from actdec.decoder.training.request import Request
from actdec.decoder.training.self_training import with_margins

_SHIFTS = np.arange(16) / 16  # of a cycle: where the model's first state may lie in the person's repetition


def shaped(model: Model, excerpts: list[Excerpt]) -> tuple[Model, TrainingSet, list[Excerpt]]:
    """With the settings of each new exercise derived as in training, and the sets' repetitions placed."""
    if not any(span.label == BACKGROUND for excerpt in excerpts for span in excerpt.spans()):
        excerpts = with_margins(excerpts, model.frontend.framing)
    settings = _with_settings_of_new(model, TrainingSet.of(model.frontend, excerpts, model.triads)).settings
    labels = {event.label for excerpt in excerpts for event in excerpt.events} - {BACKGROUND}
    cyclic = {label for label in labels if settings.topology.of(label) == "cyclic"}
    excerpts = with_repetitions(model.frontend, excerpts, cyclic, settings.max_pause_s)
    data = TrainingSet.of(model.frontend, excerpts, model.triads)
    return _with_settings_of_new(model, data), data, excerpts


def with_states_for(model: Model, data: TrainingSet, labels: Collection[str]) -> Model:
    scores, states = model.score(data.padded).states, np.full(len(data.padded), UNALIGNED)
    for examples in data.activities:
        if examples.label in model.index_of:
            states[examples.rows] = _aligned(model, data, examples, scores)
    for examples in data.activities:
        if examples.label not in model.index_of:
            trained = _trained(model, data, examples)
            states[examples.rows] = len(model.anchors.means) + trained.states
            model = _with_activity(model, trained, data.unstacked(examples))
    return with_outputs(Aligned(model, data, states, np.arange(len(model.anchors.means))), labels) if labels else model


def _with_settings_of_new(model: Model, data: TrainingSet) -> Model:
    of_new = {
        name: PerActivity(None, tuple(each for each in value.named if each[0] not in model.index_of))
        for name, value in presets.auto_model(data, Request()).items()
        if isinstance(value, PerActivity)
    }
    settings = settings_from(vars(model.settings), of_new)
    return replace(model, settings=settings, frontend=replace(model.frontend, settings=settings))


def _aligned(model: Model, data: TrainingSet, examples: Examples, scores: np.ndarray) -> np.ndarray:
    """The state of each frame, for an activity that the model knows."""
    activity = model.index_of[examples.label]
    hmm, first = model.hmms[activity], model.first_states[activity]
    own = scores[examples.rows, first : first + hmm.state_count]
    if hmm.topology == "cyclic":
        turns = np.nan_to_num(data.turns[examples.rows]) + _SHIFTS[:, None]
        shifted = np.floor(turns * hmm.state_count).astype(int) % hmm.state_count
        return first + shifted[own[np.arange(len(own)), shifted].sum(axis=1).argmax()]
    if hmm.topology == "ergodic":
        return first + own.argmax(axis=1)
    graph = choice_graph((hmm,), [0])
    paths = ((best_path(graph, each, 1.0), len(each)) for each in examples.split(own))
    return np.concatenate([first + path.nodes if path else np.full(length, UNALIGNED) for path, length in paths])


def _trained(model: Model, data: TrainingSet, examples: Examples) -> Trained:
    settings, layout = model.settings, whole_layout(examples, model.settings)
    frames = data.projected(model.lda, examples)
    states = flat_start(layout, examples, data, np.random.default_rng(settings.seed))
    return reestimate(
        layout.hmm, frames, examples.bounds, states,
        gaussians=1, iterations=settings.iterations, variance_floor=settings.variance_floor,
    )  # fmt: skip


def _with_activity(model: Model, trained: Trained, frames: np.ndarray) -> Model:
    """Every part of the model gets room for it. The network's new outputs have yet to learn."""
    assert model.network
    network, anchors, count = model.network, model.anchors, trained.hmm.state_count
    means = Anchors.of(ClassSums.of(frames, trained.states, count)).means

    def widened(outputs: np.ndarray) -> np.ndarray:
        by_frame = outputs.reshape(-1, len(anchors.means))
        return np.pad(by_frame, ((0, 0), (0, count))).reshape(*outputs.shape[:-1], -1)

    return replace(
        model,
        hmms=(*model.hmms, trained.hmm),
        mixtures=Mixtures.joined([model.mixtures, trained.mixtures]),
        anchors=replace(anchors, shares=np.pad(anchors.shares, (0, count)), means=np.vstack([anchors.means, means])),
        successions=np.pad(model.successions, (0, 1)),
        network=replace(network, last=Affine(widened(network.last.matrix), widened(network.last.offset))),
        calibration=model.calibration and model.calibration.with_one_more(),
    )
