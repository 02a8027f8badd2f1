"""Which placements each sensor may have in a recording, and what they cost before any evidence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.frontend.placement.classifier import PlacementClassifier
from actdec.frontend.placement.sensor import Sensor
from actdec.frontend.placements import PLACEMENTS, Placement, split_placement

# In log odds, as the votes are.
_WEARING_COST, _OTHER_AXES_COST = 5.5, 6.5  # the lead of the placement of training
_MIRROR_COST, _GYROSCOPE_COST = 0.3, 1.0  # where the evidence is even, the plainer explanation wins
_BARRED_MIRROR_COST = 6.0
_HABIT_LEAD = 3.0  # of a person's usual placement over that of training
_CHANCE_VOTES = 2.0  # a day of ordinary life favours some placement by so much, and many such days must not add up


@dataclass(frozen=True)
class SensorSearch:
    sensor: Sensor
    classifier: PlacementClassifier | None  # None if only one placement is left
    costs: np.ndarray  # for each of the sensor's placements; infinite where it is ruled out
    mirror_pair: tuple[str, ...] = ()  # two exercises that a mirror would swap, which is then found but not applied

    def bars(self, placement: Placement) -> bool:
        return placement.mirrors_the_body and bool(self.mirror_pair)

    def habit_costs(self, votes: np.ndarray) -> np.ndarray:
        """The costs for a person whose recordings gave these votes, (recordings, placements)."""
        votes = np.minimum(votes - votes.max(axis=1, keepdims=True) + _CHANCE_VOTES, 0)
        # Each recording follows the habit, or else it is an exception, with a placement of its own.
        as_exception = np.logaddexp.reduce(votes - self.costs, axis=1, keepdims=True) - _HABIT_LEAD
        scores = np.logaddexp(votes, as_exception).sum(axis=0) - self.costs
        if scores.argmax() == self.costs.argmin():
            return self.costs
        return np.minimum(scores.max() - scores, self.costs + _HABIT_LEAD)


def sensor_searches(
    sensors: Sequence[Sensor], classifiers: Sequence[PlacementClassifier], specs: Sequence[str]
) -> tuple[SensorSearch, ...]:
    """For the sensors that `specs`, the values of --placement, do not leave as they were trained."""
    classifier_of = {each.features.sensor.name: each for each in classifiers}
    by_name = {sensor.name: sensor for sensor in sensors} | {n: c.features.sensor for n, c in classifier_of.items()}
    searches = []
    for name, allowed in allowed_placements(list(by_name), specs).items():
        sensor, classifier, is_open = by_name[name], classifier_of.get(name), allowed == PLACEMENTS
        numbers = sorted({sensor.number_of(placement) for placement in allowed})
        if numbers == [0] or (is_open and not classifier):
            continue
        if len(numbers) > 1 and not classifier:
            raise ActdecError(
                f"--placement: this model cannot tell {' from '.join(each.axes for each in allowed)}. "
                f"Give one of them, as in --placement={allowed[0].axes}."
            )
        mirror_pair = classifier.mirror_pair if classifier and is_open else ()
        costs = np.full(len(sensor.placements), np.inf)
        costs[numbers] = [_cost(sensor.placements[number], bool(mirror_pair)) for number in numbers]
        if classifier and classifier.habit and is_open:
            costs = np.where(np.arange(len(costs)) == classifier.habit, 0.0, costs + _HABIT_LEAD)
        searches.append(
            SensorSearch(sensor, classifier if len(numbers) > 1 else None, costs - costs.min(), mirror_pair)
        )
    return tuple(searches)


def allowed_placements(names: Sequence[str], specs: Sequence[str]) -> dict[str, tuple[Placement, ...]]:
    """By sensor. A value for one sensor wins over one for all, and a sensor that has neither is searched."""
    given = dict(map(split_placement, specs))
    common = given.pop("", PLACEMENTS)
    if not names and (given or common not in (PLACEMENTS, (Placement(),))):
        raise ActdecError(
            "--placement: there is no sensor that can be turned. That needs channels named like acc_x, acc_y and "
            "acc_z, the feature mean, and no --derive."
        )
    allowed, name_of = dict.fromkeys(names, common), {folded(name): name for name in names}
    for name, placements in given.items():
        if folded(name) not in name_of:
            remedy = did_you_mean(name, names) if any(names) else "Leave the name out, since there is only one."
            raise ActdecError(f"--placement: there is no sensor {name!r}. {remedy}")
        allowed[name_of[folded(name)]] = placements
    return allowed


def _cost(placement: Placement, bars_mirrors: bool) -> float:
    if placement == Placement():
        return 0.0
    cost = _WEARING_COST if placement.order == Placement().order else _OTHER_AXES_COST
    cost += placement.mirrors_the_body * (_BARRED_MIRROR_COST if bars_mirrors else _MIRROR_COST)
    return cost + placement.reverses_gyroscope * _GYROSCOPE_COST
