"""From a decoding, its corrections and a prescription to a diary."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from actdec.base import progress
from actdec.decoder.corpus.movements import MOVEMENTS_FILE, Measurements
from actdec.decoder.corpus.prescriptions import Prescription, resolve_exercises
from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.corpus.summary import counted
from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary.building import DayBuilder
from actdec.report.diary.clocks import unbroken
from actdec.report.diary.corrections import read_corrections
from actdec.report.diary.coverage import Coverage, coverage_of
from actdec.report.diary.days import Day, Diary, Period, Status, other_name
from actdec.report.diary.diary_options import DiaryOptions
from actdec.report.diary.extent import extents_of
from actdec.report.diary.labels import labels_of, taught_labels
from actdec.report.diary.movements import with_movements
from actdec.report.diary.notes import Note, Notes
from actdec.report.diary.parts import Person, person_of
from actdec.report.diary.timelines import Track

logger = logging.getLogger(__name__)

_DEFAULT_OPTIONS = DiaryOptions()
_FOLDERS = re.compile(r"\S*[/\\](?=[^\s/\\]+\.\w)")  # of a file's path, which do not belong on a page


def make_diary(
    entries: Sequence[Entry],
    decoding: Decoding,
    prescription: Prescription | None = None,
    correction_files: Mapping[str, Path] | None = None,
    options: DiaryOptions = _DEFAULT_OPTIONS,
    unopened: Mapping[str, str] | None = None,
    measurements: Measurements | None = None,
) -> Diary:
    """Without a prescription, what was asked is taken from the recordings' logs.

    `unopened` has the subject of each recording whose file could not even be opened.
    """
    coverage = dict(progress.collect((_covered(entry, decoding) for entry in entries), "Timing", len(entries)))
    durations_s = {name: own.duration_s for name, own in coverage.items()}
    corrections = read_corrections(correction_files or {}, entries, decoding, durations_s)
    tracks = [Track(e, coverage[e.name], decoding.with_other(e.name), corrections.get(e.name)) for e in entries]
    labels = labels_of(taught_labels(entries, decoding), decoding, (track.segments for track in tracks))

    notes, unusable = Notes(), {**(unopened or {}), **{entry.name: entry.subject for entry in decoding.left_out}}
    subjects = {*(entry.subject for entry in entries), *unusable.values()}
    if prescription:
        prescription, origin_of_logged = prescription.resolved(subjects, labels.known), {}
        subjects |= prescription.people
        asked_labels = [label for subject in subjects for label in prescription.labels_of(subject)]
    else:
        origin_of_logged = {each.label: f"The log of {entry.name!r}" for entry in entries for each in entry.log}
        asked_labels = list(origin_of_logged)
    _note_unusable(unusable, decoding.failures, notes)
    _note_shared_files(entries, decoding.facts.identities, notes)
    in_order = sorted(subjects, key=natural_order)
    people = _people(in_order, tracks, decoding.left_out, measurements, prescription, options, notes)
    if prescription:
        _note_unjudged(people, prescription, labels.known, notes)

    has_other = any(each.group is not None for track in tracks for each in (*track.decoded, *track.segments))
    other_label = other_name([*labels.known, *asked_labels]) if has_other else None
    extents, logged_labels = extents_of(people, prescription), resolve_exercises(origin_of_logged, labels.known)
    builders = [
        DayBuilder(person, extents[person.subject], options, labels, prescription, logged_labels, other_label)
        for person in people
    ]
    days = [day for builder in builders for day in builder.days()]
    if prescription:
        _warn_of_short_wear(days, options)
        _note_unmeasured(days, notes, is_measured=measurements is not None)
        asked_and_done: list[Period] = [day for day in days if day.knows_asked]
    else:
        asked_and_done = [period for builder in builders for period in builder.logged_periods()]
    unbegun = [day for builder in builders for day in builder.unbegun_days()]
    return Diary(options, days, asked_and_done, bool(prescription), coverage, corrections, unbegun, notes)


def _covered(entry: Entry, decoding: Decoding) -> tuple[str, Coverage]:
    incidents = None if decoding.incidents is None else decoding.incidents.get(entry.name, ())
    return entry.name, coverage_of(entry.recording, incidents, decoding.facts.durations_s.get(entry.name))


def _people(
    subjects: Sequence[str],
    tracks: Iterable[Track],
    left_out: Sequence[Entry],
    measurements: Measurements | None,
    prescription: Prescription | None,
    options: DiaryOptions,
    notes: Notes,
) -> list[Person]:
    by_subject, people = defaultdict(list), []
    for track in tracks:
        by_subject[track.entry.subject].append(track)
    for subject in subjects:
        start = prescription.start_of(subject) if prescription else None
        undecoded = [entry for entry in left_out if entry.subject == subject]
        own = with_movements(by_subject[subject], measurements, notes)
        people.append(person_of(subject, own, undecoded, start, options, notes))
        if not by_subject[subject]:  # their recordings, or their rows of the prescription, have had a warning
            notes.append(Note(subject, "", "has no usable recording, so what they did is unknown."))
    return people


def _note_unusable(subjects: Mapping[str, str], failures: Mapping[str, str], notes: Notes) -> None:
    """`subjects` are by recording."""
    for name, reason in failures.items():  # reading the folder has warned of them
        notes.append(Note(subjects.get(name, ""), name, f"failed to decode. {_FOLDERS.sub('', reason)}"))
    for name, subject in subjects.items():
        if name not in failures:
            notes.warn(subject, name, "was not decoded, and is left out. Give all the recordings to `actdec decode`.")


def _note_shared_files(entries: Iterable[Entry], identities: Mapping[str, str], notes: Notes) -> None:
    firsts: dict[object, Entry] = {}
    for entry in (entry for entry in entries if identities.get(entry.name)):
        first = firsts.setdefault((identities[entry.name], entry.recording.channels), entry)
        if first.subject != entry.subject:
            finding = f"is a copy of {first.name!r}, but counts for another subject. Check whose it is."
            notes.warn(entry.subject, entry.name, finding, "copy of another's")


def _note_unjudged(people: Sequence[Person], prescription: Prescription, known: set[str], notes: Notes) -> None:
    has_dates = any(part.date for person in people for part in person.parts)
    for person in people:
        subject = person.subject
        for part in (part for part in person.parts if not part.date and prescription.names_days(subject)):
            if not has_dates:
                raise prescription.undated_error(subject)
            finding = "has no date, so what was asked is unknown. Give its `start_time` in the manifest."
            notes.warn(subject, part.entry.name, finding)
        if not prescription.start_of(subject) and len(stretches := unbroken(person.dates)) > 1:
            finding = (
                f"week 1 begins on {stretches[0][0]}, and over a year with no recording follows. Check the clocks."
            )
            notes.warn(subject, "", finding, "long break")
        if not prescription.labels_of(subject):  # resolving the prescription has warned of this, and of the next
            notes.append(Note(subject, "", "is asked for nothing by the prescription, and has no adherence."))
    asked = {label for person in people for label in prescription.labels_of(person.subject)}
    for label in sorted(asked - known, key=natural_order):
        notes.append(Note("", "", f"{label!r} is prescribed, but cannot be recognised. The adherence leaves it out."))


def _note_unmeasured(days: Sequence[Day], notes: Notes, *, is_measured: bool) -> None:
    counts = Counter[str]()
    for each in (each for day in days if day.is_judged for each in day.exercises):
        counts[each.label] += each.unmeasured_sets or 0
    remedy = f"The column `note` of {MOVEMENTS_FILE} says why." if is_measured else "Run `actdec measure` first."
    for label in sorted(+counts, key=natural_order):
        finding = (
            f"{label!r} is prescribed with a range or a hold, which is unknown for repetitions of "
            f"{counted(counts[label], 'set')}. They are taken as full, and as held for as long as they lasted, "
            f"so adherence may be too high. {remedy}"
        )
        logger.warning(finding)
        notes.append(Note("", "", finding))


def _warn_of_short_wear(days: Sequence[Day], options: DiaryOptions) -> None:
    statuses = {day.status for day in days if day.sets_asked}
    if Status.LITTLE_WEAR in statuses and Status.WORN not in statuses:
        logger.warning(
            f"no day has {options.min_wear_h:g} h of wear, so adherence is unknown. "
            "If the sensor is worn only for the exercises, give --min-wear-h 0."
        )
