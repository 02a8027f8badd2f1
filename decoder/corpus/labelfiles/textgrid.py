"""Praat's TextGrid. Its long and short forms are the same series of numbers and strings, with or without names."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.labelfiles.elan import TIER
from actdec.decoder.corpus.labelfiles.marks import Mark
from actdec.decoder.corpus.records import Segment

_CHRONOLOGICAL = "chronological TextGrid"  # its tiers come first, and then all their intervals, by time
_TOKEN = re.compile(r'"((?:[^"]|"")*)"|![^\n]*|\[\s*\d*\s*\]|(?<![\w.])(-?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?)')


def is_textgrid(text: str) -> bool:
    return "ooTextFile" in text[:200] or _CHRONOLOGICAL in text[:200]


def read_marks(path: Path, text: str) -> list[Mark]:
    """Empty intervals only fill the gaps."""
    tokens, marks, line = _tokens(text), [], 1

    def take(kind: type) -> str:
        nonlocal line
        line, found, value = next(tokens)
        if found is not kind:
            raise ValueError
        return value

    def take_interval(tier_class: str, tier: str) -> None:
        start_s, place = float(take(float)), f"{path}, line {line}"
        end_s = float(take(float)) if tier_class == "IntervalTier" else start_s
        if label := take(str).strip():
            marks.append(Mark(start_s, end_s, label, place, tier))

    try:
        if _CHRONOLOGICAL in take(str):
            *_, tier_count = (take(float) for _ in range(3))
            tiers = [[take(kind) for kind in (str, str, float, float)][:2] for _ in range(int(tier_count))]
            for _, _, number in tokens:
                take_interval(*tiers[int(number) - 1])
            return marks
        *_, tier_count = (take(kind) for kind in (str, float, float, float))
        for _ in range(int(tier_count)):
            tier_class, tier, _, _, count = (take(kind) for kind in (str, str, float, float, float))
            for _ in range(int(count)):
                take_interval(tier_class, tier)
    except (ValueError, IndexError, StopIteration, RuntimeError):
        raise ActdecError(
            f"{path}, line {line}: the TextGrid is damaged or cut off here. Save it again as a text file."
        ) from None
    return marks


def _tokens(text: str) -> Iterator[tuple[int, type, str]]:
    line, position = 1, 0
    for token in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, token.start()), token.start()
        if token[1] is not None:
            yield line, str, token[1].replace('""', '"')
        elif token[2]:
            yield line, float, token[2].replace(",", ".")


def format_segments(segments: Sequence[Segment], duration_s: float) -> str:
    intervals, now_s = [], 0.0
    for segment in segments:
        onset_s, end_s = max(now_s, round(segment.onset_s, 4)), round(segment.end_s, 4)
        if onset_s > now_s:
            intervals.append((now_s, onset_s, ""))
        intervals.append((onset_s, end_s, segment.label.replace('"', '""')))
        now_s = end_s
    end_s = max(now_s, round(duration_s, 4)) or 1.0
    if end_s > now_s:
        intervals.append((now_s, end_s, ""))
    lines = [
        'File type = "ooTextFile"',
        'Object class = "TextGrid"',
        "",
        "xmin = 0",
        f"xmax = {end_s}",
        "tiers? <exists>",
        "size = 1",
        "item []:",
        "    item [1]:",
        '        class = "IntervalTier"',
        f'        name = "{TIER}"',
        "        xmin = 0",
        f"        xmax = {end_s}",
        f"        intervals: size = {len(intervals)}",
    ]
    for number, (start_s, stop_s, label) in enumerate(intervals, start=1):
        fields = (f"xmin = {start_s}", f"xmax = {stop_s}", f'text = "{label}"')
        lines += [f"        intervals [{number}]:", *(f"            {field}" for field in fields)]
    return "\n".join(lines) + "\n"
