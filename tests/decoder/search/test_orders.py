"""The best path and the posteriors, against brute force and hmmlearn."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.model.grammar import read_grammar
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.orders import compile_orders
from actdec.decoder.model.settings import TOPOLOGIES
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.graph import PauseCost, loop_graph
from actdec.decoder.search.posteriors import state_posteriors
from actdec.decoder.search.viterbi import best_path

GRAMMARS = ["a b", "b a? b", "(a b)+", "a* b{2}", "a a | b", "(a | a b | b)* a", ".{2,3}", "a b a b a b"]
SCALE, PENALTY = 0.7, 1.5


def random_hmm(label, topology, size, random):
    flat = ActivityHmm.flat(label, topology, size)
    weights = flat.transitions * random.uniform(0.1, 1, flat.transitions.shape)
    return replace(flat, transitions=weights / weights.sum(axis=1, keepdims=True))


def all_paths(hmms, scores, order):
    """Each as its states, the activities that it enters, and its chance, straight from the HMMs' tables."""
    states, paths = [(hmm, i) for hmm in hmms for i in range(hmm.state_count)], [((), "", 1.0)]
    for frame in np.exp(SCALE * scores.astype(float)):
        longer = []
        for (path, word, chance), (state, (hmm, j)) in itertools.product(paths, enumerate(states)):
            last, i = states[path[-1]] if path else (None, 0)
            entering = (last.transitions[i, -1] if last else 1) * hmm.entry[j] / len(hmms)
            if hmm.is_taught:
                entering *= np.exp(-PENALTY + (order["ab".index(word[-1]), "ab".index(hmm.label)] if word else 0))
            steps = {word + hmm.label * hmm.is_taught: entering}, {word: hmm.transitions[i, j] if hmm is last else 0}
            longer += [((*path, state), own, chance * p * frame[state]) for s in steps for own, p in s.items() if p]
        paths = longer
    return paths


@given(st.integers(0, 999), st.sampled_from(GRAMMARS), st.sampled_from(["left-right", "skip"]), st.booleans())
def test_under_a_grammar_the_path_and_the_posteriors_match_brute_force(seed, text, topology, minds_last):
    random = np.random.default_rng(seed)
    shapes = ("a", topology, 2), ("b", "left-right", 1), ("background", "ergodic", 1)
    hmms, scores = tuple(random_hmm(*each, random) for each in shapes), random.normal(0, 3, (5, 4)).astype(np.float32)
    order = -random.exponential(1, (3, 3)) * minds_last
    orders = compile_orders(read_grammar([text]), ("a", "b"), ("a", "b"))
    graph = loop_graph(hmms, PENALTY, order if minds_last else None, (), orders)
    allowed = [each for each in all_paths(hmms, scores, order) if re.fullmatch(text.replace(" ", ""), each[1])]
    path, posteriors = best_path(graph, scores, SCALE), state_posteriors(graph, scores, SCALE)
    if not allowed:
        assert (path, posteriors) == (None, None)
        return
    assert tuple(graph.arcs.states[path.nodes]) == max(allowed, key=lambda each: each[2])[0]
    expected = sum(chance * np.eye(4)[list(states)] for states, _, chance in allowed)
    assert posteriors == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-5)


@pytest.mark.filterwarnings("ignore:divide by zero")
@given(st.integers(0, 999), st.lists(st.sampled_from(TOPOLOGIES), min_size=1, max_size=3), st.integers(1, 200))
def test_posteriors_match_hmmlearn(seed, topologies, frame_count):
    random = np.random.default_rng(seed)
    hmms = tuple(random_hmm(str(i), kind, random.integers(1, 5), random) for i, kind in enumerate(topologies))
    sizes = random.integers(1, 3, sum(hmm.state_count for hmm in hmms))
    means, variances = random.normal(0, 1, (sizes.sum(), 2)), random.uniform(0.3, 2, (sizes.sum(), 2))
    weights, means, variances = (each.astype(np.float32) for each in (np.repeat(1 / sizes, sizes), means, variances))
    mixtures = Mixtures(sizes=sizes, weights=weights, means=means, variances=variances)
    frames = random.normal(0, 1.5, (frame_count, 2)).astype(np.float32)
    expected = to_gmmhmm(hmms, mixtures).predict_proba(frames)
    assert state_posteriors(loop_graph(hmms, 0.0), mixtures.score(frames)) == pytest.approx(expected, abs=1e-3)


def test_a_pause_counts_as_the_background():
    hmms = ActivityHmm.flat("a", "cyclic", 2), ActivityHmm.flat("background", "ergodic", 2)
    scores = 100 * np.eye(4, dtype=np.float32)[[0, 1, 3, 2, 0, 1]]
    graph = loop_graph(hmms, 30.0, pauses=[PauseCost(1.0, 1.0), None])
    assert graph.arcs.states[best_path(graph, scores).nodes].tolist() == [0, 1, 4, 4, 0, 1]
    assert state_posteriors(graph, scores) == pytest.approx(scores / 100, abs=1e-6)
