"""Other exercise: the sets that the built-in finder finds in a recording, and that the model does not claim."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from actdec.base.spool import Spool
from actdec.base.stages import Stage, pull, push
from actdec.base.workers import Workers
from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.finder.claims import Claims
from actdec.decoder.model.model import Model
from actdec.decoder.search.decision import NOT_SHOWN, UNLIKE
from actdec.decoder.search.stream import OnRejected, decode_recording
from actdec.frontend.intake import Listener
from actdec.frontend.recording import Block, Recording
from actdec.frontend.signal.accelerometers import NoAccelerometer


class OtherExercise:
    """Keeps the finder's frames while a recording is read, and searches them once the model has claimed its sets.

    In a recording with no accelerometer, it finds nothing.
    """

    def __init__(self, model: Model, recording: Recording, spool: Spool) -> None:
        self._stages: list[Stage] | None = None if model.vectors and model.tells_untaught else []
        self._recording, self._labels = recording, list(model.index_of)
        self._spool, self._places = spool, list[int]()

    def overhearing(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            self._keep([block], ends=False)
            yield block

    def parted(
        self, kept: Sequence[Segment], rejected: Sequence[Segment], workers: Workers | None = None
    ) -> tuple[list[Segment], list[Segment]]:
        """The finder's sets that the model does not claim, which have no groups yet; and the rejected candidates.

        Of those, one that is exercise and only lacks a name is other exercise itself, if the finder has missed it.
        """
        self._keep([], ends=True)
        unclaimed = self._sets_beside(Claims.of(kept), workers)
        missed = set(Claims.of(unclaimed).beside(each for each in rejected if each.reason in (NOT_SHOWN, UNLIKE)))
        return unclaimed, [self._as_other(each) if each in missed else each for each in rejected]

    def _as_other(self, candidate: Segment) -> Segment:
        """Those that were taken for the same exercise share a group."""
        vector = tuple(float(label == candidate.label) for label in self._labels)
        return replace(candidate, label=OTHER_EXERCISE, confidence=None, group=0, vector=vector)

    def _keep(self, blocks: list[Block], *, ends: bool) -> None:
        try:
            if self._stages is None:
                from actdec.decoder.finder.model import load_finder  # these load scipy
                from actdec.decoder.finder.stream import chunk_stages

                self._stages = chunk_stages(load_finder(), self._recording)
            self._places += map(self._spool.write, push(self._stages, blocks, ends=ends) if self._stages else ())
        except NoAccelerometer:
            ends = True
        self._stages = [] if ends else self._stages

    def _sets_beside(self, claims: Claims, workers: Workers | None) -> list[Segment]:
        if not self._places:
            return []
        from actdec.decoder.finder.model import load_finder
        from actdec.decoder.finder.stream import set_stage

        chunks = map(self._spool.read, self._places)
        findings = pull([set_stage(load_finder(), self._recording, claims)], chunks, workers)
        return claims.beside(segment for segment, is_kept in findings if is_kept)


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
    with Spool() as spool:
        other, kept, rejected = OtherExercise(model, recording, spool), list[Segment](), list[Segment]()
        overheard = replace(recording, blocks=lambda: other.overhearing(recording.blocks()))
        try:
            for segment in decode_recording(model, overheard, None, 1, listener, rejected.append):
                kept.append(segment)
                yield segment
        finally:
            unclaimed, rejected = other.parted(kept, rejected)
            for segment in rejected + in_groups({"": unclaimed}, [[""]])[""]:
                on_rejected(segment)
