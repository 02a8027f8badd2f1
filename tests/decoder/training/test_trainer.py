from dataclasses import replace

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.file import model_bytes
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.scoring.measures import tally
from actdec.decoder.tasks.alignment import align_entries
from actdec.decoder.tasks.classification import classify_entries
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.hmm.mixture_update import expand, update_mixture
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import check_request

FIXED_SEARCH = {"score_scale": 0.5, "entry_penalty": 10, "confidence": "none"}


def scores_on(model, entry):
    return tally(entry.segments, decode_entries(model, [entry])[entry.name], entry.recording.measure_duration_s())


def test_an_unseen_subject_is_decoded(model, unseen):
    scores = scores_on(model, unseen)
    assert scores.event_f1 > 0.95
    assert scores.boundary_error_s < 0.1


def test_auto_finds_the_topologies(model):
    topologies = {hmm.label: hmm.topology for hmm in model.hmms}
    assert (topologies["cyclic1"], topologies["exercise1"], topologies["background"]) == (
        "cyclic",
        "left-right",
        "ergodic",
    )


@pytest.mark.parametrize(
    "flags",
    [
        {"normalize": "subject", "adapt": 1},
        {"emissions": "gmm"},
        {"normalize": "trial"},
        {"features": "mean,rms,logdiff,delta", "context": 1, "examples": 60_000},
        {"topology": ["skip", "cyclic1=ergodic"]},
    ],
)
def test_other_settings_work(corpus, unseen, train, flags):
    assert scores_on(train(corpus, **FIXED_SEARCH, **flags), unseen).event_f1 > 0.85


def test_the_paper_preset_and_flags_over_it(corpus, train):
    model = train(corpus, preset="paper", context=1, states="exercise2=9", gaussians="exercise1=2", **FIXED_SEARCH)
    # At 100 Hz, an overlap of 2 ms is no sample.
    assert (model.settings.window_ms, model.settings.overlap_ms, model.settings.features) == (10, 0, ("mean", "rms"))
    assert model.lda.matrix.shape == (30, 13)
    assert [hmm.state_count for hmm in model.hmms] == [8, 6, 6, 9, 6]
    assert {hmm.topology for hmm in model.hmms[1:]} == {"left-right"}
    assert [size.max() for size in np.split(model.mixtures.sizes, [8, 14, 20, 29])] == [7, 7, 2, 7, 7]


def test_a_common_flag_replaces_a_configs_exceptions(tmp_path):
    (tmp_path / "c.toml").write_text("states = {walk = 9, background = 4}\ngaussians = [3, 'walk=5']")
    given = make_request([tmp_path / "c.toml"], {"states": ["8"], "gaussians": ["run=2"]}).given
    assert [given["states"].of(label) for label in ("walk", "background")] == [8, 4]
    assert [given["gaussians"].of(label) for label in ("walk", "run", "sit")] == [5, 2, 3]


def test_a_mistyped_activity_gets_a_suggestion(corpus):
    with pytest.raises(ActdecError, match="Did you mean 'cyclic1'"):
        check_request(corpus, make_request([], {"states": "cyclc1=4"}))


def test_the_same_seed_gives_the_same_file_on_any_number_of_cores(corpus, train):
    one, two = (train(corpus, jobs=jobs, examples=3000) for jobs in (1, 2))
    assert one.network and one.vectors and model_bytes(one) == model_bytes(two)
    other = train(corpus, seed=one.settings.seed + 1, examples=3000, **FIXED_SEARCH)
    assert not np.array_equal(one.network.first.matrix, other.network.first.matrix)


def test_long_training_on_few_people_does_not_take_a_new_one_for_garbage(corpus, unseen, train):
    assert scores_on(train(corpus, examples=70_000, lda_dim=0, context=0, **FIXED_SEARCH), unseen).event_f1 > 0.9


def test_thin_data_gives_a_working_model_and_warnings(corpus, unseen, train, samples_of, with_samples, caplog):
    def with_constant_channel(entry):
        samples = samples_of(entry)
        samples[:, 1] = 7.0
        return with_samples(entry, samples)

    entries = [with_constant_channel(entry) for entry in corpus]
    oddities = (Segment(0.1, 0.15, "blip"), Segment(0.4, 0.12, "exercise1"))
    entries[0] = replace(entries[0], segments=(*oddities, *entries[0].segments))
    model = train(entries, states=10, topology=["left-right", "cyclic1=cyclic"], window_ms=80, **FIXED_SEARCH)
    for expected in (
        "'motion2' is constant",
        "'blip' has only 1",
        "of 'blip' have fewer",
        "1 segment(s) of 'exercise1'",
    ):
        assert expected in caplog.text
    assert np.isfinite(model.mixtures.coefficients).all()
    assert scores_on(model, with_constant_channel(unseen)).accuracy > 0.9


def test_forced_alignment_recovers_the_boundaries(model, unseen):
    timeless = replace(unseen, segments=tuple(replace(s, onset_s=0.0, duration_s=1.0) for s in unseen.segments))
    aligned = align_entries(model, [timeless])[unseen.name]
    assert [s.label for s in aligned] == [s.label for s in unseen.segments]
    np.testing.assert_allclose([s.onset_s for s in aligned], [s.onset_s for s in unseen.segments], atol=0.3)


def test_pre_cut_trials_are_classified(corpus, unseen, train):
    model = train(corpus, trials=True, normalize="trial")
    hidden = replace(unseen, segments=tuple(replace(s, label="?") for s in unseen.segments))
    assert [s.label for s in classify_entries(model, [hidden])[unseen.name]] == [s.label for s in unseen.segments]


@pytest.mark.parametrize("normalize", ["trial", "subject"])
def test_pre_cut_trials_are_adapted_however_they_are_normalised(corpus, unseen, train, normalize):
    model = train(corpus, trials=True, normalize=normalize, emissions="gmm")
    plain, adapted = (classify_entries(model.searching({"adapt": n}), [unseen])[unseen.name] for n in (0, 1))
    assert [s.label for s in adapted] == [s.label for s in unseen.segments]
    assert all(before.confidence != after.confidence for before, after in zip(plain, adapted, strict=True))


def test_an_em_step_matches_scikit_learn():
    random = np.random.default_rng(0)
    frames = (random.normal(size=(4000, 3)) + 2 * random.integers(0, 2, (4000, 1))).astype(np.float32)
    start = Mixtures(np.array([2]), np.array([0.3, 0.7]), np.array([[0.5] * 3, [1.0] * 3]), np.ones((2, 3)))
    theirs = GaussianMixture(
        2, covariance_type="diag", max_iter=1, weights_init=start.weights, means_init=start.means,
        precisions_init=start.variances,
    )  # fmt: skip
    with pytest.warns(match="did not converge"):
        theirs.fit(frames)
    ours = update_mixture(start, expand(frames), 2, 1e-6)
    np.testing.assert_allclose(ours.weights, theirs.weights_, atol=1e-4)
    np.testing.assert_allclose(ours.means, theirs.means_, atol=1e-3)
    np.testing.assert_allclose(ours.variances, theirs.covariances_, atol=3e-3)


def test_training_with_no_rest_gets_a_warning(corpus, train, caplog):
    def without_rest(entry):
        ends_s = [*(each.onset_s for each in entry.segments[1:]), 150.0]
        longer = (replace(s, duration_s=end_s - s.onset_s) for s, end_s in zip(entry.segments, ends_s, strict=True))
        return replace(entry, segments=tuple(longer))

    quick = {"emissions": "gmm", "second_pass": "off", "score_scale": 0.5, "entry_penalty": 10, "confidence": "none"}
    train(corpus[:2], **quick)
    assert "without exercise" not in caplog.text
    train([without_rest(entry) for entry in corpus[:2]], **quick, topology="left-right")
    assert "hardly any time without exercise" in caplog.text


@pytest.mark.parametrize("set_count", [1, 2, 30])
def test_a_sets_expected_length_is_that_of_its_examples(set_count):
    states = np.tile(np.arange(800) // 5 % 8, set_count)
    hmm = ActivityHmm.flat("a", "cyclic", 8).reestimated(states, 800 * np.arange(set_count + 1))
    assert hmm.expected_frames() == pytest.approx(800, rel=0.1)
