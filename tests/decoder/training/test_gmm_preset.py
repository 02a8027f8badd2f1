import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from actdec.decoder.model.file import load_model, model_bytes
from actdec.decoder.scoring.measures import tally
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.hmm import discriminative

QUICK = {"preset": "gmm", "score_scale": 0.5, "entry_penalty": 10, "confidence": "none"}
WITHOUT_JAX = """
import importlib.util, sys
find = importlib.util.find_spec
importlib.util.find_spec = lambda name, *rest: None if name in ("jax", "jaxlib", "optax") else find(name, *rest)
from actdec.cli.main import main
sys.exit(main(sys.argv[1:]) or "jax" in sys.modules)
"""


def test_it_trains_without_jax_and_finds_and_counts_a_new_persons_exercises(data_dir, unseen, tmp_path):
    command = [sys.executable, "-c", WITHOUT_JAX, "train", data_dir, tmp_path / "model", "--preset", "gmm"]
    subprocess.run(command, check=True)
    model = load_model(tmp_path / "model")
    assert (model.network, model.settings.mmi, model.settings.second_pass) == (None, "on", "on")
    found = tally(unseen.segments, decode_entries(model, [unseen])[unseen.name], 120.0)
    assert found.event_f1 > 0.9
    assert found.counts.share_within(1) > 0.7


def test_the_model_does_not_depend_on_the_cores(corpus, train):
    flags = {"preset": "gmm", "examples": 5000}
    assert model_bytes(train(corpus[:2], jobs=1, **flags)) == model_bytes(train(corpus[:2], jobs=2, **flags))


def test_an_activity_that_one_half_of_the_subjects_lacks_is_tuned(corpus, unseen, train):
    others = [replace(each, segments=tuple(s for s in each.segments if s.label != "exercise3")) for each in corpus[1:]]
    model = train([corpus[0], *(replace(each, unlabelled=True) for each in others)], emissions="gmm")
    assert "exercise3" in {segment.label for segment in decode_entries(model, [unseen])[unseen.name]}


def loss(model, parameters, features, states, priors):
    matrix, means, log_variances, logits = parameters
    densities = norm.logpdf((features @ matrix + model.lda.offset)[:, None], means, np.exp(log_variances / 2)).sum(2)
    own = np.split(np.arange(len(logits)), model.mixtures.bounds[1:-1])
    scores = np.array([logsumexp(densities[:, g] + logits[g], axis=1) - logsumexp(logits[g]) for g in own]).T + priors
    posteriors, total = scores - logsumexp(scores, axis=1, keepdims=True), 0.0
    for row, state in zip(posteriors, states, strict=True):
        activity = np.searchsorted(model.first_states, state, side="right") - 1
        of_activity = logsumexp(row[slice(*model.first_states[activity : activity + 2])])
        total -= of_activity if model.hmms[activity].label == "background" else row[state]
        total -= discriminative._NAME_WEIGHT * of_activity
    return total / len(states)


def test_the_gradients_equal_finite_differences(corpus, train):
    model, random = train(corpus[:2], mmi="off", lda_dim=4, **QUICK), np.random.default_rng(0)
    mixtures, state_count = model.mixtures, len(model.mixtures.sizes)
    matrix = random.normal(0, 0.1, model.lda.matrix.shape)
    now = discriminative.Parameters(matrix, mixtures.means, np.log(mixtures.variances + 30), np.log(mixtures.weights))
    batch = (
        random.normal(size=(40, len(matrix))),
        random.integers(state_count, size=40),
        random.normal(size=state_count),
    )
    for index, gradient in enumerate(discriminative.gradients(model, now, model.lda.offset, *batch)):
        step = 1e-5 * random.normal(size=gradient.shape)
        up, down = ([each + sign * step if n == index else each for n, each in enumerate(now)] for sign in (1, -1))
        assert (loss(model, up, *batch) - loss(model, down, *batch)) / 2 == pytest.approx((gradient * step).sum(), 1e-3)
