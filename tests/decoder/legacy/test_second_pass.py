"""The second pass of formats 2 and 3, with the simulated models that the last such release stored."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.legacy import bhattacharyya, verdicts
from actdec.decoder.legacy.model import UNTAUGHT
from actdec.decoder.legacy.second_pass import SecondPass
from actdec.decoder.legacy.segment_features import segment_features
from actdec.decoder.legacy.verdicts import Verdict
from actdec.decoder.model.file import load_model
from actdec.decoder.model.model import Model, renewed
from actdec.decoder.model.triads import NO_TRIADS
from actdec.decoder.search.events import events_of
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.repetitions import counted
from actdec.decoder.search.viterbi import best_path
from actdec.frontend.features.rhythm import Rhythm
from actdec.frontend.readers.arrays import array_recording

STORED = Path(__file__).parents[2] / "fixtures/format3_second_pass"
STILL = np.zeros((50, 6), np.float32)


@pytest.fixture(scope="module")
def model():
    return load_model(STORED / "study.actdec")


@pytest.fixture(scope="module")
def personal():
    return load_model(STORED / "personal.actdec")


@pytest.fixture(scope="module")
def candidates(model):
    recording = array_recording(np.float32(np.load(STORED / "later.npy")), 25, ("acc_x", "acc_y", "acc_z"), "later")
    raw = np.concatenate([frames.values for frames in model.frontend.raw_frames(recording)])
    scores, graph = model.score(model.frontend.normalize(raw, model.frontend.normalizer.prior)), model_graph(model)
    return events_of(graph, best_path(graph, scores.states, model.settings.score_scale), scores)


def split_set(candidates):
    whole = next(event for event in candidates if event.label == "cyclic1")
    half = len(whole.scores) // 2
    first = replace(
        whole, stop=whole.start + half, scores=whole.scores[:half], states=whole.states[:half], is_followed=True
    )
    second = replace(
        whole, label="exercise1", start=whole.start + half, scores=whole.scores[half:], states=whole.states[half:]
    )
    return whole, first, second


def test_a_set_that_was_split_and_misnamed_becomes_one(model, candidates):
    whole, first, second = split_set(candidates)
    second_pass = SecondPass(replace(model, rescorer=replace(model.rescorer, interpolation_weight=0.6)))
    assert second_pass.push([first]) == []
    (joined,) = second_pass.push([second])
    assert (joined.label, joined.start, joined.stop) == ("cyclic1", whole.start, whole.stop)
    assert counted(model, joined).repetitions == counted(model, whole).repetitions > 1


def test_the_distance_is_bhattacharyyas(monkeypatch):
    monkeypatch.setattr(bhattacharyya, "_RIDGE", 0.0)
    random = np.random.default_rng(0)
    before, after = random.normal(0, 1, (80, 1)), random.normal(1, 2, (90, 1))
    overlap = quad(lambda x: np.sqrt(norm.pdf(x, *norm.fit(before)) * norm.pdf(x, *norm.fit(after))), -30, 30)[0]
    assert bhattacharyya.bhattacharyya_distance(before, after) == pytest.approx(-np.log(overlap))


@pytest.mark.parametrize(("limit", "expected"), [(0.05, ["cyclic1"]), (0.0, ["cyclic1", "exercise1"])])
def test_parts_that_are_one_movement_are_joined_whatever_their_names(model, candidates, limit, expected):
    _, first, second = split_set(candidates)
    rescorer = replace(model.rescorer, interpolation_weight=0.0, joins=np.full_like(model.rescorer.joins, limit))
    assert [event.label for event in SecondPass(replace(model, rescorer=rescorer)).push([first, second])] == expected


def test_a_model_without_a_second_pass_says_so(model):
    with pytest.raises(ActdecError, match="no second pass"):
        replace(model, rescorer=None).searching({"second_pass": "on"})


@pytest.mark.parametrize("period", [7, 16, 40])
def test_the_features_find_the_period_whatever_the_count(period):
    def features(cycles):
        phase = 2 * np.pi * np.arange(cycles * period) / period
        return segment_features(np.column_stack([np.sin(phase), np.cos(phase)]), 2, NO_TRIADS)[0]

    assert np.exp(features(5)[-2]) == pytest.approx(period)
    assert features(5)[-2:] == pytest.approx(features(10)[-2:])


@pytest.mark.parametrize("length", [1, 2, 3, 5, 401])
def test_the_features_of_any_frames_are_finite(length):
    for frames in (np.zeros((length, 4)), np.random.default_rng(0).normal(0, 10, (length, 4))):
        assert np.isfinite(segment_features(frames, 2, NO_TRIADS)).all()


def test_a_set_with_a_taught_name_needs_the_odds_that_it_would_need_with_untaught_off(model):
    states, outputs = model.score(STILL).states, np.arange(model.rescorer.output_count)
    like_untaught = 6.0 * (outputs == model.index_of[UNTAUGHT])
    on, off = (Verdict(model.searching({"untaught": way}), STILL, states, like_untaught) for way in ("on", "off"))
    activity = model.index_of["cyclic1"]
    assert on.odds(activity, is_familiar=True) == pytest.approx(off.odds(activity))
    assert on.odds(activity) > off.odds(activity) + 3


def test_the_rescorer_counts_in_full_for_a_shown_exercise_that_it_knows(personal):
    states, outputs = personal.score(STILL).states, personal.rescorer.output_count
    doubting = 6.0 * (np.arange(outputs) == personal.index_of[BACKGROUND])
    sure, unsure = (Verdict(personal, STILL, states, scores) for scores in (np.zeros(outputs), doubting))
    known, new = (sure.odds(personal.index_of[k]) - unsure.odds(personal.index_of[k]) for k in ("cyclic1", "cyclic5"))
    assert known == pytest.approx(6.0)
    assert 0 < new < 3


def test_a_shown_set_with_no_rhythm_is_doubted(personal, monkeypatch):
    odds = []
    verdict = Verdict(personal, STILL, personal.score(STILL).states, np.zeros(personal.rescorer.output_count))
    for strength in (0.0, 0.4, 0.9):
        monkeypatch.setattr(verdicts, "find_rhythm", lambda _, strength=strength: Rhythm(10.0, strength))
        odds.append(verdict.odds(personal.index_of["cyclic5"]))
    assert odds[0] + 2 < odds[1] == odds[2]


def test_a_renewed_model_has_the_same_scores_without_the_untaught_class(model):
    new, frames = renewed(model), np.float32(np.random.default_rng(0).normal(size=(90, 6)))
    assert (type(new), new.labels) == (Model, model.labels)
    untaught = model.first_states[model.index_of[UNTAUGHT]]
    np.testing.assert_array_equal(new.score(frames).states, np.delete(model.score(frames).states, untaught, axis=1))
