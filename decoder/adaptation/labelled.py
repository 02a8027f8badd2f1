"""A model for one person, from a few of their labelled repetitions."""

from collections.abc import Sequence
from dataclasses import replace

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.adaptation.unlabelled import adapted, no_sums, path_sums
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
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
    moments = normalizer.measure(excerpt.piece for excerpt in excerpts)
    for _ in range(_PASSES):
        moments = adapted(model, moments, _aligned_sums(model, excerpts, moments))
    settings = replace(model.settings, normalize="train", adapt=0)
    frontend = replace(model.frontend, settings=settings, normalizer=replace(normalizer, mode="train", prior=moments))
    return replace(model, settings=settings, frontend=frontend)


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
