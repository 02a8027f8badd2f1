"""Fits a model on all the training data, and one on each half of it, for the other half to judge.

Each half's network then goes on to learn from all the data, and the model's network is the mean of the two.
"""

import numpy as np

from actdec.base.parallel import ordered_map
from actdec.base.progress import Advance
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import Network
from actdec.decoder.model.settings import Settings
from actdec.decoder.training.data.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.held_out import HeldOut, held_out_halves
from actdec.decoder.training.hmm.fitting import fit_hmms
from actdec.decoder.training.network.fitting import Aligned, fit_network
from actdec.decoder.training.vectors import with_vectors

_HALF_SHARE, _WHOLE_SHARE = 0.2, 0.4  # of the examples, for each network: on its half, and then on all the data
_LEAST_EXAMPLES = 40_000  # for either, unless fewer are asked for


def fit_with_halves(
    data: TrainingSet, settings: Settings, excerpts: list[Excerpt], jobs: int, advance: Advance
) -> tuple[Model, list[HeldOut]]:
    """The halves share the whole model's frontend, and their networks share its alignment."""
    whole, pairs = fit_hmms(data, settings, jobs), held_out_halves(excerpts, settings.seed)
    least = min(settings.examples, _LEAST_EXAMPLES)
    on_half, on_all = (max(round(share * settings.examples), least) for share in (_HALF_SHARE, _WHOLE_SHARE))

    def told(count: float) -> None:
        advance(count / (len(pairs) * (on_half + on_all)))

    def fit_half(number: int) -> tuple[HeldOut, Network | None]:
        trained_on, held_out = pairs[number]
        own = TrainingSet.of(data.frontend, trained_on, data.triads)
        if settings.emissions == "gmm":
            told(on_half + on_all)
            return HeldOut.of(fit_hmms(own, settings, 1).model, held_out), None
        half = Aligned(whole.model, own, _states_of(whole, excerpts, own, trained_on))
        network = fit_network(half, on_half, 1 + number, told)
        return HeldOut.of(with_vectors(half, network), held_out), fit_network(whole, on_all, 3 + number, told, network)

    halves, networks = zip(*ordered_map(fit_half, range(len(pairs)), jobs), strict=True)
    return with_vectors(whole, Network.mean_of(networks)) if all(networks) else whole.model, list(halves)


def _states_of(whole: Aligned, excerpts: list[Excerpt], half: TrainingSet, chosen: list[Excerpt]) -> np.ndarray:
    """For the rows of a half, whose excerpts may have lost some of their labels."""
    by_excerpt = np.split(whole.states, whole.data.excerpt_bounds[1:-1])
    states_of = {id(excerpt.piece): states for excerpt, states in zip(excerpts, by_excerpt, strict=True)}
    states = np.concatenate([states_of[id(excerpt.piece)] for excerpt in chosen])
    return np.where(half.activity_of_rows() == UNALIGNED, UNALIGNED, states)
