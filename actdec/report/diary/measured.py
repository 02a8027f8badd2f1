"""A decoding's segments with their corrections, for the commands that measure each repetition."""

import logging
from collections.abc import Mapping, Sequence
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
    files = chosen_corrections(directory, corrections, list({*decoded, *(entry.name for entry in entries)}))
    if not files:
        return decoded
    corrected = corrected_segments(files, entries, Decoding(decoded, None, facts, other=read_other(directory)))
    return decoded | corrected | {name: _divided(files[name], own) for name, own in corrected.items() if name in files}


def chosen_corrections(directory: Path, corrections: Sequence[Path], names: Sequence[str]) -> Mapping[str, Path]:
    """By recording. It warns if none are given though the folder's report was corrected."""
    if not corrections:
        level = logging.WARNING if any(directory.glob(f"*{CORRECTED_SETS_FILE}")) else logging.INFO
        logger.log(level, f"{directory}: its sets are taken as decoded, without any corrections. See --corrections.")
    return correction_files(corrections, names)


def corrected_segments(
    files: Mapping[str, Path], entries: Sequence[Entry], decoding: Decoding
) -> dict[str, list[Segment]]:
    known_s = decoding.facts.durations_s
    durations_s = {e.name: known_s.get(e.name) or e.recording.measure_duration_s() for e in entries if e.name in files}
    return read_corrections(files, entries, decoding, durations_s)


def _divided(path: Path, segments: Sequence[Segment]) -> list[Segment]:
    named = [each for each in segments if each.group is None]
    if vague := sum(len(repetitions_of(each)) != len(spread_repetitions(each)) for each in named):
        logger.warning(
            f"{path}: does not say where the repetitions of {counted(vague, 'set')} lie, so equal parts are taken."
        )
    return [replace(each, repetition_spans_s=tuple(spread_repetitions(each))) for each in named]
