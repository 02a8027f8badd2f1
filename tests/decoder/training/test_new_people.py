"""People, sensors and movements that training has not seen. All data is simulated."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

from actdec.base.stages import pull
from actdec.decoder.adaptation.unlabelled import exercise_sums, self_adapted
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.sets import sets_of
from actdec.decoder.experiments.crossval import Fold, without_activities
from actdec.decoder.experiments.tuning import request_with
from actdec.decoder.legacy import format2_durations
from actdec.decoder.model import anchors
from actdec.decoder.model.armband import best_turn
from actdec.decoder.model.confidence import Evidence
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.scoring.bootstrap import difference_interval
from actdec.decoder.scoring.measures import match_events, tally
from actdec.decoder.search.chunks import chunking_stages
from actdec.decoder.search.events import Event
from actdec.decoder.search.stream import decode_recording
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.calibration import fit_calibration
from actdec.decoder.training.hmm.mixture_update import merged
from actdec.decoder.training.personal.adapting import personal_model
from actdec.decoder.training.request import make_request
from actdec.frontend.intake import IncidentLog

QUICK = {"score_scale": 0.5, "entry_penalty": 10, "confidence": "none"}


def decode(model, entry, **search):
    return decode_entries(replace(model, settings=replace(model.settings, **search)), [entry])[entry.name]


def f1(entry, segments):
    return tally(entry.segments, segments, 1e9).event_f1


def test_the_transform_is_the_most_likely_one(monkeypatch):
    monkeypatch.setattr(anchors, "_RIDGE", 0.0)
    monkeypatch.setattr(anchors, "_STEADINESS", 0.0)
    random = np.random.default_rng(0)
    states, means = random.integers(6, size=2000), 3 * random.normal(size=(6, 2))
    frames = (means[states] + random.normal(size=(2000, 2))) @ [[1.2, 0.5], [-0.3, 0.7]] + [1, -2]
    extended = np.column_stack([frames, np.ones(2000)])

    def loss(flat):
        transform = flat.reshape(3, 2)
        return ((extended @ transform - means[states]) ** 2).sum() / 4000 - np.linalg.slogdet(transform[:2])[1]

    ours = anchors.Anchors(np.ones(6) / 6, means, np.eye(2)).transform(ClassSums.of(frames, states, 6), 0, 2)
    np.testing.assert_allclose(ours.ravel(), minimize(loss, np.eye(3, 2).ravel()).x, atol=1e-3)


@pytest.mark.parametrize("step", [-1, 0, 1])
def test_an_armband_that_is_turned_by_an_electrode_is_turned_back(step):
    random, places = np.random.default_rng(0), np.arange(8)
    apart = np.abs(places[:, None] - places)
    covariance = 0.7 ** np.minimum(apart, 8 - apart)
    frontend = SimpleNamespace(
        channels=tuple(f"emg{n}" for n in places), normalizer=SimpleNamespace(covariance=covariance)
    )
    means, states = random.normal(size=(5, 8)), random.integers(5, size=1000)
    frames = means[states] + 0.3 * random.normal(size=(1000, 8))
    misnamed = ClassSums.of(np.roll(frames, step, axis=1) + 0.5, (states + 2) % 5, 5)
    turn = best_turn(anchors.Anchors(np.ones(5) / 5, means, 0.1 * np.eye(8)), misnamed, frontend)
    assert turn is None if step == 0 else np.array_equal(np.roll(frames, step, axis=1) @ turn, frames)


def test_a_few_labelled_repetitions_undo_swapped_sensors(model, unseen, samples_of, with_samples):
    swapped = with_samples(unseen, samples_of(unseen)[:, [1, 0, 2, 3, 4]] * np.float32([1, 1, -1, 1, 1]))
    personal = personal_model(model, [replace(swapped, segments=swapped.segments[:4], unlabelled=True)])
    assert f1(swapped, decode(model, swapped)) < 0.6
    assert f1(swapped, decode(personal, swapped)) > 0.85


def test_a_personal_model_swaps_no_healthy_channels(model, unseen):
    personal = personal_model(model, [replace(unseen, segments=unseen.segments[:4], unlabelled=True)])
    assert personal.frontend.normalizer.prior.transform[:5, :5].argmax(axis=1).tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("order", "gains", "finding"),
    [
        ([0, 1, 2, 3, 4], [1, 1, 1, 1, 1], None),
        ([0, 1, 2, 3, 4], [1, 57.3, 1, 1, 1], "'motion2' varies"),
        ([0, 1, 2, 3, 4], [1e-3] * 5, "other units"),
    ],
)
def test_a_channel_unlike_its_training_data_is_named(model, unseen, samples_of, with_samples, order, gains, finding):
    log, entry = IncidentLog("test"), with_samples(unseen, samples_of(unseen)[:, order] * np.float32(gains))
    list(decode_recording(model, entry.recording, None, listener=log))
    assert [finding in each.detail for each in log.incidents] == [True] * bool(finding)


def test_sets_are_counted_at_any_length(model, unseen):
    found = decode(model, unseen)
    pairs = [(unseen.segments[i], found[j]) for i, j in match_events(unseen.segments, found)]
    cyclic = [(true, own) for true, own in pairs if true.label == "cyclic1"]
    assert len({true.repetitions for true, _ in cyclic}) > 1
    for true, own in cyclic:
        assert own.repetitions == true.repetitions
        expected_s = true.onset_s + true.duration_s * np.arange(1, true.repetitions) / true.repetitions
        np.testing.assert_allclose(own.repetition_onsets_s, expected_s, atol=0.4)


def test_repetitions_with_short_pauses_are_one_set():
    segments = [Segment(t, 2, label, 1) for t, label in ((0, "a"), (3, "a"), (6, "a"), (30, "a"), (33, "b"))]
    assert [(s.label, len(s.repetitions), s.tempo_per_min) for s in sets_of(segments)] == [
        ("a", 3, 20),
        ("a", 1, 30),
        ("b", 1, 30),
    ]


@pytest.mark.parametrize("rounds", [0, 1])
def test_a_few_marked_repetitions_are_enough(simulator, train, rounds):
    entry = replace(simulator, cyclic_exercises=0).entry(1, 150.0)
    model = train([replace(entry, segments=entry.segments[:9], unlabelled=True)], self_training=rounds, **QUICK)
    assert f1(entry, decode(model, entry)) > 0.9


def test_unknown_movement_gets_no_label(corpus, unseen, train):
    model = train(without_activities(Fold(corpus, []), {"exercise2"}).train, **QUICK)
    found, unknown = decode(model, unseen), [s for s in unseen.segments if s.label == "exercise2"]
    assert not any(f.onset_s < s.onset_s + s.duration_s / 2 < f.end_s for s in unknown for f in found)
    assert len(match_events(unseen.segments, found)) >= 0.9 * (len(unseen.segments) - len(unknown))


@pytest.mark.parametrize("search", [{}, {"adapt": 1}])
def test_hours_of_rest_change_nothing(model, unseen, samples_of, with_samples, search):
    samples = samples_of(unseen)
    rest = samples[np.random.default_rng(0).integers(90, size=360_000)]
    amid = decode(model, with_samples(unseen, np.concatenate([rest, samples, rest])), **search)
    assert (
        tally(decode(model, unseen, **search), [replace(s, onset_s=s.onset_s - 3600) for s in amid], 120).event_f1 == 1
    )


def test_one_exercise_alone_is_not_adapted_to(model, unseen, samples_of, with_samples):
    first = next(segment for segment in unseen.segments if segment.label == "cyclic1")
    lone = with_samples(unseen, samples_of(unseen)[int(100 * first.onset_s) - 50 : int(100 * first.end_s) + 50])
    assert decode(model, lone, adapt=2) == decode(model, lone, adapt=0) != []
    assert decode(model, unseen, adapt=2) != decode(model, unseen, adapt=0)


def test_only_a_person_who_is_unlike_the_training_is_moved(model):
    random, prior = np.random.default_rng(0), model.frontend.normalizer.prior
    means, within = model.anchors.means, model.anchors.within + 0.02 * np.eye(len(model.anchors.within))
    states = random.choice(len(means), 20_000, p=model.anchors.shares)
    frames = means[states] + random.multivariate_normal(
        np.zeros(len(within)), within - 0.02 * np.eye(len(within)), 20_000
    )
    like, unlike = (ClassSums.of(frames + offset, states, len(means)) for offset in (0.0, 0.5))
    assert self_adapted(model, prior, like) is prior
    transform = self_adapted(model, prior, unlike).transform
    moved = np.c_[frames + 0.5, np.ones(len(frames))] @ transform - (frames + 0.5)
    distances = np.einsum("ti,ij,tj->t", moved, np.linalg.inv(within), moved)
    assert model.anchors.shift(unlike, transform) == pytest.approx(distances.mean() / len(within))


def test_rejected_candidates_take_no_part_in_adaptation(model, unseen):
    def frame_count(min_odds):
        strict = model.searching({"min_odds": min_odds})
        chunks = pull(chunking_stages(model), model.frontend.raw_frames(unseen.recording))
        return exercise_sums(strict, chunks, model.frontend.normalizer.prior).counts.sum()

    assert frame_count(900.0) == 0 < frame_count(0.0)


def test_an_order_settles_what_the_signal_cannot(corpus, unseen, train):
    def by_place(entry):
        """exercise2 gets its name from what came before it."""
        before = ["", *(segment.label for segment in entry.segments)]
        names = [
            f"after {last}" if s.label == "exercise2" else s.label
            for s, last in zip(entry.segments, before, strict=False)
        ]
        return replace(entry, segments=tuple(replace(s, label=n) for s, n in zip(entry.segments, names, strict=True)))

    model, entry = (
        train([by_place(e) for e in corpus], emissions="gmm", **QUICK | {"score_scale": 0.02}, garbage=0),
        by_place(unseen),
    )
    assert f1(entry, decode(model, entry, order=("learned",))) > f1(entry, decode(model, entry))


def test_the_limits_on_duration_and_confidence_hold(model, unseen):
    found = decode(model, unseen)
    threshold = np.median([segment.confidence for segment in found])
    assert decode(model, unseen, min_confidence=threshold) == [s for s in found if s.confidence >= threshold]
    limited = model.searching({"min_duration_s": replace(model.settings.min_duration_s, common=1.8, named=())})
    assert 1.76 <= min(segment.duration_s for segment in decode(limited, unseen)) > min(s.duration_s for s in found)


def test_a_slowed_hmm_lasts_as_long_but_never_as_short():
    hmm = ActivityHmm("a", "left-right", np.array([1.0, 0]), np.array([[0.9, 0.1, 0], [0, 0.95, 0.05]]))
    slowed = ActivityHmm("a", "left-right", *format2_durations.slowed(hmm.entry, hmm.transitions, 4))
    assert slowed.expected_frames() == pytest.approx(hmm.expected_frames())
    reach = [
        slowed.entry @ np.linalg.matrix_power(slowed.transitions[:, :-1], n) @ slowed.transitions[:, -1]
        for n in range(9)
    ]
    assert np.flatnonzero(reach)[0] + 1 == 8


def test_only_gaussians_that_add_nothing_are_merged():
    mixture = Mixtures(np.array([3]), np.array([0.4, 0.4, 0.2]), np.array([[0.0], [0.1], [9.0]]), np.ones((3, 1)))
    joined = merged(mixture, 1000, 1.0)
    np.testing.assert_allclose(
        np.column_stack([joined.weights, joined.means, joined.variances]), [[0.2, 9, 1], [0.8, 0.05, 1.0025]]
    )


def test_the_confidence_is_calibrated():
    random = np.random.default_rng(0)
    leads = random.uniform(-0.5, 1, 4000)
    truth = 1 / (1 + np.exp(1 - 6 * leads))
    events = [Event("a", 0, 50, 1, evidence=Evidence(50, lead, -30.0)) for lead in leads]
    calibration = fit_calibration(
        [ActivityHmm.flat("a", "left-right", 1)], list(zip(events, random.random(4000) < truth, strict=True)), False
    )
    np.testing.assert_allclose([calibration.confidence(0, event.evidence) for event in events], truth, atol=0.04)


def test_the_bootstrap_interval_is_that_of_a_mean():
    def subject(hits):
        reference = [Segment(2 * n, 1, "a") for n in range(20)]
        return tally(reference, reference[:hits], 40)

    hits = np.random.default_rng(0).integers(5, 20, 30)
    ours, theirs = ({str(n): subject(count) for n, count in enumerate(each)} for each in (hits, [10] * 30))
    difference, low, high = difference_interval(ours, theirs, lambda total: total.accuracy)
    assert difference == pytest.approx(hits.mean() / 20 - 0.5)
    assert high - low == pytest.approx(2 * 1.96 * hits.std() / 20 / np.sqrt(30), rel=0.15)


def test_mirroring_teaches_the_other_side(corpus, unseen, train, model, samples_of, with_samples):
    other_side = with_samples(unseen, samples_of(unseen) * np.float32([-1, 1, -1, -1, 1]))
    both = train(corpus, mirror="motion1,motion3,motion4", **QUICK)
    assert f1(unseen, decode(model, other_side)) < 0.7
    assert min(f1(unseen, decode(both, entry)) for entry in (unseen, other_side)) > 0.9


def test_counted_labels_make_short_sets_cyclic(corpus, train):
    def three_of(segment):
        length_s = 3 * segment.duration_s / segment.repetitions
        return replace(segment, duration_s=length_s, repetitions=3) if segment.repetitions > 1 else segment

    short = [replace(entry, segments=tuple(map(three_of, entry.segments)), unlabelled=True) for entry in corpus]
    assert train(short, emissions="gmm", **QUICK).settings.topology.of("cyclic1") == "cyclic"


def test_a_set_between_frequent_dropouts_is_not_lost(model, unseen, samples_of, with_samples):
    samples = samples_of(unseen).copy()
    samples[np.arange(len(samples)) % 300 >= 270] = np.nan
    found = decode(model, with_samples(unseen, samples))
    found_s, true_s = (sum(s.duration_s for s in own if s.label == "cyclic1") for own in (found, unseen.segments))
    assert found_s > true_s / 2


def test_tuning_keeps_what_is_fixed_for_one_activity():
    request = make_request([], {"gaussians": ["walk=3", "run=5"]})
    tried = request_with(request, {"gaussians run": "run=6", "gaussians": "1"}).given["gaussians"]
    assert [tried.of(label) for label in ("walk", "run", "sit")] == [3, 6, 1]
