"""How likely each state and activity is at each moment, under the model's own search and with no labels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.table import format_table, guarded
from actdec.decoder.model.model import Model
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.order_checks import naming, no_order_fits
from actdec.decoder.search.paths import begins_recording
from actdec.decoder.search.posteriors import state_posteriors
from actdec.decoder.tasks.decoding import search_entries
from actdec.decoder.tasks.stretches import scored_stretches
from actdec.frontend.features.moments import Moments

POSTERIORS_FILE = "posteriors.tsv"
_MOST_CELLS = 150_000_000  # frames times nodes
_LEAST_LISTED = 0.001


class StretchPosteriors(NamedTuple):
    onsets_s: np.ndarray  # (frames,)
    states: np.ndarray  # (frames, states)
    activities: np.ndarray  # (frames, HMMs)


def posteriors_of(model: Model, entries: Sequence[Entry]) -> dict[str, list[StretchPosteriors]]:
    """Each stretch is taken by itself, so after a gap it may begin anywhere in a grammar."""
    graph, grammar = model_graph(model, None, model.orders()), model.settings.grammar

    def stretches(entry: Entry, moments: Moments) -> Iterator[StretchPosteriors]:
        for each in scored_stretches(model, entry.recording, moments, _MOST_CELLS // len(graph.activities)):
            arcs, stretch = graph.arcs, each.last.stretch
            if grammar and not begins_recording(model, stretch):
                arcs = arcs._replace(initial=graph.resumed())
            if stretch.ends_at_gap:
                arcs = arcs._replace(final=graph.open_ended())
            states = state_posteriors(replace(graph, arcs=arcs), each.scores.states, model.settings.score_scale or 1.0)
            if states is None:
                with naming(entry.recording):
                    raise no_order_fits(model)
            activities = np.add.reduceat(states, model.first_states[:-1], axis=1)
            yield StretchPosteriors(each.edges_s(model.frontend.framing)[:-1], states, activities)

    return search_entries(model, entries, stretches)


def posteriors_text(model: Model, found: Mapping[str, Sequence[StretchPosteriors]]) -> str:
    """A row for each frame and state, without those of next to no chance."""
    states = [
        (activity, guarded(hmm.label), str(state + 1))
        for activity, hmm in enumerate(model.hmms)
        for state in range(hmm.state_count)
    ]

    def rows(name: str, own: StretchPosteriors) -> Iterator[list[str]]:
        for frame, state in np.argwhere(own.states >= _LEAST_LISTED).tolist():
            activity, *names = states[state]
            figures = own.states[frame, state], own.activities[frame, activity]
            yield [guarded(name), f"{own.onsets_s[frame]:.4f}", *map(str, names), *(f"{each:.4f}" for each in figures)]

    header = ["recording", "onset", "label", "state", "state_posterior", "activity_posterior"]
    return format_table(header, (row for name, own in found.items() for each in own for row in rows(name, each)))
