"""Clocks that cannot be trusted."""

from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, timedelta

from actdec.decoder.corpus.clock import LocalClock
from actdec.decoder.corpus.records import Entry, Segment
from actdec.report.diary.notes import Notes

LONGEST_BREAK = timedelta(days=366)  # within one programme
_LONGEST_STUDY = 5 * LONGEST_BREAK
_LAST_YEAR_OF_EPOCHS = 2000  # clocks count from 1900, 1970, 1980 or 2000, when hardly a sensor was worn
_CLOCK_SLACK = timedelta(minutes=1)


def stray_dates(dates: Collection[date], programme_start: date | None) -> set[date]:
    """Those of a person's dates that lie far from the others, because a clock was never set.

    A follow-up after more than a year lies far too, but it is within five years, and does not begin at New Year.
    """
    stretches = unbroken({*dates, *filter(None, [programme_start])})
    if len(stretches) < 2:
        return set()
    main = max(stretches, key=lambda own: (programme_start in own, not _is_suspect(own[0]), len(own), own[0]))
    return {
        day
        for own in stretches
        if own is not main and (_is_suspect(own[0]) or abs(own[0] - main[0]) > _LONGEST_STUDY)
        for day in own
    }


def is_too_early(day: date) -> bool:
    """Whether the date alone shows that the clock was never set."""
    return day.year <= _LAST_YEAR_OF_EPOCHS


def check_clock(
    entry: Entry, clock: LocalClock | None, decoded: Iterable[Segment], stray: Collection[date], notes: Notes
) -> None:
    """`stray` are the recording's own dates of that kind."""
    recording, findings = entry.recording, []
    if any(each.clock and not _agrees(clock, each.onset_s, each.clock) for each in decoded):
        findings.append("was decoded by another clock. Give both commands the same --timezone and --start-time.")
    if recording.start_time and recording.start_time.tzinfo is UTC and not recording.zone:
        findings.append("its clock is in UTC, and so are its days. For local days, give --timezone.")
    for finding in findings:
        notes.warn(entry.subject, entry.name, finding)
    if stray:
        consequence = f"shows {min(stray)}, far from the rest of the programme, so that time counts for no week"
    elif clock and is_too_early(clock.at(0).date()):
        consequence = f"shows {clock.at(0).date()}, so its days may be wrong"
    else:
        return
    finding = f"its clock {consequence}. If it was never set, give the true `start_time` in the manifest."
    notes.warn(entry.subject, entry.name, finding, topic="unset clock")


def unbroken(dates: Iterable[date]) -> list[list[date]]:
    """The dates in order, parted at each break that is too long for one programme."""
    stretches: list[list[date]] = []
    for day in sorted(dates):
        if not stretches or day - stretches[-1][-1] > LONGEST_BREAK:
            stretches.append([])
        stretches[-1].append(day)
    return stretches


def _is_suspect(day: date) -> bool:
    """A clock starts at some New Year, which is the day before in the west, and may have run for days since."""
    return is_too_early(day) or day.year > date.today().year or (day + timedelta(days=1)).timetuple().tm_yday <= 8


def _agrees(clock: LocalClock | None, time_s: float, shown: datetime) -> bool:
    return clock is not None and abs(clock.at(time_s) - shown.replace(tzinfo=None)) < _CLOCK_SLACK
