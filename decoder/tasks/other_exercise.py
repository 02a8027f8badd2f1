"""Other exercise: the sets that the built-in finder finds in a recording, and that the model does not claim."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from actdec.base.stages import Stage, push
from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.model.model import Model
from actdec.decoder.search.decision import NOT_SHOWN, UNLIKE
from actdec.decoder.search.stream import OnRejected, decode_recording
from actdec.frontend.intake import Listener
from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.accelerometers import NoAccelerometer

_CLAIMED_SHARE = 0.25  # of a set's time. A neighbour with no rest before it overlaps by less


class OtherExercise:
    """Listens while a recording is read for the model. In one with no accelerometer, it finds nothing."""

    def __init__(self, model: Model, recording: Recording) -> None:
        self._sets: list[Segment] = []
        self._stages: list[Stage] | None = None if model.vectors and model.tells_untaught else []
        self._recording, self._labels = recording, list(model.index_of)

    def overhearing(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            self._push([block], ends=False)
            yield block
        self._push([], ends=True)

    def parted(self, kept: Sequence[Segment], rejected: Sequence[Segment]) -> tuple[list[Segment], list[Segment]]:
        """The finder's sets that the model does not claim, which have no groups yet; and the rejected candidates.

        Of those, one that is exercise and only lacks a name is other exercise itself, if the finder has missed it.
        """
        unclaimed = _beside(kept, self._sets)
        missed = set(_beside(unclaimed, [each for each in rejected if each.reason in (NOT_SHOWN, UNLIKE)]))
        return unclaimed, [self._as_other(each) if each in missed else each for each in rejected]

    def _as_other(self, candidate: Segment) -> Segment:
        """Those that were taken for the same exercise share a group."""
        vector = tuple(float(label == candidate.label) for label in self._labels)
        return replace(candidate, label=OTHER_EXERCISE, confidence=None, group=0, vector=vector)

    def _push(self, blocks: list[Block], *, ends: bool) -> None:
        try:
            if self._stages is None:
                from actdec.decoder.finder.model import load_finder  # these load scipy
                from actdec.decoder.finder.stream import finding_stages

                self._stages = finding_stages(load_finder(), self._recording)
            findings = push(self._stages, blocks, ends=ends) if self._stages else []
        except NoAccelerometer:
            self._stages, findings = [], []
        self._sets += [segment for segment, is_kept in findings if is_kept]


def _beside(claims: Sequence[Segment], sets: Sequence[Segment]) -> list[Segment]:
    onsets_s, ends_s = np.reshape([(each.onset_s, each.end_s) for each in claims], (-1, 2)).T

    def claimed_s(own: Segment) -> float:
        return (np.minimum(ends_s, own.end_s) - np.maximum(onsets_s, own.onset_s)).clip(0).sum()

    return [each for each in sets if claimed_s(each) < _CLAIMED_SHARE * each.duration_s]


def in_groups(found: Mapping[str, Sequence[Segment]], people: Iterable[Sequence[str]]) -> dict[str, list[Segment]]:
    """Each set with the number of its group. `people` lists each one's recordings."""
    if not any(found.values()):
        return {name: [] for name in found}
    from actdec.decoder.finder.groups import group_sets

    groups = group_sets(found, people)
    numbers = {label: number for number, label in enumerate(groups.mean_repetitions, start=1)}
    return {
        name: [replace(own, group=numbers[named.label]) for own, named in zip(found[name], each, strict=True)]
        for name, each in groups.segments.items()
    }


def decode_stream(
    model: Model, recording: Recording, listener: Listener | None, on_rejected: OnRejected | None
) -> Iterator[Segment]:
    """Live. `on_rejected` hears of all the rest once the stream has ended or is interrupted."""
    if not on_rejected:
        yield from decode_recording(model, recording, None, 1, listener)
        return
    other, kept, rejected = OtherExercise(model, recording), list[Segment](), list[Segment]()
    overheard = replace(recording, blocks=lambda: other.overhearing(recording.blocks()))
    try:
        for segment in decode_recording(model, overheard, None, 1, listener, rejected.append):
            kept.append(segment)
            yield segment
    finally:
        unclaimed, rejected = other.parted(kept, rejected)
        for segment in rejected + in_groups({"": unclaimed}, [[""]])[""]:
            on_rejected(segment)
