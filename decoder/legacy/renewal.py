"""Makes a model of format 3 one of today's, so that it can learn from a visit."""

from dataclasses import fields, replace

import numpy as np

from actdec.base.affine import Affine
from actdec.decoder.legacy.model import DOUBT_OF_SETS, UNTAUGHT, ReleasedModel
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model, renewed
from actdec.decoder.model.topology import ActivityHmm, share_of_sets
from actdec.decoder.model.vectors import Rehearsal, VectorSpace

_LEAST_COSINE = 0.3  # its study is no longer there to choose one
_WALKS, _WALK_STEPS, _KEPT_STEPS = 20, 64, 4000
_LOG_SPREAD, _OFFSET = 0.3, 0.2  # of a walk's tempo and range; and in the features' deviations


@renewed.register
def _renewed(old: ReleasedModel) -> Model:
    """It keeps its network and its centres, and loses its rescorer and its untaught class."""
    if not old.space or not old.network:
        return old
    space, network, anchors, calibration = old.space, old.network, old.anchors, old.calibration
    is_kept = np.array([hmm.label != UNTAUGHT for hmm in old.hmms])
    is_kept_state = is_kept.repeat(np.diff(old.first_states))
    outputs, hmms = np.tile(is_kept_state, network.stride), [hmm for hmm in old.hmms if hmm.label != UNTAUGHT]
    is_set = np.array([hmm.topology == "cyclic" for hmm in old.hmms])[space.activities]
    centres, activities = space.centres[is_set], (is_kept.cumsum() - 1)[space.activities[is_set]]
    # Its threshold was on the sum of two leads, less the doubt of a set.
    least_lead = ((old.settings.min_odds or 0.0) + DOUBT_OF_SETS * share_of_sets(old.hmms)) / 2
    if calibration:
        calibration = replace(calibration, usual=calibration.usual[is_kept], spread=calibration.spread[is_kept])
    model = replace(
        Model(*(getattr(old, each.name) for each in fields(Model))),
        settings=replace(old.settings, min_odds=least_lead),
        hmms=tuple(ActivityHmm(hmm.label, hmm.topology, hmm.entry, hmm.transitions) for hmm in hmms),
        mixtures=Mixtures.joined([old.mixtures.of_state(state) for state in np.flatnonzero(is_kept_state).tolist()]),
        anchors=replace(anchors, shares=anchors.shares[is_kept_state], means=anchors.means[is_kept_state]),
        successions=old.successions[np.ix_(is_kept, is_kept)],
        network=replace(network, last=Affine(network.last.matrix[:, outputs], network.last.offset[outputs])),
        calibration=calibration,
        vectors=VectorSpace(space.whitening, centres, activities, np.full(len(centres), _LEAST_COSINE)),
    )
    return replace(model, rehearsal=_imagined_rehearsal(model))


def _imagined_rehearsal(model: Model) -> Rehearsal:
    """None was stored, so each activity is played from its states' means."""
    assert model.network
    network, random, hidden, states = model.network, np.random.default_rng(model.settings.seed), [], []
    for hmm, first in list(zip(model.hmms, model.first_states, strict=False)) * _WALKS:
        tempo, gain = np.exp(random.normal(0, _LOG_SPREAD, 2))
        turns = random.random() + tempo * np.arange(_WALK_STEPS * network.stride) / hmm.cycle_frames()
        size, places = hmm.state_count, turns * hmm.state_count
        means = model.anchors.means[first : first + size]
        frames = np.column_stack([np.interp(places - 0.5, np.arange(size), own, period=size) for own in means.T])
        frames += (gain - 1) * (frames - frames.mean(axis=0)) + random.normal(0, _OFFSET, frames.shape[1])
        hidden.append(network.hidden(model.triads.with_lengths(frames.astype(np.float32))))
        states.append((first + places.astype(np.int32) % size).reshape(-1, network.stride))
    return Rehearsal(np.vstack(hidden).astype(np.float16), np.vstack(states).astype(np.int32)).sample(_KEPT_STEPS)
