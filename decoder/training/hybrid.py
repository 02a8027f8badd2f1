"""The network of hybrid emissions: scikit-learn's MLP, trained to tell the aligned states apart."""

import numpy as np

from actdec.decoder.model.affine import Affine
from actdec.decoder.model.settings import ANY_ORDER, Settings
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.training.augmentation import Augmenter
from actdec.decoder.training.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.garbage import garbage_state, made_up

_ROUND_EXAMPLES = 10_000
_STEP_EXAMPLES = 200
_LEARNING_RATE = 0.002
_WEIGHT_DECAY = 0.001
_BALANCE = 0.5  # a state is drawn in proportion to this power of its frames
_PRIOR_WEIGHT = 0.4  # dividing posteriors by the whole prior would favour rare states too much


def fit_network(
    data: TrainingSet, settings: Settings, hmms: tuple[ActivityHmm, ...], states: np.ndarray, offsets: np.ndarray
) -> tuple[Affine, ...]:
    """`offsets` holds, for each dimension, the deviation of the training subjects' own offsets."""
    from sklearn.neural_network import MLPClassifier

    random, state_count = np.random.default_rng([settings.seed, 2]), first_states(hmms)[-1]
    augmenter = Augmenter(data, settings.augment, 1.0 if settings.order == (ANY_ORDER,) else 0.5, random, offsets)
    rows = np.flatnonzero(states != UNALIGNED)
    chances = np.bincount(states[rows])[states[rows]] ** (_BALANCE - 1)
    chances /= chances.sum()
    priors = np.bincount(states[rows], chances, state_count) * (1 - settings.garbage)
    if settings.garbage:
        priors[garbage_state(hmms)] = settings.garbage

    round_count = max(3, round(settings.examples / _ROUND_EXAMPLES))
    size = settings.examples // round_count
    garbage_count = max(4, round(size * settings.garbage)) if settings.garbage else 0
    network = MLPClassifier(
        settings.hidden, batch_size=_STEP_EXAMPLES, learning_rate_init=_LEARNING_RATE, alpha=_WEIGHT_DECAY,
        random_state=np.random.RandomState(settings.seed),
    )  # fmt: skip
    late = 0
    mean: list[np.ndarray] = []
    for index in range(round_count):
        drawn = random.choice(rows, size - garbage_count, p=chances)
        features, targets = augmenter.disturb(augmenter.gather(drawn)).features(), states[drawn]
        if garbage_count:
            features = np.concatenate([features, made_up(data, settings, augmenter, garbage_count, random).features()])
            targets = np.append(targets, np.full(garbage_count, garbage_state(hmms)))
        # With two classes scikit-learn would give one output, so there are never fewer than three.
        network.partial_fit(features, targets, classes=np.arange(max(state_count, 3)))
        if 3 * index >= 2 * round_count:  # the mean of the late weights does what a falling learning rate would
            late += 1
            weights = [*network.coefs_, *network.intercepts_]
            mean = [old + (new - old) / late for old, new in zip(mean or weights, weights, strict=True)]
    *layers, last = (Affine(*pair) for pair in zip(mean[: len(mean) // 2], mean[len(mean) // 2 :], strict=True))
    offset = last.offset[:state_count] - _PRIOR_WEIGHT * np.log(priors + 0.01 / state_count)
    return (*layers, Affine(np.ascontiguousarray(last.matrix[:, :state_count]), offset.astype(np.float32)))
