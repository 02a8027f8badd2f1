"""The state that no label trains: the garbage model, for movement made up from the known."""

from collections.abc import Iterable

import numpy as np

from actdec.base.affine import Affine
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.training.data.augmentation import Augmenter
from actdec.decoder.training.data.examples import TrainingSet
from actdec.decoder.training.data.made_up import made_up
from actdec.decoder.training.hmm.mixture_update import expand, update_mixture

_STAY = 0.98  # a mean stay of 50 frames: unknown movement has no length of its own
_SEQUENCES, _FRAMES_OF_EACH = 400, 10  # many short ones, for variety at little cost
_GAUSSIANS = (1, 2, 4, 4, 4)  # in each round of re-estimation


def add_garbage(
    data: TrainingSet,
    settings: Settings,
    lda: Affine | None,
    hmms: tuple[ActivityHmm, ...],
    mixtures: Mixtures,
    states: np.ndarray,
) -> tuple[tuple[ActivityHmm, ...], Mixtures, np.ndarray]:
    """Also gives the alignment `states` in the new numbering."""
    features = _made_up_features(data, settings, hmms)
    expanded, mixture = expand(lda.apply(features) if lda else features), None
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


def has_postures(hmms: Iterable[ActivityHmm]) -> bool:
    return any(hmm.topology == "ergodic" and hmm.label != BACKGROUND for hmm in hmms)


def _made_up_features(data: TrainingSet, settings: Settings, hmms: tuple[ActivityHmm, ...]) -> np.ndarray:
    random, stacking, width = np.random.default_rng([settings.seed, 1]), data.frontend.stacking, data.padded.shape[1]
    rows = np.concatenate([each.rows for each in data.activities if each.label != BACKGROUND])
    around = random.choice(rows, (_SEQUENCES, 1)) + np.arange(-stacking.reach, stacking.reach + _FRAMES_OF_EACH)
    sequences = made_up(data, data.padded.take(around, axis=0, mode="clip"), _SEQUENCES, has_postures(hmms), random)
    sequences = Augmenter(data, np.zeros((width, width)), settings.augment, random).augmented(sequences)
    return np.concatenate([stacking.stack(each, stacking.reach + np.arange(_FRAMES_OF_EACH)) for each in sequences])
