import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.model.model import Scores
from actdec.decoder.model.settings import TOPOLOGIES
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.events import Event, events_of
from actdec.decoder.search.graph import choice_graph, loop_graph, sequence_graph
from actdec.decoder.search.repetitions import find_repetitions
from actdec.decoder.search.viterbi import Path, Viterbi, best_path


def random_hmm(label, topology, size, random):
    flat = ActivityHmm.flat(label, topology, size)
    weights = flat.transitions * random.uniform(0.1, 1, flat.transitions.shape)
    return replace(flat, transitions=weights / weights.sum(axis=1, keepdims=True))


def brute_force(hmms, scores, scale, penalty):
    """Tries every sequence of states, straight from the HMMs' tables."""
    states = [(hmm, i) for hmm in hmms for i in range(hmm.state_count)]

    def entering(hmm, i):
        return hmm.entry[i] / len(hmms) * np.exp(0 if hmm.label == "background" else -penalty)

    def chance(path):
        total = entering(*states[path[0]])
        for (hmm, i), (following, j) in itertools.pairwise(states[s] for s in path):
            inside = hmm.transitions[i, j] if hmm is following else 0
            total *= max(inside, hmm.transitions[i, -1] * entering(following, j))
        return total * np.exp(scale * scores[np.arange(len(path)), path].astype(float).sum())

    return max(itertools.product(range(len(states)), repeat=len(scores)), key=chance)


@given(st.integers(0, 999), st.sampled_from(TOPOLOGIES), st.sampled_from(TOPOLOGIES), st.sampled_from([0.0, 2.0]))
def test_path_matches_brute_force(seed, first, second, penalty):
    random = np.random.default_rng(seed)
    hmms = (random_hmm("a", first, 3, random), random_hmm("background", second, 1 + seed % 2, random))
    scores = random.normal(0, 4, (5, 4 + seed % 2)).astype(np.float32)
    assert tuple(best_path(loop_graph(hmms, penalty), scores, 0.7).nodes) == brute_force(hmms, scores, 0.7, penalty)


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_path_matches_hmmlearn(corpus, train):
    plain = {"emissions": "gmm", "second_pass": "off", "confidence": "none", "score_scale": 1, "entry_penalty": 0}
    model = train(corpus, topology=["left-right", "background=left-right"], **plain)
    exported = to_gmmhmm(model.hmms, model.mixtures)
    frames = exported.sample(3000, random_state=0)[0] + np.random.default_rng(0).normal(
        size=(3000, exported.n_features)
    )
    ours = best_path(loop_graph(model.hmms, 0.0), model.mixtures.score(frames))
    assert len(set(ours.nodes)) > 30
    np.testing.assert_array_equal(ours.nodes, exported.decode(frames)[1])


def sharp_scores(states, width):
    return np.where(np.eye(width)[states], 0, -50).astype(np.float32)


def events_in(graph, scores):
    heard = Scores(scores, scores, np.zeros((len(scores), 1)), np.ones(len(scores), bool))
    events = events_of(graph, best_path(graph, scores), heard)
    hmm_of = {hmm.label: hmm for hmm in graph.hmms}
    counts = (len(find_repetitions(hmm_of[e.label], *e.course[:2])) if e.course else e.repetitions for e in events)
    return [Event(event.label, event.start, event.stop, count) for event, count in zip(events, counts, strict=True)]


def test_two_repetitions_back_to_back_stay_two():
    graph = loop_graph((ActivityHmm.flat("a", "left-right", 2), ActivityHmm.flat("background", "ergodic", 1)), 10.0)
    events = events_in(graph, sharp_scores([2, 0, 0, 1, 0, 1, 1, 2], 3))
    assert events == [Event("a", 1, 4, 1), Event("a", 4, 7, 1)]


def test_turns_of_a_cyclic_activity_are_one_event_with_a_count():
    graph = loop_graph((ActivityHmm.flat("a", "cyclic", 3), ActivityHmm.flat("background", "ergodic", 1)), 0.0)
    events = events_in(graph, sharp_scores([3, *[1, 1, 2, 0] * 5, 3], 4))
    assert events == [Event("a", 1, 21, 5)]


def test_a_sequence_keeps_its_order_against_the_scores():
    hmms = tuple(ActivityHmm.flat(label, "left-right", 1) for label in ("a", "b", "background"))
    graph = sequence_graph(hmms, ["b", "a"])
    events = events_in(graph, sharp_scores([0, 2, 1, 1, 2, 0, 0, 1], 3))
    assert [(event.label, event.start) for event in events] == [("b", 2), ("a", 5)]


def test_too_few_frames_give_no_path():
    graph = choice_graph((ActivityHmm.flat("a", "left-right", 4),), [0])
    assert best_path(graph, np.zeros((3, 4), np.float32)) is None


def streamed(graph, scores, cuts, max_delay_frames):
    search = Viterbi(graph, 1.0, max_delay_frames)
    return Path.joined([*map(search.push, np.split(scores, sorted(cuts))), search.finish()])


@given(st.integers(0, 99), st.lists(st.integers(0, 300), max_size=30), st.sampled_from([1, 6, 20, 1000]))
def test_cutting_the_stream_never_changes_the_path(seed, cuts, max_delay_frames):
    random = np.random.default_rng(seed)
    graph = loop_graph(tuple(random_hmm(topology, topology, 4, random) for topology in TOPOLOGIES), 3.0)
    scores = random.normal(size=(300, 16)).astype(np.float32)
    np.testing.assert_array_equal(
        streamed(graph, scores, cuts, max_delay_frames), streamed(graph, scores, [], max_delay_frames)
    )


def test_survivors_that_never_merge_are_decided_within_the_cap():
    twins = tuple(ActivityHmm.flat(label, "ergodic", 1) for label in "ab")
    search, released = Viterbi(loop_graph(twins, 5.0), 1.0, 40), 0
    for frame in range(1, 500):
        released += len(search.push(np.zeros((1, 2), np.float32)).nodes)
        assert frame - released <= 40
    assert search.forced_decisions > 0
