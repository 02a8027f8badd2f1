"""Trains the network's outputs for the exercises of a visit. All its other weights stay as they are."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.model.vectors import Rehearsal
from actdec.decoder.training.network.descent import Batch, Descent, descend
from actdec.decoder.training.network.fitting import Aligned, by_activity
from actdec.decoder.training.vectors import augmented_stretches, rehearsal_of

_STEPS, _LEARNING_RATE = 300, 0.02
_BATCH_STEPS = 512  # of the network, from the visit; and as many are rehearsed
_WEIGHT_OF_SHOWN = 0.3  # in the rehearsal: how this person does an exercise matters more than how others do
_HEAD_START = 1.0  # in log odds. Outputs that have met a single set are too unsure of the next
_KEPT_STEPS = 1000  # of this visit, for the next to rehearse


def with_outputs(visit: Aligned, missed: Collection[str]) -> Model:
    """They learn from the visit, and from the model's rehearsal to leave other exercises and ordinary life alone.

    All that were shown learn, and not only the `missed`, since an exercise that is like a missed one must give way.
    """
    model, random = visit.model, np.random.default_rng([visit.model.settings.seed, 6])
    assert model.network
    network, own = model.network, rehearsal_of(model, augmented_stretches(visit))
    earlier, is_shown = model.rehearsal or own, _states_of(model, {each.label for each in visit.data.activities})
    weights = np.where(is_shown[earlier.states[:, 0]], _WEIGHT_OF_SHOWN, 1.0)

    def batches() -> Iterator[Batch]:
        while True:
            both = _joined(_drawn(own, None, random), _drawn(earlier, weights / weights.sum(), random))
            yield (both.hidden.astype(np.float32),), both.states

    outputs = np.tile(is_shown, network.stride)
    descent = Descent([network.last], None, _STEPS, _LEARNING_RATE, 0.0, by_activity(model.hmms), outputs)
    (last,) = descend(descent, batches())
    last = replace(
        last, offset=last.offset + np.float32(_HEAD_START) * np.tile(_states_of(model, missed), network.stride)
    )
    rehearsal = _joined(own.sample(_KEPT_STEPS), *filter(None, [model.rehearsal]))
    return replace(model, network=replace(network, last=last), rehearsal=rehearsal)


def _states_of(model: Model, labels: Collection[str]) -> np.ndarray:
    """Whether each state is of one of these exercises."""
    return np.repeat(
        [hmm.label in labels and hmm.label != BACKGROUND for hmm in model.hmms], np.diff(model.first_states)
    )


def _drawn(rehearsal: Rehearsal, shares: np.ndarray | None, random: np.random.Generator) -> Rehearsal:
    rows = random.choice(len(rehearsal.states), _BATCH_STEPS, p=shares)
    return Rehearsal(rehearsal.hidden[rows], rehearsal.states[rows])


def _joined(*parts: Rehearsal) -> Rehearsal:
    return Rehearsal(np.vstack([each.hidden for each in parts]), np.vstack([each.states for each in parts]))
