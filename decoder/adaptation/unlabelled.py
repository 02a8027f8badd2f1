"""Adapting the features to a subject, from what the search finds. Background does not count, so nor does rest."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.armband import best_turn
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import first_states
from actdec.decoder.search.events import Event
from actdec.decoder.search.graph import Graph
from actdec.decoder.search.paths import PathStream
from actdec.decoder.search.segments import EventSearch
from actdec.decoder.search.stream import scored_frames
from actdec.frontend.features.moments import Moments
from actdec.frontend.recording import Recording

_PRIOR_S = 15.0  # the transform leans towards no change, as if so much of the training data were the subject's
_LEAST_SHARE_FOUND = 1 / 3  # of the model's activities


def exercise_sums(model: Model, recording: Recording, moments: Moments, jobs: int = 1) -> ClassSums:
    """The sums, by state, of the frames that are decoded as an activity."""
    if model.judge:
        search, scored_parts = EventSearch(model), scored_frames(model, recording, moments, jobs)
        return event_sums(
            model, (event for scored in scored_parts for event in search.push(*scored)), model.settings.min_odds
        )
    paths = PathStream(model)
    is_activity = np.array([hmm.label != BACKGROUND for hmm in model.hmms])[paths.graph.activities]
    is_activity &= paths.graph.arcs.states < len(model.anchors.means)  # which a pause's is not

    sums = no_sums(model)
    for scored in scored_frames(model, recording, moments, jobs):
        for path, rows in paths.push(*scored):
            kept = is_activity[path.nodes] & rows.is_heard
            sums += path_sums(model, paths.graph, path.nodes[kept], rows.frames[kept])
    return sums


def event_sums(model: Model, events: Iterable[Event], min_odds: float | None) -> ClassSums:
    """Only of events that the second pass keeps, or a day's false sets would pull it their way."""
    sums, least_odds = no_sums(model), min_odds or 0.0
    for event in events:
        scores, states = event.moving()
        if event.evidence and event.evidence.odds >= least_odds and scores.is_heard.all():
            sums += ClassSums.of(scores.frames.astype(float), states, len(model.anchors.means))
    return sums


def path_sums(model: Model, graph: Graph, nodes: np.ndarray, frames: np.ndarray) -> ClassSums:
    """The sums of frames, by the state of each one's node."""
    return ClassSums.of(frames.astype(float), graph.arcs.states[nodes].astype(int), len(model.anchors.means))


def no_sums(model: Model) -> ClassSums:
    state_count, width = model.anchors.means.shape
    return ClassSums.of(np.empty((0, width)), np.empty(0, int), state_count)


def self_adapted(model: Model, moments: Moments, sums: ClassSums) -> Moments:
    """To what the decoder itself has found, if that is varied enough to show the person.

    One exercise alone, or the few false sets of an ordinary day, would only be pulled towards the names that they got.
    """
    found = np.count_nonzero(np.add.reduceat(sums.counts, first_states(model.hmms)[:-1]))
    needed = min(len(model.labels), max(2, _LEAST_SHARE_FOUND * len(model.labels)))
    if model.judge and found < needed:
        return moments
    is_first_pass = model.network and moments.transform is None
    if is_first_pass and (turn := best_turn(model.anchors, sums, model.frontend)) is not None:
        return replace(moments, transform=np.vstack([turn, np.zeros(len(turn))]))
    return adapted(model, moments, sums)


def adapted(model: Model, moments: Moments, sums: ClassSums) -> Moments:
    """`sums` are of frames that `moments` had already normalised."""
    step = model.anchors.transform(sums, model.frontend.framing.count_frames(_PRIOR_S), len(model.frontend.channels))
    if moments.transform is not None:
        step = np.column_stack([moments.transform, np.eye(len(step))[-1]]) @ step
    return replace(moments, transform=step)
