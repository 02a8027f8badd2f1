"""A log in place of labels: the sets of one recording, in their order."""

import logging
from collections.abc import Callable, Collection, Sequence
from datetime import date

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.labelfiles.study import StudyIndex
from actdec.decoder.corpus.logsheets.doses import check_limits
from actdec.decoder.corpus.logsheets.rows import LogRow, LogSheet
from actdec.decoder.corpus.records import MOST_LOGGED_SETS, LoggedSet

logger = logging.getLogger(__name__)

PlacedSets = list[tuple[LoggedSet, str]]  # each with its file and line


class StudyLog:
    """One log may serve several people, recordings and days."""

    def __init__(self, sheet: LogSheet, subjects: Collection[str]) -> None:
        self._path, rows = sheet.path, sheet.rows_of_study(subjects)
        self._index = StudyIndex(sheet.path, ((row.subject, row.recording, row) for row in rows))
        self._recording_of: dict[tuple[str, date], str] = {}  # that has taken the rows of a subject's day
        sheet.notes.tell()

    def sets_of(
        self, subject: str, name: str, file_stems: Sequence[str], timeline: Timeline, first_day: Callable[[], date]
    ) -> PlacedSets | None:
        """None if the log says nothing of the recording's days. `first_day` gives the subject's first recorded one."""
        rows = self._index.of(subject, name, file_stems)
        if dated := [row for row in rows if row.schedule.is_dated and not row.recording]:
            if not timeline.days:
                self._check_undated(dated, name, timeline)
            elif not (rows := self._of_days(rows, subject, name, timeline.days, first_day)):
                return None
        if (count := sum(len(row.sets) for row in rows)) > MOST_LOGGED_SETS:
            raise ActdecError(
                f"{self._path}: lists {count:,} sets for {name!r}, and the limit for a recording is "
                f"{MOST_LOGGED_SETS:,}. Check the sets, or say whose rows they are with a column `subject` or `date`."
            )
        # A range does not tell how many were done.
        return [
            (LoggedSet(row.label, None if dose.most_repetitions else dose.repetitions), row.place)
            for row in rows
            for dose in row.sets
        ]

    def _of_days(
        self, rows: Sequence[LogRow], subject: str, name: str, days: Sequence[date], first_day: Callable[[], date]
    ) -> list[LogRow]:
        chosen = []
        for day in days:
            own = [row for row in rows if _holds(row, day, first_day) and (row.schedule.is_dated or day == days[0])]
            if own and (other := self._recording_of.setdefault((subject, day), name)) != name:
                logger.warning(
                    f"{own[0].place}: the sets of {day} are given both to {other!r} and to {name!r}. "
                    "Say which is meant in a column `recording`."
                )
            chosen += own
        if not chosen:
            logger.warning(
                f"{self._path}: has no row for {name!r}, recorded on {days[0]}, so what it holds is unknown."
            )
        return chosen

    def _check_undated(self, rows: Sequence[LogRow], name: str, timeline: Timeline) -> None:
        """A recording with no date takes all the rows, if they are of one day or it lasts through a night."""
        if len({row.schedule for row in rows}) > 1 and not timeline.may_span_days:
            raise ActdecError(
                f"{self._path}: lists several days, but the recording {name!r} has no date. "
                "Give its --start-time, or name it in a column `recording` of the log."
            )


def count_sets(sets: int | None, repetitions: int | None, place: str) -> int:
    """How many sets a row stands for. One with 0 repetitions was not done."""
    try:
        check_limits(sets, repetitions)
    except ValueError as error:
        raise ActdecError(f"{place}: {error}") from None
    return 0 if repetitions == 0 else 1 if sets is None else sets


def _holds(row: LogRow, day: date, first_day: Callable[[], date]) -> bool:
    start = row.programme_start or (first_day() if row.schedule.counts_from_start else day)
    return row.schedule.holds_on(day, start)
