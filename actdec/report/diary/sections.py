"""What the page shows of a diary: the values that people.html and diary.html are filled with."""

from collections.abc import Sequence
from typing import Any

from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.results import Decoding
from actdec.report.diary.days import Diary, Status
from actdec.report.people import people_by_days

_MOST_DAYS_AT_ONCE = 200  # with more, the tables show one person at a time


def diary_sections(entries: Sequence[Entry], decoding: Decoding, diary: Diary) -> dict[str, Any]:
    """A page of one among the diary's recordings shows only the days of that one."""
    names = {entry.name for entry in entries}
    is_whole = names == set(diary.coverage)
    days = [day for day in diary.days if is_whole or names & set(day.recordings)]
    has_subjects = len({day.subject for day in days}) > 1
    return {
        "Status": Status,
        "days": days,
        "asked": [period for period in diary.asked_and_done if is_whole or names & set(period.recordings)],
        "people": people_by_days(diary) if is_whole else None,
        "shows_adherence": is_whole and diary.is_prescribed and len(days) > 1,
        "notes": [note for note in diary.notes if is_whole or note.recording in names or not note.subject],
        "has_subjects": has_subjects,
        "one_at_a_time": has_subjects and len(days) > _MOST_DAYS_AT_ONCE,
        "knows_wear": decoding.incidents is not None,
    }
