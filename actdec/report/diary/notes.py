"""What a reader of the diary must know. The page is passed on, so it is told there as well as on the terminal."""

import logging
from typing import NamedTuple

logger = logging.getLogger(__name__)


class Note(NamedTuple):
    subject: str  # empty if it concerns nobody in particular
    recording: str  # likewise
    text: str


class Notes(list[Note]):
    def warn(self, subject: str, recording: str, finding: str, topic: str = "") -> None:
        """The terminal counts the findings of one topic, and prints only the first."""
        place = recording or subject
        logger.warning("%s: %s", place, finding, extra={"topic": topic or finding, "recording": place})
        self.append(Note(subject, recording, finding))
