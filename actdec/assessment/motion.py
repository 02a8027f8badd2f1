"""The figures of `actdec measure` as features: SENSOR:range, SENSOR:hold and so on."""

import math
from collections.abc import Sequence

from actdec.assessment.assessor_options import MOTION_MEASURES
from actdec.decoder.corpus.movements import median_of
from actdec.decoder.corpus.records import Segment
from actdec.decoder.kinematics.measuring import measure_sets, sets_to_measure
from actdec.frontend.recording import Recording


def motion_features(recording: Recording, segments: Sequence[Segment], names: Sequence[str]) -> list[dict[str, float]]:
    """For each segment, the medians over the repetitions in it. What cannot be measured is NaN."""
    sets = list(measure_sets(recording, sets_to_measure(segments), {}))
    repetitions = [(sum(span_s) / 2, own, place) for own in sets for place, span_s in enumerate(own.spans_s)]
    sensors = list(sets[0].movements) if sets else []

    def median(segment: Segment, sensor: str, name: str) -> float:
        inside = (own.movements[sensor][i] for at_s, own, i in repetitions if segment.onset_s <= at_s < segment.end_s)
        value = median_of(inside, MOTION_MEASURES[name])
        return math.nan if value is None else value

    return [
        {f"{sensor}:{name}": median(segment, sensor, name) for name in names for sensor in sensors}
        for segment in segments
    ]
