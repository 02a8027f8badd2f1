"""What a user can tell the label readers. Importing this module loads no heavy library."""

import unicodedata
from dataclasses import dataclass
from typing import Any

from actdec.base.names import folded
from actdec.base.options import choice, listed, option

ALL_TIERS = "all"
OUTPUT_FORMATS = ("audacity", "elan", "textgrid", "bids", "ctm", "rttm", "jsonl")
LOG_ROLES = (
    *("exercise", "sets", "repetitions", "hold", "duration", "range", "set", "most", "total", "frequency", "done"),
    *("subject", "recording", "date", "day", "week", "from", "until", "rest", "ignore"),
)
_OTHER_NAMES = {"label": "exercise", "reps": "repetitions", "patient": "subject", "weekday": "day"}


def _renaming(value: Any) -> str:
    old, equals, new = str(value).partition("=")
    if not (old and equals and new):
        raise ValueError(f"got {value!r}; write OLD=NEW.")
    return str(value)


def _role_and_column(value: Any) -> str:
    role, equals, column = (part.strip() for part in str(value).partition("="))
    if not (equals and column):
        raise ValueError(f"got {value!r}; write ROLE=COLUMN, as in sets=Rounds.")
    return f"{choice(*LOG_ROLES)(_OTHER_NAMES.get(role.lower(), role))}={column}"


def plain_label(label: str) -> str:
    """In one spelling of its accents and blanks."""
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Zs", "Zl", "Zp") else c for c in unicodedata.normalize("NFC", label)
    ).strip()


@dataclass(frozen=True)
class LabelOptions:
    tier: tuple[str, ...] | None = option(
        None, listed(), "A,B", f"the tiers to read, or {ALL_TIERS}; in BORIS, the subjects"
    )
    label_column: str | None = option(
        None, str, "COLUMN", "the column with the labels, in a table or in the signal file"
    )
    label_unit: str | None = option(
        None, choice("s", "ms", "samples", "clock"), "UNIT", "of the labels' times: s, ms, samples (from 0) or clock"
    )
    rename: tuple[str, ...] = option(
        (), listed(_renaming), "OLD=NEW,...", "other names for labels; NEW may be background"
    )
    spellings: str | None = option(
        None, choice("merge", "keep"), "HOW", "merge or keep labels that differ only in case or spacing"
    )
    overlaps: str | None = option(None, choice("trim"), "HOW", "trim: where labels overlap, the later one wins")
    outside: str | None = option(None, choice("drop"), "HOW", "drop: leave out labels that lie outside the recording")
    log_columns: tuple[str, ...] = option(
        (),
        listed(_role_and_column),
        "ROLE=COLUMN,...",
        f"what the columns of a log or a prescription mean, by title or number; the roles are {', '.join(LOG_ROLES)}",
    )
    log_sheet: str | None = option(None, str, "NAME", "the one sheet to read of a log's or a prescription's workbook")

    @property
    def column_roles(self) -> dict[str, str]:
        """By folded title, or by number."""
        pairs = (pair.partition("=") for pair in self.log_columns)
        labels = {folded(self.label_column): "exercise"} if self.label_column else {}
        return labels | {folded(column): role for role, _, column in pairs}

    def renamed(self, label: str) -> str:
        """The label under its new name, if it has one."""
        label, pairs = plain_label(label), (pair.partition("=") for pair in reversed(self.rename))
        return next((new.strip() for old, _, new in pairs if plain_label(old) == label), label)
