"""A person's usual placement, on which a recording with little exercise leans."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from actdec.decoder.model.model import Model
from actdec.frontend.placement.placer import Votes


def has_habits(model: Model) -> bool:
    return any(search.classifier for search in model.frontend.placement_searches)


def habitual_model(model: Model, votes: Mapping[str, Votes]) -> tuple[Model, list[str]]:
    """The model with the habits that one person's recordings show, and those that it would decode differently."""
    names, habits, is_changed = list(votes), [], np.zeros(len(votes), bool)
    for number, search in enumerate(model.frontend.placement_searches if len(names) > 1 else ()):
        own = np.array([votes[name][number] for name in names])
        habits.append(search.habit_costs(own))
        is_changed |= (own - habits[-1]).argmax(axis=1) != (own - search.costs).argmax(axis=1)
    shares_moments = model.settings.adapt or model.settings.normalize == "subject"
    again = names if shares_moments and is_changed.any() else np.array(names)[is_changed].tolist()
    return replace(model, frontend=replace(model.frontend, habits=tuple(habits))), again
