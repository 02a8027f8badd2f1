"""The reference above the decoded segments, as text."""

import string
import textwrap
from collections.abc import Mapping, Sequence
from itertools import chain, repeat

from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.scoring.markdown import printable

_MARGIN = len("  reference ")


def text_timeline(entries: Sequence[Entry], decoded: Mapping[str, Sequence[Segment]], width: int = 100) -> str:
    """A letter an activity, and a capital where a segment begins, so that two in a row show as two."""
    tracks = [{"reference": entry.segments, "decoded": decoded.get(entry.name, ())} for entry in entries]
    labels = sorted({each.label for pair in tracks for track in pair.values() for each in track} - {BACKGROUND})
    letters = dict(zip(labels, chain(string.ascii_lowercase, repeat("?")), strict=False))
    lines = []
    for entry, pair in zip(entries, tracks, strict=True):
        duration_s = entry.recording.measure_duration_s()
        lines.append(printable(f"{entry.name} (subject {entry.subject}, {duration_s:.0f} s)"))
        for name, track in pair.items():
            lines.append(f"  {name}".ljust(_MARGIN) + _draw(track, letters, duration_s, max(width - _MARGIN, 10)))
    legend = [f"{letter.upper()}={printable(label)}" for label, letter in letters.items()] + [f".={BACKGROUND}"]
    return "\n".join([*lines, "", textwrap.fill("  ".join(legend), width, break_on_hyphens=False)])


def _draw(segments: Sequence[Segment], letters: Mapping[str, str], duration_s: float, columns: int) -> str:
    cells = ["."] * columns
    for segment in segments:
        if segment.label != BACKGROUND and segment.onset_s < duration_s:
            first = min(round(segment.onset_s / duration_s * columns), columns - 1)
            length = max(1, min(round(segment.end_s / duration_s * columns), columns) - first)
            cells[first : first + length] = (letters[segment.label] * length).capitalize()
    return "".join(cells)
