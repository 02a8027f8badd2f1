"""What happened to a recording, and the warnings about it."""

import logging
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

log = logging.getLogger(__name__)

GAP, CLOCK_JUMP, UNLIKE, NOT_WORN = "gap", "clock jump", "unlike training", "not worn"
MISSING, STUCK = "missing", "stuck"
PLACEMENT, CONVERTED = "placement", "converted"
MENDED = (PLACEMENT, CONVERTED)  # these were put right, and are no faults
_FIGURE = re.compile(r"(?<= )-?\d[\d.e+-]*")


def topic_of(finding: str) -> str:
    """What findings of one kind, about the same channels, have in common."""
    return _FIGURE.sub("", finding)


@dataclass(frozen=True)
class Incident:
    kind: str  # one of the kinds above
    onset_s: float
    end_s: float
    detail: str = ""  # the channel; or the whole finding, if one is unlike its training data or something was mended

    def describe(self) -> str:
        if self.kind == UNLIKE:
            return f"unlike the training data: {self.detail}."
        if self.kind == CONVERTED:
            return f"converted {self.detail}."
        if self.kind == PLACEMENT:
            return f"from {self.onset_s:.0f} s, decoded as worn another way than in training: {self.detail}."
        if self.kind == GAP:
            return f"no usable samples from {self.onset_s:.2f} to {self.end_s:.2f} s"
        if self.kind == CLOCK_JUMP:
            return f"the clock jumps at {self.onset_s:.2f} s; onsets run on, and clock times follow the file"
        if self.kind == NOT_WORN:
            return f"not worn from {self.onset_s:.0f} s"
        return f"channel {self.detail!r} is {self.kind} from {self.onset_s:.2f} s; carrying on with the others"


# Hears of an incident as soon as it is noticed, and again, with the same onset, whenever it has grown.
Listener = Callable[[Incident], None]


class IncidentLog:
    """A listener that keeps each incident at its full length, and warns of the first of each fault.

    A warning carries its `topic` and `recording`, by which the commands say it once with a count.
    """

    def __init__(self, name: str, *, warns: bool = True) -> None:
        self._name, self._warns = name, warns
        self._latest: dict[tuple[float, str, str], Incident] = {}
        self._topics: set[str] = set()

    def __call__(self, incident: Incident) -> None:
        key = (incident.onset_s, incident.kind, incident.detail)
        is_news = key not in self._latest and incident.kind not in (NOT_WORN, CONVERTED)  # a converter says so itself
        if self._warns and is_news:
            topic = f"{incident.kind} {topic_of(incident.detail)}"
            about = {"topic": topic, "recording": self._name}
            level = logging.INFO if topic in self._topics else logging.WARNING
            log.log(level, "%s: %s", self._name, incident.describe(), extra=about)
            self._topics.add(topic)
        self._latest[key] = incident

    @property
    def incidents(self) -> list[Incident]:
        return [self._latest[key] for key in sorted(self._latest)]


def warn_of(name: str, incidents: Iterable[Incident]) -> None:
    """Of a recording that was decoded in silence, since it might have been decoded again."""
    listener = IncidentLog(name)
    for incident in incidents:
        listener(incident)
