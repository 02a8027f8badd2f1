"""Corrects one person's frames, by their labelled examples of the exercises that the model knows."""

from dataclasses import replace

import numpy as np

from actdec.decoder.adaptation.subjects import has_own_moments
from actdec.decoder.adaptation.swaps import best_swap
from actdec.decoder.adaptation.unlabelled import adapted, no_sums, path_sums
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import are_mostly_sets
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.held_out import own_hits
from actdec.frontend.features.moments import Moments

_PASSES = 3  # each realigns the frames with the transform of the last


def with_own_frames(model: Model, excerpts: list[Excerpt]) -> Model | None:
    """The person's normalisation and transform become the model's own, so they also hold live.

    They change the exercises that were not shown too. So a model of sets gets None, unless the visit needs them.
    """
    known = [replace(each, events=tuple(e for e in each.events if e.label in model.index_of)) for each in excerpts]
    labels = {event.label for each in known for event in each.events} - {BACKGROUND}
    is_wanted = not model.vectors or not are_mostly_sets(model.hmms)
    is_wanted |= labels >= set(model.labels) and has_own_moments(model)
    normalizer = model.frontend.normalizer
    moments = normalizer.measure(excerpt.piece for excerpt in excerpts) if is_wanted else normalizer.prior
    plain = normalizing_by(model, moments)
    if not labels:
        return plain if is_wanted else None
    corrected = normalizing_by(model, _adapted_to(model, known, moments))
    return corrected if is_wanted or len(own_hits(corrected, known)) > len(own_hits(plain, known)) + 1 else None


def normalizing_by(model: Model, moments: Moments) -> Model:
    settings = replace(model.settings, normalize="train", adapt=0)
    normalizer = replace(model.frontend.normalizer, mode="train", prior=moments)
    return replace(model, settings=settings, frontend=replace(model.frontend, settings=settings, normalizer=normalizer))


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
    hmm_of = {hmm.label: (hmm, first) for hmm, first in zip(model.hmms, model.first_states, strict=False)}
    sums = no_sums(model)
    for excerpt in excerpts:
        frames = np.nan_to_num(model.frontend.normalize(excerpt.piece.raw, moments)).astype(float)
        for event in excerpt.events:
            (hmm, first), length = hmm_of.get(event.label, (None, 0)), event.stop - event.start
            if hmm and hmm.topology != "ergodic" and (turns := event.repetitions if hmm.sustained else 1):
                states = first + np.arange(length) * turns * hmm.state_count // length % hmm.state_count
                sums += ClassSums.of(frames[event.start : event.stop], states, len(sums.counts))
    return sums
