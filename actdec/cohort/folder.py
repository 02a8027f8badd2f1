"""Writing a cohort's results to their folder, in place of those of an earlier run."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from actdec.base.atomic import write_together
from actdec.base.errors import ActdecError
from actdec.cohort.exports import sparing_edits
from actdec.cohort.outcome import Cohort
from actdec.decoder.corpus.identity import are_different, identity_of
from actdec.decoder.corpus.labelfiles.writing import export_texts
from actdec.decoder.corpus.logsheets.rows import some_of
from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.report_files import set_report_aside
from actdec.decoder.corpus.results import (
    FAILED_FILE,
    OTHER_FILE,
    SEGMENTS_FILE,
    DecodingFacts,
    read_facts,
    read_recordings,
)
from actdec.decoder.corpus.summary import counted

log = logging.getLogger(__name__)


def write_cohort(directory: Path, cohort: Cohort, entries: Sequence[Entry], formats: Sequence[str] = ()) -> None:
    """With the recordings' identities and any exports. It tells what was found, and what failed."""
    for reason in cohort.failures.values():
        log.error("%s", reason)
    if not cohort.segments:
        if (directory / SEGMENTS_FILE).is_file():
            write_together({directory / FAILED_FILE: cohort.texts()[FAILED_FILE]})
            log.error("nothing was decoded, so %s is still that of an earlier run", directory / SEGMENTS_FILE)
        return
    decoded = {entry.name: entry.recording for entry in entries if entry.name in cohort.segments}
    identities = {name: identity_of(recording) for name, recording in decoded.items()}
    cohort = replace(cohort, facts=replace(cohort.facts or DecodingFacts(), identities=identities))
    # No other format needs the durations.
    durations_s = {name: each.measure_duration_s() for name, each in decoded.items() if "textgrid" in formats}
    replace_results(directory, cohort, sparing_edits(directory, export_texts(formats, cohort.segments, durations_s)))

    found = counted(sum(map(len, cohort.segments.values())), "segment")
    log.info("%s in %s: %s", found, counted(len(cohort.segments), "recording"), directory / SEGMENTS_FILE)
    if other := sum(each.group is not None for own in cohort.rejected.values() for each in own):
        caveat = ", which the files of --format leave out" if formats else ""
        log.info("%s of other exercise%s: %s", counted(other, "set"), caveat, directory / OTHER_FILE)
    if cohort.failures:
        log.error("%s failed: %s", counted(len(cohort.failures), "recording"), directory / FAILED_FILE)


def replace_results(directory: Path, cohort: Cohort, exports: Mapping[str, str] | None = None) -> None:
    """The tables are those of one run, since a person's recordings are decoded together, and groups span them all."""
    texts, lost = cohort.texts(), _displaced(directory, cohort)
    has_changed = any(not _holds(directory / name, text) for name, text in texts.items())
    write_together({directory / name: text for name, text in {**texts, **(exports or {})}.items()})
    if lost:
        log.warning(
            f"{directory}: no longer holds the earlier results of {some_of(lost)}, whose files were not given this "
            "time. To add a day, give all the recordings again, as with a manifest."
        )
    if has_changed:
        set_report_aside(directory)


def _displaced(directory: Path, cohort: Cohort) -> list[str]:
    """The folder's recordings that are not the cohort's, though one of those may have the same name."""
    try:
        names, earlier = read_recordings(directory), read_facts(directory).identities
    except ActdecError:  # decoding again is the remedy for a damaged folder
        return []
    given, identities = {*cohort.segments, *cohort.failures}, cohort.facts.identities if cohort.facts else {}
    return [name for name in names if name not in given or are_different(earlier.get(name), identities.get(name))]


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode(errors="replace")
