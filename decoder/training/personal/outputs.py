"""Trains the network's outputs for the exercises of a visit. All its other weights stay as they are."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from actdec.decoder.model.model import Model
from actdec.decoder.model.vectors import Rehearsal
from actdec.decoder.training.network.descent import Batch, Descent, descend
from actdec.decoder.training.network.fitting import Aligned, by_activity
from actdec.decoder.training.vectors import augmented_stretches, rehearsal_of

_STEPS, _LEARNING_RATE = 300, 0.02
_BATCH_STEPS = 512  # of the network, from the visit; and as many are rehearsed
_AUGMENT_SHARE = 0.5  # of the study's, since a person is more like themselves than like others
_KEPT_STEPS = 1000  # of this visit, for the next to rehearse


def with_outputs(visit: Aligned, labels: Collection[str]) -> Model:
    """They learn from the visit, and from the model's rehearsal to leave other exercises and ordinary life alone."""
    model, random = visit.model, np.random.default_rng([visit.model.settings.seed, 6])
    assert model.network
    milder = replace(model, settings=replace(model.settings, augment=_AUGMENT_SHARE * model.settings.augment))
    network, own = model.network, rehearsal_of(model, augmented_stretches(replace(visit, model=milder)))
    earlier = model.rehearsal or own

    def batches() -> Iterator[Batch]:
        while True:
            both = _joined(_drawn(own, random), _drawn(earlier, random))
            yield (both.hidden.astype(np.float32),), both.states

    is_trained = np.repeat([hmm.label in labels for hmm in model.hmms], np.diff(model.first_states))
    outputs = np.tile(is_trained, network.stride)
    descent = Descent([network.last], None, _STEPS, _LEARNING_RATE, 0.0, by_activity(model.hmms), outputs)
    (last,) = descend(descent, batches())
    rehearsal = _joined(own.sample(_KEPT_STEPS), *filter(None, [model.rehearsal]))
    return replace(model, network=replace(network, last=last), rehearsal=rehearsal)


def _drawn(rehearsal: Rehearsal, random: np.random.Generator) -> Rehearsal:
    rows = random.integers(len(rehearsal.states), size=_BATCH_STEPS)
    return Rehearsal(rehearsal.hidden[rows], rehearsal.states[rows])


def _joined(*parts: Rehearsal) -> Rehearsal:
    return Rehearsal(np.vstack([each.hidden for each in parts]), np.vstack([each.states for each in parts]))
