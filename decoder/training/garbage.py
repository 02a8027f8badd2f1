"""The garbage model: one more background state, trained on movement made up from pieces of the known."""

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.affine import Affine
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.training.augmentation import Augmenter, Batch
from actdec.decoder.training.examples import TrainingSet
from actdec.decoder.training.mixture_update import expand, update_mixture

_STAY = 0.98
_FRAMES = 4000
_GAUSSIANS = (1, 2, 4, 4, 4)  # in each round of re-estimation
_STILL_SPREAD = -2.0  # what Stacking.summarize gives for no change at all


def add_garbage(
    data: TrainingSet,
    settings: Settings,
    lda: Affine | None,
    hmms: tuple[ActivityHmm, ...],
    mixtures: Mixtures,
    states: np.ndarray,
) -> tuple[tuple[ActivityHmm, ...], Mixtures, np.ndarray]:
    """Also gives the alignment `states` in the new numbering."""
    random = np.random.default_rng([settings.seed, 1])
    features = made_up(data, settings, Augmenter(data, settings.augment, 1.0, random), _FRAMES, random).features()
    expanded, mixture = expand(lda.apply(features) if lda else features[:, : mixtures.means.shape[1]]), None
    for wanted in _GAUSSIANS:
        mixture = update_mixture(mixture, expanded, wanted, settings.variance_floor)
    assert mixture
    if all(hmm.label != BACKGROUND for hmm in hmms):
        hmms = (*hmms, ActivityHmm(BACKGROUND, "ergodic", np.ones(1), np.array([[_STAY, 1 - _STAY]])))
    else:
        hmms = tuple(hmm.with_lone_state(_STAY) if hmm.label == BACKGROUND else hmm for hmm in hmms)
    place, each = garbage_state(hmms), [mixtures.of_state(state) for state in range(len(mixtures.sizes))]
    return hmms, Mixtures.joined([*each[:place], mixture, *each[place:]]), states + (states >= place)


def garbage_state(hmms: tuple[ActivityHmm, ...]) -> int:
    return int(first_states(hmms)[[hmm.label for hmm in hmms].index(BACKGROUND) + 1]) - 1


def made_up(
    data: TrainingSet, settings: Settings, augmenter: Augmenter, count: int, random: np.random.Generator
) -> Batch:
    rows = np.concatenate([each.rows for each in data.activities if each.label != BACKGROUND])
    kinds = [_collage, _shuffled]
    if all(each.label != BACKGROUND for each in data.activities):  # then nothing else shows what rest is like
        kinds.append(_still)
    if all(settings.topology.of(each.label) != "ergodic" for each in data.activities if each.label != BACKGROUND):
        kinds.append(_resting)  # no activity is a posture
    batches = [
        kind(data, augmenter, random.choice(rows, len(share)), random)
        for kind, share in zip(kinds, np.array_split(np.arange(count), len(kinds)), strict=True)
    ]
    return augmenter.disturb(Batch(*map(np.concatenate, zip(*(batch.parts() for batch in batches), strict=True))))


def _collage(data: TrainingSet, augmenter: Augmenter, rows: np.ndarray, random: np.random.Generator) -> Batch:
    """Each channel from another moment."""
    sources = random.integers(len(rows), size=(len(rows), 1, augmenter.channel_count))
    parts = augmenter.gather(rows).parts()
    return Batch(*(np.take_along_axis(p, np.tile(sources, p.shape[2] // sources.shape[2]), axis=0) for p in parts))


def _shuffled(data: TrainingSet, augmenter: Augmenter, rows: np.ndarray, random: np.random.Generator) -> Batch:
    """The channels in another order, and some reversed."""
    count = augmenter.channel_count
    order = random.random((len(rows), 1, count)).argsort(axis=2)
    parts = [
        np.take_along_axis(
            part, np.concatenate([order + first for first in range(0, part.shape[2], count)], axis=2), axis=2
        )
        for part in augmenter.gather(rows).parts()
    ]
    signs = random.choice(np.array([-1, 1], np.float32), order.shape)
    for part in parts[:3]:
        part[:, :, :count] *= signs
    return Batch(*parts)


def _resting(data: TrainingSet, augmenter: Augmenter, rows: np.ndarray, random: np.random.Generator) -> Batch:
    """The position in which a repetition starts or ends, kept for long. Its first or last state must not claim that."""
    edges = np.concatenate([each.rows[[*each.bounds[:-1], *(each.bounds[1:] - 1)]] for each in data.activities])
    batch, posture = augmenter.gather(rows), data.padded[random.choice(edges, len(rows)), None]
    if log_width := len(data.frontend.normalizer.log_floors):
        posture[:, :, -log_width:] -= random.uniform(0, 1.5, (len(rows), 1, 1))
    spread = _STILL_SPREAD + random.uniform(0, 1, (len(rows), 1, 1)) * random.random(batch.far_spread.shape)
    return Batch(posture + 0 * batch.near, 0 * batch.slopes, posture + 0 * batch.far, spread.astype(np.float32))


def _still(data: TrainingSet, augmenter: Augmenter, rows: np.ndarray, random: np.random.Generator) -> Batch:
    """A posture that is held, with hardly any movement."""
    batch, count, normalizer = augmenter.gather(rows), augmenter.channel_count, data.frontend.normalizer
    posture, left = batch.near[:, batch.near.shape[1] // 2, None].copy(), random.uniform(0, 0.15, (len(rows), 1, 1))
    posture *= (
        random.random((len(rows), 1, count)).repeat(posture.shape[2] // count, axis=2) < 0.5
    )  # a gyroscope is at 0
    if log_width := len(normalizer.log_floors):
        logs, prior = slice(-log_width, None), normalizer.prior
        floor = (np.log(normalizer.log_floors) - prior.mean[logs]) / np.sqrt(prior.variance[logs] + 1e-12)
        posture[:, :, logs] = floor.clip(-6, 0) * (1 - 3 * left)
    spread = _STILL_SPREAD + (batch.far_spread - _STILL_SPREAD) * 3 * left
    parts = (posture + left * batch.near, left * batch.slopes, posture + left * batch.far, spread)
    return Batch(*(part.astype(np.float32) for part in parts))
