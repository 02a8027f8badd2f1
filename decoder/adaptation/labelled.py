"""A model for one person, from a few of their labelled repetitions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.adaptation.swaps import best_swap
from actdec.decoder.adaptation.unlabelled import adapted, no_sums, path_sums
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import first_states
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training.data.excerpts import Excerpt, gather_excerpts
from actdec.frontend.features.moments import Moments

_PASSES = 3  # each realigns the frames with the transform of the last


def personal_model(model: Model, entries: Sequence[Entry]) -> Model:
    """The person's normalisation and transform become the model's own, so they also hold live."""
    if len(subjects := sorted({entry.subject for entry in entries})) != 1:
        raise ActdecError(f"the data holds the subjects {', '.join(subjects)}. Choose one with --subject.")
    labels = {segment.label for entry in entries for segment in entry.segments} - {BACKGROUND}
    if unknown := sorted(labels - set(model.labels)):
        raise ActdecError(f"the model has no activity {unknown[0]!r}. {did_you_mean(unknown[0], model.labels)}")
    if not labels:
        raise ActdecError(
            "the data has no labelled segment. Label a few repetitions, or use `actdec decode --adapt 2`."
        )
    excerpts = [excerpt for entry in entries for excerpt in gather_excerpts(model.frontend, entry, model.settings.seed)]
    normalizer = model.frontend.normalizer
    moments = _adapted_to(model, excerpts, normalizer.measure(excerpt.piece for excerpt in excerpts))
    settings = replace(model.settings, normalize="train", adapt=0)
    frontend = replace(model.frontend, settings=settings, normalizer=replace(normalizer, mode="train", prior=moments))
    return replace(model, settings=settings, frontend=frontend)


def _adapted_to(model: Model, excerpts: list[Excerpt], moments: Moments) -> Moments:
    """Swapped or reversed channels are undone first, since a transform leans to no change and stops halfway."""
    if moments.transform is None:
        moments = replace(moments, transform=best_swap(model, _even_sums(model, excerpts, moments)))
    for _ in range(_PASSES):
        moments = adapted(model, moments, _aligned_sums(model, excerpts, moments))
    return moments


def _aligned_sums(model: Model, excerpts: list[Excerpt], moments: Moments) -> ClassSums:
    graphs = {hmm.label: choice_graph(model.hmms, [index]) for index, hmm in enumerate(model.hmms)}
    sums = no_sums(model)
    for excerpt in excerpts:
        scores = model.score(model.frontend.normalize(excerpt.piece.raw, moments))
        for event in (event for event in excerpt.events if event.label != BACKGROUND):
            graph, own = graphs[event.label], scores[event.start : event.stop]
            if path := best_path(graph, own.states, model.settings.score_scale or 1.0):
                sums += path_sums(model, graph, path.nodes, own.frames)
    return sums


def _even_sums(model: Model, excerpts: list[Excerpt], moments: Moments) -> ClassSums:
    """With each movement dealt out evenly over its states, since the model's own alignment may be far off."""
    hmm_of = {hmm.label: (hmm, first) for hmm, first in zip(model.hmms, first_states(model.hmms), strict=False)}
    sums = no_sums(model)
    for excerpt in excerpts:
        frames = np.nan_to_num(model.frontend.normalize(excerpt.piece.raw, moments)).astype(float)
        for event in excerpt.events:
            (hmm, first), length = hmm_of.get(event.label, (None, 0)), event.stop - event.start
            if hmm and hmm.topology != "ergodic" and (turns := event.repetitions if hmm.sustained else 1):
                states = first + np.arange(length) * turns * hmm.state_count // length % hmm.state_count
                sums += ClassSums.of(frames[event.start : event.stop], states, len(sums.counts))
    return sums
