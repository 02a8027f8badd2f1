"""The files that `report` writes into a decoding's folder, and that a new decoding there makes out of date."""

import csv
import logging
from pathlib import Path

logger = logging.getLogger(__name__)

PAGE_FILE = "report.html"
DIARY_FILE, WEEKS_FILE, PROGRESS_FILE = "diary.tsv", "weeks.tsv", "progress.tsv"
CORRECTED_SETS_FILE, CORRECTED_REPETITIONS_FILE = "corrected_sets.tsv", "corrected_repetitions.tsv"
OUTDATED_FOLDER = "outdated"
_BEGINNINGS = {
    PAGE_FILE: b'<!doctype html>\n<html lang="en">',
    DIARY_FILE: b"subject\tday\tweek\tstatus",
    WEEKS_FILE: b"subject\tweek\tfirst_day\tdays",
    PROGRESS_FILE: b"subject\tweek\tfirst_day\tlabel\tdays",
    CORRECTED_SETS_FILE: b"recording\tonset\tduration\tlabel\tset",
    CORRECTED_REPETITIONS_FILE: b"recording\tonset\tduration\tlabel\tset",
}


def is_from_report(path: Path, kind: str) -> bool:
    """`kind` is one of the names above. A file of the user's own may have such a name too."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(200).lstrip().startswith(_BEGINNINGS[kind])


def is_corrected(diary: Path) -> bool:
    """Whether it is a diary that corrections have changed."""
    if not is_from_report(diary, DIARY_FILE):
        return False
    with diary.open(encoding="utf-8", errors="replace", newline="") as file:
        return any(row.get("corrected") == "yes" for row in csv.DictReader(file, delimiter="\t"))


def warn_of_lost_corrections(directory: Path) -> None:
    logger.warning(
        f"{directory}: its last diary had your names or corrections, and the new one has none. Run this again with "
        "--corrections and the saved file, before you name or correct any more."
    )


def set_report_aside(directory: Path) -> None:
    if not (names := [name for name in _BEGINNINGS if is_from_report(directory / name, name)]):
        return
    aside, finding = directory / OUTDATED_FOLDER, f"{directory}: the report ({', '.join(names)}) is now out of date"
    try:
        aside.mkdir(exist_ok=True)
        for name in names:
            (directory / name).replace(aside / name)
    except OSError as error:
        logger.warning(f"{finding}, and cannot be moved away: {error.strerror}. Run `actdec report` again.")
    else:
        logger.warning(f"{finding}, and was moved to {aside}. `actdec report` writes it anew, with any corrections.")
