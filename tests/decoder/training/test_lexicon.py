from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.model.file import load_model, save_model
from actdec.decoder.model.settings import TOPOLOGIES
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.scoring.measures import tally
from actdec.decoder.tasks.classification import classify_entries
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.request import config_text, make_request
from actdec.decoder.training.trainer import check_request
from actdec.frontend.recording import Block, Recording

RATE_HZ = 50
WAYS = {"walk": ["ss"], "turn": ["sps", "qq"], "hop": ["pq"], "side step": ["qp"]}
LEXICON = ["walk step step", "turn step pivot step  # or, more quickly:", "Turn kick kick", "hop pivot kick", ""]
LEXICON += ["side_step kick pivot"]
QUICK = {"score_scale": 0.5, "entry_penalty": 10, "confidence": "none"}


def person(number, labels):
    """Each unit is a curve of its own, and an activity is its units one after the other."""
    random, curves = np.random.default_rng(number), np.random.default_rng(99).normal(size=(3, 3, 4))
    parts, segments = [np.zeros((2 * RATE_HZ, 4))], []
    for label in random.permutation(labels).tolist():
        onset_s = sum(map(len, parts)) / RATE_HZ
        for unit in random.choice(WAYS[label]):
            phases = np.linspace(0, np.pi, round(RATE_HZ * random.uniform(0.7, 1.1)))
            parts.append(np.sin(np.outer(phases, [1, 2, 3])) @ curves["spq".index(unit)])
        segments.append(Segment(onset_s, sum(map(len, parts)) / RATE_HZ - onset_s, label))
        parts.append(np.zeros((round(RATE_HZ * random.uniform(1.5, 3)), 4)))
    samples = random.normal(np.vstack(parts), 0.1).astype(np.float32)
    recording = Recording(f"p{number}", tuple("abcd"), RATE_HZ, lambda: iter([Block(0, samples)]), len(samples))
    return Entry(recording, str(number), tuple(segments))


@pytest.fixture(scope="module")
def people():
    return [person(number, 6 * list(WAYS)) for number in range(4)]


def states_of(model, label):
    return np.arange(*model.first_states[model.index_of[label] :][:2])


@pytest.mark.parametrize("flags", [{"emissions": "gmm"}, {"preset": "gmm"}, {"examples": 60_000}])
def test_shared_units_score_alike_and_a_new_person_is_decoded(people, train, flags, tmp_path):
    save_model(train(people, lexicon=LEXICON, states=[4, "piv*=5"], **QUICK, **flags), tmp_path / "model")
    model, new = load_model(tmp_path / "model"), person(9, 8 * list(WAYS))
    assert {label: len(states_of(model, label)) for label in WAYS} == {"walk": 8, "turn": 21, "hop": 9, "side step": 9}
    scores = model.score(np.random.default_rng(0).normal(size=(50, 8)).astype(np.float32)).states
    walk, turn, hop = (scores[:, states_of(model, label)] for label in ("walk", "turn", "hop"))
    for same in (walk[:, 4:], turn[:, :4], turn[:, 9:13]):
        np.testing.assert_allclose(same, walk[:, :4], rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(np.hstack([turn[:, 4:9], turn[:, 13:17]]), hop, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(turn[:, 17:], turn[:, 13:17], rtol=1e-5, atol=1e-5)
    assert not np.allclose(walk[:, :4], hop[:, :4], atol=0.1)
    found = decode_entries(model, [new])[new.name]
    assert tally(new.segments, found, new.recording.measure_duration_s()).event_f1 > 0.85


def test_an_alternative_that_training_never_saw_is_known_from_its_units(train, monkeypatch):
    new = person(9, 20 * ["turn"])
    monkeypatch.setitem(WAYS, "turn", ["sps"])
    people = [person(number, 6 * ["walk", "hop", "side step"] + ["turn"]) for number in range(3)]

    def share_named(**flags):
        model = train(people, trials=True, emissions="gmm", gaussians=1, context=0, confidence="none", **flags)
        return np.mean([segment.label == "turn" for segment in classify_entries(model, [new])[new.name]])

    assert share_named(lexicon=LEXICON) >= 0.95
    assert share_named() <= 0.8


def test_an_activity_with_no_line_is_a_unit_and_the_printed_settings_train_the_same(people, train, tmp_path):
    model = train(people, lexicon=["turn walk hop"], emissions="gmm", gaussians="hop=1", **QUICK)
    means = [model.anchors.means[states_of(model, label)] for label in ("walk", "hop", "turn")]
    np.testing.assert_array_equal(np.vstack(means[:2]), means[2])
    assert set(model.mixtures.sizes[states_of(model, "turn")][len(means[0]) :]) == {1}
    (tmp_path / "settings.toml").write_text(config_text(model.settings))
    check_request(people, request := make_request([tmp_path / "settings.toml"], {}))
    np.testing.assert_array_equal(train(people, **request.given).mixtures.means, model.mixtures.means)


def test_a_set_goes_round_its_units(corpus, unseen, train):
    model = train(corpus, lexicon=["cyclic1 out back"], emissions="gmm", states=["out=3", "back=4"], **QUICK)
    hmm = model.hmms[model.index_of["cyclic1"]]
    assert (hmm.topology, hmm.state_count) == ("cyclic", 7)
    found = tally(unseen.segments, decode_entries(model, [unseen])[unseen.name], 120.0)
    assert found.events_of("cyclic1").recall > 0.7


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("walk step\ntrun step", {}, "words.txt, line 2: there is no activity 'trun'.*'turn'"),
        ("\n\nwalk  # step", {}, "line 3: 'walk' is made of nothing"),
        ("turn step | pivot", {}, r"line 1: '\|' has no meaning"),
        ('"side step kick', {}, "line 1: '\"' has no meaning"),
        ("walk turn\nturn walk", {}, "line 1: 'turn' is an activity of other units"),
        ("walk step background", {}, "line 1: the background"),
        ("# to do", {}, "line 1: names no activity"),
        ("walk step", {"states": "stpe=3"}, "--states: there is no activity 'stpe'.*'step'"),
        ("walk step", {"states": "walk=3"}, "--states: .* makes 'walk' of units"),
        ("walk step", {"min_duration_s": "step=1"}, "there is no activity 'step'"),
        ("walk a\nwalk b", {"topology": "walk=cyclic"}, "'walk' cannot be cyclic.*several lines"),
        ("walk a b", {"topology": "walk=ergodic"}, "'walk' cannot be ergodic.*several units"),
        ("walk" + " a" * 200, {"states": 6}, "'walk' would have 1200 states, and the limit is 1,024"),
    ],
)
def test_a_faulty_lexicon_is_refused_before_any_signal_is_read(people, tmp_path, text, flags, message):
    (tmp_path / "words.txt").write_text(text)
    unread = [replace(entry, recording=replace(entry.recording, blocks=None)) for entry in people]
    with pytest.raises(ActdecError, match=message):
        check_request(unread, make_request([], {"lexicon": tmp_path / "words.txt"} | flags))


def chance_of_lasting(hmm, frames):
    return hmm.entry @ np.linalg.matrix_power(hmm.transitions[:, :-1], frames - 1) @ hmm.transitions[:, -1]


@pytest.mark.parametrize(("first", "second"), list(product(TOPOLOGIES, repeat=2)))
def test_durations_add_in_a_row_and_mix_side_by_side(first, second):
    a, b = ActivityHmm.flat("a", first, 3), ActivityHmm.flat("b", second, 4)
    of_a, of_b, in_a_row, either = (
        np.array([0, *(chance_of_lasting(hmm, frames) for frames in range(1, 15))])
        for hmm in (a, b, a.then(b), a.beside(b, 0.25))
    )
    np.testing.assert_allclose(in_a_row, np.convolve(of_a, of_b)[:15], atol=1e-12)
    np.testing.assert_allclose(either, 0.75 * of_a + 0.25 * of_b, atol=1e-12)
    assert (a.then(b).fewest_frames, a.beside(b).fewest_frames) == ((in_a_row > 0).argmax(), (either > 0).argmax())
