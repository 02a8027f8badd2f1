"""Training's step for placement: all excerpts turned one way, and a classifier for each sensor."""

import logging
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.parallel import ordered_map
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.decoder.training.placement.alignment import DescribedExamples, Templates, training_placements
from actdec.decoder.training.placement.fitting import fit_classifier
from actdec.decoder.training.placement.handedness import own_mirror, pair_by_movement, pair_by_name
from actdec.decoder.training.placement.windows import SensorExamples
from actdec.frontend.pipeline import Frontend, RawFrontend
from actdec.frontend.placement.classifier import Handedness, PlacementClassifier
from actdec.frontend.placement.features import frames_in_step
from actdec.frontend.placement.search import allowed_placements
from actdec.frontend.placement.sensor import Sensor
from actdec.frontend.placements import PLACEMENTS, Placement

log = logging.getLogger(__name__)


def worn_alike(frontend: RawFrontend, excerpts: list[Excerpt]) -> tuple[list[Excerpt], dict[str, Handedness]]:
    """The excerpts as if each sensor had always been worn in its commonest way; and, by name, the sensors to search."""
    allowed = allowed_placements([sensor.name for sensor in frontend.sensors], frontend.settings.placement)
    if any(own not in (PLACEMENTS, (Placement(),)) for own in allowed.values()):
        raise ActdecError("--placement: in training, give auto or as-trained. The other values are for decoding.")
    named_pair, handedness = pair_by_name({event.label for each in excerpts for event in each.events}), {}
    for sensor in (sensor for sensor in frontend.sensors if allowed[sensor.name] == PLACEMENTS):
        examples = _examples(frontend, sensor, excerpts)
        if not (described := examples and DescribedExamples.of(examples)):
            continue
        is_allowed = np.array([not (named_pair and each.mirrors_the_body) for each in sensor.placements])
        numbers = training_placements(described, is_allowed)
        templates = Templates.of(described, numbers)
        handedness[sensor.name] = Handedness(named_pair or pair_by_movement(templates), own_mirror(templates))
        by_name = {described.recording_names[recording]: number for recording, number in numbers.items() if number}
        excerpts = [excerpt.turned(sensor, by_name.get(excerpt.trial[0], 0)) for excerpt in excerpts]
        _tell(sensor, by_name)
    return excerpts, handedness


def fit_classifiers(
    frontend: RawFrontend, excerpts: list[Excerpt], handedness: Mapping[str, Handedness], seed: int, jobs: int
) -> tuple[PlacementClassifier, ...]:
    def fit(sensor: Sensor) -> PlacementClassifier | None:
        examples = _examples(frontend, sensor, excerpts)
        return fit_classifier(examples, handedness[sensor.name], seed) if examples else None

    searched = [sensor for sensor in frontend.sensors if sensor.name in handedness]
    return tuple(filter(None, ordered_map(fit, searched, jobs)))


def minding_sides(frontend: Frontend, pair: tuple[str, ...]) -> Frontend:
    """With mirrors barred if there is a pair of labels that differ only in their side."""
    classifiers = (replace(each, mirror_pair=each.mirror_pair or pair) for each in frontend.placement_classifiers)
    return replace(frontend, placement_classifiers=tuple(classifiers))


def personal_classifiers(
    frontend: Frontend, excerpts: list[Excerpt], habits: Mapping[str, int], seed: int, *, learns: bool
) -> tuple[PlacementClassifier, ...]:
    """With each sensor's usual placement, by its name; and, if it `learns`, a classifier of the person's exercises."""

    def with_own(classifier: PlacementClassifier) -> PlacementClassifier:
        examples = SensorExamples.seen_by(classifier.features, excerpts, frames_in_step(frontend.framing))
        own = fit_classifier(examples, Handedness(), seed) if learns and examples.exercises else None
        personal = (*classifier.personal, own) if own else classifier.personal
        return replace(classifier, habit=habits.get(classifier.features.sensor.name, 0), personal=personal)

    return tuple(map(with_own, frontend.placement_classifiers))


def _examples(frontend: RawFrontend, sensor: Sensor, excerpts: list[Excerpt]) -> SensorExamples | None:
    return SensorExamples.of(sensor, excerpts, len(frontend.settings.measures), frames_in_step(frontend.framing))


def _tell(sensor: Sensor, numbers: dict[str, int]) -> None:
    for name, number in numbers.items():
        way = sensor.describe(sensor.placements[number])
        about = {"topic": f"trained {way}", "recording": name}
        log.warning("%s: turned to match the other training recordings: %s.", name, way, extra=about)
