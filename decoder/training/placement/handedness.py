"""Whether a taught exercise is the mirror image of another, as a left turn is of a right one; or each is its own."""

import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from actdec.decoder.training.placement.alignment import Templates

# A sensor on one limb seldom shows it: the limb moves differently in the two turns. But the names usually do.
_SIDE = re.compile(
    r"left|right|[lr]{1,2}|[lr]first|lt|rt|li|re|link[se]?[rnms]?|recht[se]?[rnms]?|gauche|droite?|izquierd[oa]|derech[oa]"
    r"|sinistr[oa]|destr[oa]|c?cw|(anti|counter)?clockwise|anti|counter|ipsi(lateral)?|contra(lateral)?|un|non"
    r"|(un|non)?(op|operated|affected|involved|injured|impaired|paretic|dominant)|sound|healthy|good|bad|side"
)
# Squared, as a share of how far the examples scatter: from a mirror image to its twin, and to its own original
_MOST_TWIN_DISTANCE, _MOST_OWN_DISTANCE = 0.35, 0.7


def pair_by_name(labels: Iterable[str]) -> tuple[str, ...]:
    """Two labels that differ only in the side that they name."""
    for pair in combinations(sorted(labels), 2):
        (rest, sides), (other_rest, other_sides) = map(_without_sides, pair)
        if rest == other_rest and sides and other_sides:
            return pair
    return ()


def pair_by_movement(templates: Templates) -> tuple[str, ...]:
    """Two exercises that look alike once one axis is reversed, and not without that."""
    plain = _distances(templates, 0)
    for number in _single_mirrors(templates):
        for pair in np.argwhere(_distances(templates, number) < np.minimum(_MOST_TWIN_DISTANCE, plain / 2)):
            return tuple(templates.examples.label_names[label] for label in pair)
    return ()


def own_mirror(templates: Templates) -> int:
    """The number of a mirror that leaves all exercises as they are, as when everyone did them with either arm; or 0."""
    worst = {number: _distances(templates, number).diagonal().max() for number in _single_mirrors(templates)}
    return min((number for number in worst if worst[number] < _MOST_OWN_DISTANCE), key=worst.__getitem__, default=0)


def _single_mirrors(templates: Templates) -> list[int]:
    placements = enumerate(templates.examples.features.sensor.placements)
    return [n for n, each in placements if each.order == (0, 1, 2) and sum(each.signs) == 1 and each.mirrors_the_body]


def _distances(templates: Templates, placement: int) -> np.ndarray:
    """From each exercise's mean in this placement to each one's mean as it was worn."""
    examples, means = templates.examples, templates.means()
    residuals = (templates.values - means[examples.labels]) @ templates.whitening
    scatters = np.bincount(examples.labels, (residuals**2).sum(axis=1)) / np.bincount(examples.labels)
    turned = examples.features.turned(means, np.full(len(means), placement))
    squares = (((turned[:, None] - means) @ templates.whitening) ** 2).sum(axis=2)
    return 2 * squares / (scatters[:, None] + scatters + 1e-9)


def _without_sides(label: str) -> tuple[list[str], list[str]]:
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower())
    return [word for word in words if not _SIDE.fullmatch(word)], [word for word in words if _SIDE.fullmatch(word)]
