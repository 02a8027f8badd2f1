"""Fits a model on all the training data, and one on each half of it, for the other half to judge.

Each half's network then goes on to learn from all the data, and the model's network is the mean of the two.
"""

from dataclasses import replace

import numpy as np

from actdec.base.parallel import ordered_map
from actdec.base.progress import Advance
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import Network
from actdec.decoder.model.settings import Settings
from actdec.decoder.training.data.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.held_out import HeldOut, held_out_halves
from actdec.decoder.training.hmm.fitting import final_mixtures, fit_hmms
from actdec.decoder.training.network.fitting import Aligned, fit_network
from actdec.decoder.training.vectors import with_vectors

_HALF_SHARE, _WHOLE_SHARE = 0.2, 0.4  # of the examples, for each network: on its half, and then on all the data
_LEAST_EXAMPLES = 40_000  # for either, unless fewer are asked for


def fit_with_halves(
    data: TrainingSet, settings: Settings, excerpts: list[Excerpt], jobs: int, advance: Advance
) -> tuple[Model, list[HeldOut]]:
    """The halves share the whole model's frontend, and their networks share its alignment."""
    pairs = held_out_halves(excerpts, settings.seed)
    least = min(settings.examples, _LEAST_EXAMPLES)
    on_half, on_all = (max(round(share * settings.examples), least) for share in (_HALF_SHARE, _WHOLE_SHARE))

    def told(count: float) -> None:
        advance(count / (len(pairs) * (on_half + on_all)))

    def half_data(number: int) -> TrainingSet:
        return TrainingSet.of(data.frontend, pairs[number][0], data.triads)

    def fit_mixtures(number: int) -> Model:
        """The first is the whole model. It takes as long as both the halves."""
        if number == 0:
            return final_mixtures(fit_hmms(data, settings, 1), len(pairs) * on_all, 0, told)
        return final_mixtures(fit_hmms(half_data(number - 1), settings, 1), on_half, number, told)

    def fit_networks(number: int) -> tuple[HeldOut, Network]:
        (trained_on, held_out), own = pairs[number], half_data(number)
        half = replace(whole, data=own, states=_states_of(whole, excerpts, own, trained_on))
        network = fit_network(half, on_half, 1 + number, told)
        return HeldOut.of(with_vectors(half, network), held_out), fit_network(whole, on_all, 3 + number, told, network)

    if settings.emissions == "gmm":
        model, *of_halves = ordered_map(fit_mixtures, range(1 + len(pairs)), jobs)
        return model, [HeldOut.of(own, held_out) for own, (_, held_out) in zip(of_halves, pairs, strict=True)]
    whole = fit_hmms(data, settings, jobs)
    halves, networks = zip(*ordered_map(fit_networks, range(len(pairs)), jobs), strict=True)
    return with_vectors(whole, Network.mean_of(networks)), list(halves)


def _states_of(whole: Aligned, excerpts: list[Excerpt], half: TrainingSet, chosen: list[Excerpt]) -> np.ndarray:
    """For the rows of a half, whose excerpts may have lost some of their labels."""
    by_excerpt = np.split(whole.states, whole.data.excerpt_bounds[1:-1])
    states_of = {id(excerpt.piece): states for excerpt, states in zip(excerpts, by_excerpt, strict=True)}
    states = np.concatenate([states_of[id(excerpt.piece)] for excerpt in chosen])
    return np.where(half.activity_of_rows() == UNALIGNED, UNALIGNED, states)
