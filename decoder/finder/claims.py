"""The time that a model's segments take, in which the finder's sets are no other exercise."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import Segment

_CLAIMED_SHARE = 0.25  # of a set's time. A neighbour with no rest before it overlaps by less


class Claims(NamedTuple):
    onsets_s: np.ndarray
    ends_s: np.ndarray

    @classmethod
    def of(cls, segments: Sequence[Segment]) -> "Claims":
        return cls(np.array([each.onset_s for each in segments]), np.array([each.end_s for each in segments]))

    def cover(self, onset_s: float, end_s: float) -> bool:
        claimed_s = (np.minimum(self.ends_s, end_s) - np.maximum(self.onsets_s, onset_s)).clip(0).sum()
        return bool(claimed_s >= _CLAIMED_SHARE * (end_s - onset_s))

    def beside(self, sets: Iterable[Segment]) -> list[Segment]:
        return [each for each in sets if not self.cover(each.onset_s, each.end_s)]


NO_CLAIMS = Claims.of([])
