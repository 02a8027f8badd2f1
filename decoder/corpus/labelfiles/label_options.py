"""What a user can tell the label readers. Importing this module loads no heavy library."""

from dataclasses import dataclass
from typing import Any

from actdec.base.options import choice, listed, option

ALL_TIERS = "all"
OUTPUT_FORMATS = ("audacity", "elan", "textgrid", "bids", "ctm", "rttm", "jsonl")


def _renaming(value: Any) -> str:
    old, equals, new = str(value).partition("=")
    if not (old and equals and new):
        raise ValueError(f"got {value!r}; write OLD=NEW.")
    return str(value)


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
