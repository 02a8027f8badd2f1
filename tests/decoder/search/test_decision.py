"""Each candidate is kept, or rejected for a reason. All data is simulated."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_softmax, logsumexp

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.results import read_rejected, write_results
from actdec.decoder.model.settings import PerActivity
from actdec.decoder.search.decision import decided, weighed
from actdec.decoder.search.events import events_of
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training import least_rhythm


@pytest.fixture(scope="module")
def candidates(model, unseen):
    raw = np.concatenate([frames.values for frames in model.frontend.raw_frames(unseen.recording)])
    scores, graph = model.score(model.frontend.normalize(raw, model.frontend.normalizer.prior)), model_graph(model)
    return events_of(graph, best_path(graph, scores.states, model.settings.score_scale), scores)


@pytest.fixture(scope="module")
def lookalike(simulator, samples_of, with_samples):
    """Ordinary life in which every movement is that of an exercise, but for a tremor in one channel."""

    def make(subject, duration_s):
        entry = simulator.entry(subject, duration_s)
        samples = samples_of(entry)
        samples[:, 2] += 0.3 * np.sin(np.arange(len(samples)) / 3)
        return replace(with_samples(entry, samples), segments=())

    return make


def test_the_lead_is_the_mean_log_odds_against_the_background(model, candidates):
    for event in candidates[:5]:
        by_activity = np.split(log_softmax(event.moving()[0].states, axis=1), model.first_states[1:-1], axis=1)
        own, background = (logsumexp(by_activity[model.index_of[k]], axis=1) for k in (event.label, "background"))
        assert weighed(model, event).evidence.lead == pytest.approx(np.mean(own - background), abs=1e-3)


@pytest.mark.parametrize(
    ("is_shuffled", "cycles", "lead_over_least", "reason"),
    [(False, 8, 0.5, None), (True, 8, 0.5, "no exercise"), (True, 8, 4.5, None), (True, 2, 0.5, None)],
    ids=["rhythmic", "uneven", "uneven but clear", "too short to tell"],
)
def test_a_set_without_rhythm_needs_a_greater_lead(model, candidates, is_shuffled, cycles, lead_over_least, reason):
    event = max((each for each in candidates if each.label == "cyclic1"), key=lambda each: each.stop - each.start)
    period = model.hmms[model.index_of["cyclic1"]].cycle_frames()
    wave = np.sin(np.arange(int(cycles * period)) * 2 * np.pi / period)
    wave, rows = np.random.default_rng(0).permutation(wave) if is_shuffled else wave, np.zeros(len(wave), int)
    scores = replace(event.scores[rows], frames=np.outer(wave, np.ones(event.scores.frames.shape[1])))
    event = replace(event, scores=scores, states=event.states[rows])
    least_lead = weighed(model, event).evidence.lead - lead_over_least
    for min_rhythm, expected in ((0.0, None), (0.4, reason)):
        asking = model.searching({"min_odds": least_lead, "min_rhythm": min_rhythm, "untaught": "off"})
        assert decided(asking, weighed(asking, event)).reason == expected


def test_rhythm_is_asked_only_of_a_model_with_little_background(model, corpus, train, monkeypatch):
    assert 0.2 < model.settings.min_rhythm <= 0.4
    monkeypatch.setattr(least_rhythm, "_ENOUGH_BACKGROUND_S", 10.0)
    assert train(corpus[:2], examples=2000).settings.min_rhythm == 0


def unlike_everything(model):
    """Single movements get a centre too, as at a visit."""
    activities = np.array([model.index_of[label] for label in model.labels])
    centres, least_cosines = model.vectors.centres[:1].repeat(len(activities), axis=0), np.full(len(activities), 1.1)
    vectors = replace(model.vectors, centres=centres, activities=activities, least_cosines=least_cosines)
    return replace(model, vectors=vectors)


@pytest.mark.parametrize(
    ("stricter", "reason"),
    [
        (lambda model: model.searching({"min_duration_s": PerActivity(50.0)}), "too short"),
        (lambda model: model.searching({"max_duration_s": PerActivity(0.1)}), "too long"),
        (lambda model: model.searching({"min_odds": 900.0}), "no exercise"),
        (lambda model: replace(model, withheld=model.labels), "not shown"),
        (unlike_everything, "unlike its name"),
        (lambda model: model.searching({"min_confidence": 1.0}), "low confidence"),
    ],
)
def test_no_candidate_is_lost_and_each_has_its_reason(model, unseen, candidates, stricter, reason, tmp_path):
    model, before, after = model.searching({"adapt": 0}), {}, {}
    kept = decode_entries(model, [unseen], 1, before)[unseen.name]
    assert len(kept) + sum(bool(each.reason) for each in before[unseen.name]) == len(candidates) > 10
    assert decode_entries(stricter(model), [unseen], 1, after)[unseen.name] == []
    write_results(tmp_path, {unseen.name: []}, after)
    rejected = {round(each.onset_s, 2): each.reason for each in read_rejected(tmp_path).get(unseen.name, ())}
    other = {round(each.onset_s, 2): each.reason for each in after[unseen.name] if each.group == 0}
    assert len(rejected) + len(other) == len(rejected | other) == len(candidates)
    assert {(rejected | other)[round(each.onset_s, 2)] for each in kept} == {reason}
    assert bool(other) == (reason in ("not shown", "unlike its name"))  # the finder has no accelerometer here


def test_rejected_candidates_are_listed_and_can_be_kept(model, unseen):
    model, rejected = model.searching({"adapt": 0}), {}
    assert decode_entries(model.searching({"min_odds": 900.0}), [unseen], rejected=rejected)[unseen.name] == []
    kept = decode_entries(model.searching({"min_odds": 900.0, "second_pass": "off"}), [unseen])[unseen.name]
    assert (
        [(s.label, s.onset_s) for s in kept]
        == [(s.label, s.onset_s) for s in rejected[unseen.name] if not s.group]
        != []
    )


def test_a_model_without_a_second_pass_says_so(model):
    with pytest.raises(ActdecError, match="no second pass"):
        model.searching({"second_pass": "off", "min_odds": None}).searching({"second_pass": "on"})


def test_ordinary_life_teaches_what_is_no_exercise(model, corpus, unseen, train, lookalike):
    taught = train([*corpus, *(lookalike(subject, 300.0) for subject in range(14, 22))], examples=100_000)
    days = [lookalike(subject, 300.0) for subject in (22, 23)]
    before, after = (sum(map(len, decode_entries(each, days).values())) for each in (model, taught))
    assert after <= before / 5 and before >= 10
    assert len(decode_entries(taught, [unseen])[unseen.name]) >= 0.9 * len(unseen.segments)
