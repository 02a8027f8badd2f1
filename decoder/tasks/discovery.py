"""Finding the sets of a corpus with no trained model: each recording by itself, and then each person's groups."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from actdec.base import progress
from actdec.base.parallel import single_threaded_blas
from actdec.base.stages import pull
from actdec.base.workers import Workers
from actdec.decoder.corpus.records import Entry
from actdec.decoder.finder.groups import group_sets
from actdec.decoder.finder.model import Finder
from actdec.decoder.finder.stream import finding_stages
from actdec.decoder.tasks.passes import RecordingResult
from actdec.decoder.tasks.people import recordings_by_person
from actdec.frontend.quality.incidents import IncidentLog
from actdec.frontend.recording import Block, Recording


def find_sets(finder: Finder, recording: Recording, workers: Workers | None = None) -> RecordingResult:
    """They have no labels yet, and nothing is said of the incidents."""
    result, log = RecordingResult(), IncidentLog(recording.name, warns=False)

    def blocks() -> Iterator[Block]:
        for block in recording.blocks():
            end_s = (block.start_sample + len(block.samples)) / recording.rate_hz
            yield block
            advance(end_s - result.duration_s)
            result.duration_s = end_s

    length_s = recording.sample_count and recording.sample_count / recording.rate_hz
    with single_threaded_blas(), progress.task(f"Searching {recording.name}", length_s) as advance:
        for segment, is_kept in pull(finding_stages(finder, recording, log), blocks(), workers):
            (result.segments if is_kept else result.rejected).append(
                segment if is_kept else replace(segment, vector=())
            )
    return replace(result, incidents=log.incidents)


def with_groups(
    entries: Sequence[Entry], found: Mapping[str, RecordingResult]
) -> tuple[dict[str, RecordingResult], dict[str, list[list[float]]]]:
    """The results with their groups as labels, and each group's mean repetition."""
    with single_threaded_blas():
        groups = group_sets({name: own.segments for name, own in found.items()}, recordings_by_person(entries, found))
    return {name: replace(own, segments=groups.segments[name]) for name, own in found.items()}, groups.mean_repetitions
