"""A person's usual placement, on which a recording with little exercise leans."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from actdec.decoder.corpus.records import Entry
from actdec.decoder.model.model import Model
from actdec.frontend.placement.placer import Votes


def habitual_models(model: Model, entries: Sequence[Entry], votes: Mapping[str, Votes]) -> dict[str, Model]:
    """For each recording that its subject's others would place differently, the model to decode it again with."""
    searches, by_subject, models = model.frontend.placement_searches, dict[str, list[str]](), dict[str, Model]()
    for entry in entries:
        if entry.name in votes:
            by_subject.setdefault(entry.subject, []).append(entry.name)
    shares_moments = model.settings.adapt or model.settings.normalize == "subject"
    for names in by_subject.values():
        habits, is_changed = [], np.zeros(len(names), bool)
        for number, search in enumerate(searches if len(names) > 1 else ()):
            own = np.array([votes[name][number] for name in names])
            habits.append(search.habit_costs(own))
            is_changed |= (own - habits[-1]).argmax(axis=1) != (own - search.costs).argmax(axis=1)
        again = names if shares_moments and is_changed.any() else np.array(names)[is_changed].tolist()
        models |= dict.fromkeys(again, replace(model, frontend=replace(model.frontend, habits=tuple(habits))))
    return models
