"""The limits on pauses and durations mean what they say. All scores and data are simulated."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.decoder.corpus import simulation
from actdec.decoder.model.model import Scores
from actdec.decoder.model.settings import PerActivity
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.search.events import EventBuilder, events_of
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.repetitions import counted
from actdec.decoder.search.viterbi import Path, best_path
from actdec.decoder.tasks.decoding import decode_entries


def with_background(model, stay):
    """Its states last for 1 / (1 - stay) frames."""
    background, *others = model.hmms
    size = background.state_count
    transitions = np.where(np.eye(size, size + 1), stay, (1 - stay) / size)
    return replace(model, hmms=(replace(background, transitions=transitions), *others))


def scores_of(model, states, lead):
    scores = np.where(np.eye(first_states(model.hmms)[-1])[states], 0, -lead).astype(np.float32)
    return Scores(scores, scores, np.zeros((len(scores), 1)), np.ones(len(scores), bool))


def paused_set(model, pause_s):
    """Twice six repetitions."""
    first = dict(zip((hmm.label for hmm in model.hmms), first_states(model.hmms), strict=False))
    (hmm,) = (hmm for hmm in model.hmms if hmm.label == "cyclic1")
    half = np.tile(first["cyclic1"] + np.arange(hmm.state_count).repeat(5), 6)
    rest = np.full(model.frontend.framing.count_frames(pause_s), first["background"])
    return scores_of(model, np.concatenate([rest[:20], half, rest, half, rest[:20]]), 8)


def counts_in(model, graph, scores):
    return [counted(model, event).repetitions for event in events_of(graph, best_path(graph, scores.states), scores)]


@pytest.mark.parametrize("stay", [0.3, 0.99])
@pytest.mark.parametrize("penalty", [0.0, 12.0, 70.0, 320.0])
@pytest.mark.parametrize("longest_s", [2.0, 10.0, 30.0])
def test_a_set_goes_on_through_the_longest_pause_and_no_longer(model, stay, penalty, longest_s):
    model = with_background(model, stay)
    graph = model_graph(model.searching({"entry_penalty": penalty, "max_pause_s": PerActivity(longest_s)}))
    assert [counts_in(model, graph, paused_set(model, longest_s + more_s)) for more_s in (0, 0.1)] == [[12], [6, 6]]


def test_in_format_2_the_penalty_limits_a_pause(model, as_released):
    former = as_released(with_background(model, 0.99))
    assert [counts_in(former, model_graph(former, penalty), paused_set(model, 8)) for penalty in (0, 320)] == [
        [6, 6],
        [12],
    ]


@given(st.sampled_from([0.0, 320.0]), st.sampled_from([9, 11]), st.lists(st.integers(0, 800), max_size=8))
def test_cutting_the_path_never_changes_a_paused_set(model, penalty, pause_s, cuts):
    graph, scores = model_graph(model, penalty), paused_set(model, pause_s)
    path, builder, found = best_path(graph, scores.states), EventBuilder(graph), []
    for rows in np.split(np.arange(len(scores)), sorted(cuts)):
        found += builder.push(Path(path.nodes[rows], path.entered[rows]), scores[rows])
    in_parts, whole = found + builder.finish(), events_of(graph, path, scores)
    assert [counted(model, event) for event in in_parts] == [counted(model, event) for event in whole]


def test_mixtures_join_no_sets_across_a_long_rest_with_little_noise(train, with_samples, samples_of, monkeypatch):
    monkeypatch.setattr(simulation, "_NOISE", 0.002)
    simulator = simulation.Simulator(rate_hz=25, exercises=0, cyclic_exercises=2, rest_s=(15, 30))
    search = {"score_scale": 1.6, "entry_penalty": 10, "confidence": "none"}
    model, entry = train(simulator.corpus(4, 300.0), emissions="gmm", **search), simulator.entry(9, 100.0)
    samples, true = samples_of(entry), entry.segments[0]
    rest = samples[np.random.default_rng(0).integers(250, size=25 * 100)]
    one_set = samples[round(25 * true.onset_s) : round(25 * true.end_s)]
    entry = with_samples(entry, np.concatenate([rest[:200], one_set, rest, one_set, rest[:200]]))
    found = decode_entries(model, [entry])[entry.name]
    assert [each.onset_s for each in found] == pytest.approx([8, 108 + true.duration_s], abs=1)


@pytest.mark.parametrize("former_format", [None, 2])
def test_the_least_duration_does_not_stretch_a_fleeting_state(model, as_released, former_format):
    """As the steep edges of a movement are, where there is no noise to blur them. Format 2 loses the movement."""
    index = [hmm.label for hmm in model.hmms].index("exercise1")
    size = model.hmms[index].state_count
    states = np.arange(size).repeat(np.resize([1, 19], size))
    hmm = ActivityHmm.flat("exercise1", "left-right", size)
    hmm = hmm.reestimated(np.tile(states, 20), np.arange(21) * len(states))
    least_s = PerActivity(len(states) / 2 * model.frontend.framing.hop_s)
    model = replace(model, hmms=(*model.hmms[:index], hmm, *model.hmms[index + 1 :]))
    model = model.searching({"min_duration_s": least_s})
    graph = model_graph(as_released(model) if former_format else model, 10.0)
    scores = scores_of(model, np.pad(first_states(model.hmms)[index] + states, 30), 1000)
    scores.states[:, 0] = scores.states[:, 0].clip(-20)  # the background is broad
    found = events_of(graph, best_path(graph, scores.states), scores)
    assert [(event.label, event.stop - event.start) for event in found] == [("exercise1", len(states))] * (
        not former_format
    )
