"""A decoding's segments with their corrections, for the commands that measure each repetition."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from actdec.decoder.corpus.corrections import correction_files
from actdec.decoder.corpus.identity import mistaken_identity
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.corpus.report_files import CORRECTED_SETS_FILE
from actdec.decoder.corpus.results import Decoding, read_facts, read_other, read_results
from actdec.decoder.corpus.sets import repetitions_of, spread_repetitions
from actdec.decoder.corpus.summary import counted
from actdec.report.diary.corrections import read_corrections

logger = logging.getLogger(__name__)


def segments_to_measure(
    entries: Sequence[Entry], directory: Path, corrections: Sequence[Path] = ()
) -> dict[str, list[Segment]]:
    """By recording, without other exercise. `corrections` are saved files, or folders of them."""
    decoded, facts = read_results(directory), read_facts(directory)
    if fault := mistaken_identity(entries, facts.identities, directory):
        logger.warning(fault)  # it may be another sensor's file of the same session
    if not corrections:
        level = logging.WARNING if any(directory.glob(f"*{CORRECTED_SETS_FILE}")) else logging.INFO
        logger.log(level, f"{directory}: its segments are taken as they were decoded, without any corrections.")
        return decoded
    files = correction_files(corrections, list({*decoded, *(entry.name for entry in entries)}))
    durations_s = {
        entry.name: facts.durations_s.get(entry.name) or entry.recording.measure_duration_s()
        for entry in entries
        if entry.name in files
    }
    corrected = read_corrections(
        files, entries, Decoding(decoded, None, facts, other=read_other(directory)), durations_s
    )
    return decoded | {name: _divided(files[name], own) for name, own in corrected.items()}


def _divided(path: Path, segments: Sequence[Segment]) -> list[Segment]:
    named = [each for each in segments if each.group is None]
    if vague := sum(len(repetitions_of(each)) != len(spread_repetitions(each)) for each in named):
        logger.warning(
            f"{path}: does not say where the repetitions of {counted(vague, 'set')} lie, so equal parts are taken."
        )
    return [replace(each, repetition_spans_s=tuple(spread_repetitions(each))) for each in named]
