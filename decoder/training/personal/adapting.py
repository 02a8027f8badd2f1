"""A model for one person, from a visit at which they showed their exercises.

1. The visit is read, and turned to the placement of training (visit.py).
2. The frames are corrected for the person, where that helps (transform.py).
3. Each new exercise gets an HMM, and the network gets outputs for its states (new_exercises.py, outputs.py).
4. The vectors of the person's sets become centres, to which their later sets must lie near.
5. Each sensor gets a classifier of its placement in these exercises, and the result is tried on the visit (checks.py).

Of the study's weights, only the outputs of a shown exercise may change. So nothing is forgotten, and none of the
study's recordings is needed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from actdec.base import progress
from actdec.base.parallel import ordered_map, single_threaded_blas
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.model import Model, renewed
from actdec.decoder.model.topology import are_mostly_sets, share_of_sets
from actdec.decoder.model.vectors import VectorSpace, of_length_one
from actdec.decoder.training.data.examples import TrainingSet
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.held_out import HeldOut
from actdec.decoder.training.hmm.garbage import has_postures
from actdec.decoder.training.least_rhythm import least_rhythm
from actdec.decoder.training.operating_point import PENALTY_OF_SETS_S
from actdec.decoder.training.personal import checks
from actdec.decoder.training.personal.new_exercises import shaped, with_states_for
from actdec.decoder.training.personal.sides import mirror_pair
from actdec.decoder.training.personal.transform import normalizing_by, with_own_frames
from actdec.decoder.training.personal.visit import read_visit, visit_entries
from actdec.decoder.training.placement.handedness import pair_by_name
from actdec.decoder.training.placement.placing import minding_sides, personal_classifiers

_MOST_CENTRES = 8  # of an exercise, from one visit
_LEAST_COSINE, _LEAST_LEAD = 0.5, 2.0  # one visit cannot choose these


def personal_model(model: Model, entries: Sequence[Entry], *, only_shown: bool = False, jobs: int = 1) -> Model:
    """With `only_shown`, the model's other exercises are not named."""
    model = renewed(model)
    entries = visit_entries(model, entries)
    shown = {label for entry in entries for label in entry.labels}
    checks.check_can_learn(model, shown, only_shown)
    model = replace(model, frontend=minding_sides(model.frontend, pair_by_name({*shown, *model.index_of})))
    with single_threaded_blas(), progress.task("Adapting", 4) as advance:
        excerpts, placements = read_visit(model, entries)
        advance(1)
        corrected = with_own_frames(model, excerpts)
        personal = corrected or normalizing_by(model, model.frontend.normalizer.prior)
        advance(1)
        if personal.vectors:
            personal = _with_exercises(personal, entries, excerpts, placements, jobs)
    if not corrected:  # later recordings are normalised and adapted to as the study's model would
        settings = replace(personal.settings, normalize=model.settings.normalize, adapt=model.settings.adapt)
        frontend = replace(personal.frontend, settings=settings, normalizer=model.frontend.normalizer)
        personal = replace(personal, settings=settings, frontend=frontend)
    checks.warn_of_unsought(personal, shown)
    withheld = (*model.labels, *model.withheld) if only_shown else model.withheld
    return replace(personal, withheld=tuple(label for label in withheld if label not in shown))


def _with_exercises(
    model: Model, entries: Sequence[Entry], excerpts: list[Excerpt], placements: dict[str, int], jobs: int
) -> Model:
    excerpts = checks.telling_examples(model, entries, excerpts)
    if all(event.label == BACKGROUND for excerpt in excerpts for event in excerpt.events):
        return model
    model = replace(model, frontend=minding_sides(model.frontend, mirror_pair(model, excerpts)))
    model, data, excerpts = shaped(model, excerpts)
    shown = {examples.label for examples in data.activities} - {BACKGROUND}
    as_known = HeldOut.of(model, excerpts)
    found = as_known.kept_events()
    checks.warn_of_other_names(model, checks.overlapping_labels(as_known.excerpts, found), shown)
    learned = shown - {event.label for event, is_hit in as_known.verdicts(found) if is_hit}
    tasks: list[Callable[[], Any]] = [
        lambda: with_states_for(model, data, learned),
        lambda: personal_classifiers(model.frontend, excerpts, placements, model.settings.seed, learns=bool(learned)),
    ]
    personal, classifiers = ordered_map(lambda task: task(), tasks, jobs)
    personal = replace(personal, frontend=replace(personal.frontend, placement_classifiers=classifiers))
    new = shown - set(model.index_of)
    rhythm = least_rhythm(data, personal.settings) if learned else 0.0
    personal = _able_to_reject(_with_own_centres(personal, data, new), rhythm)
    checks.check_result(personal, entries[0].recording.origin, excerpts, new)
    return personal


def _able_to_reject(model: Model, rhythm: float) -> Model:
    """A small study may have chosen to resist little. Without postures, a day would then be full of shown sets."""
    settings = replace(model.settings, min_rhythm=max(model.settings.min_rhythm, rhythm))
    if settings.min_odds is None or has_postures(model.hmms):
        return replace(model, settings=settings)
    least_lead = max(settings.min_odds, round(_LEAST_LEAD * share_of_sets(model.hmms), 2))
    penalty = PENALTY_OF_SETS_S[0] * (settings.score_scale or 1.0) / model.frontend.framing.hop_s
    penalty = max(settings.entry_penalty or 0.0, round(penalty) * are_mostly_sets(model.hmms))
    return replace(model, settings=replace(settings, min_odds=least_lead, entry_penalty=penalty))


def _with_own_centres(model: Model, data: TrainingSet, new: set[str]) -> Model:
    """Each set is a centre, since the left arm's and the right's differ, and so is their mean.

    A single movement that the study has taught stays without one, and so is never in doubt.
    """
    space = model.vectors
    assert space
    centres, activities, least_cosines = [space.centres], [space.activities], [space.least_cosines]
    for examples in data.activities:
        topology = model.hmms[index := model.index_of[examples.label]].topology
        if topology == "cyclic" or (topology != "ergodic" and (examples.label in new or index in space.activities)):
            longest = sorted(examples.spans(), key=lambda span: span[0] - span[1])[:_MOST_CENTRES]
            least_frames = (longest[0][1] - longest[0][0]) / 3  # a scrap of a set, before a pause, shows too little
            own = model.vectors_of([data.padded[start:stop] for start, stop in longest if stop - start >= least_frames])
            centres.append(np.vstack([own, of_length_one(own.mean(axis=0))]) if len(own) > 1 else own)
            activities.append(np.full(len(centres[-1]), index))
            least_cosines.append(np.full(len(centres[-1]), _LEAST_COSINE))
    vectors = VectorSpace(space.whitening, *map(np.concatenate, (centres, activities, least_cosines)))
    shown = {*model.shown, *(examples.label for examples in data.activities)} - {BACKGROUND}
    return replace(model, vectors=vectors, shown=tuple(sorted(shown)))
