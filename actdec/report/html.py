"""The report: the recordings on their timelines, to label or correct, in one page that holds all it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from actdec.base import progress
from actdec.decoder.corpus.corrections import saved_name
from actdec.decoder.corpus.records import BACKGROUND, OTHER_EXERCISE, Entry, Segment
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.corpus.summary import counted
from actdec.decoder.corpus.table import FORMULA
from actdec.decoder.corpus.unnamed import UNSURE
from actdec.decoder.scoring.folds import natural_order
from actdec.report.command import rebuilding_command
from actdec.report.diary.coverage import total_s
from actdec.report.diary.days import Diary, other_name
from actdec.report.findings import findings
from actdec.report.palette import PALETTE
from actdec.report.templates import rendered, span_in_words
from actdec.report.timeline import Drawing, timeline_data

_SIGNAL_BYTES = 6_000_000  # of all recordings together, before packing; as text they take at most a third more
# Beyond either, signals would be too coarse to be worth the time that it takes to read them.
_MOST_DRAWN_S, _MOST_DRAWN_RECORDINGS = 21 * 86400, 1000


def report_page(
    title: str,
    entries: Sequence[Entry],
    decoding: Decoding | None = None,
    diary: Diary | None = None,
    *,
    shown: Sequence[str] = (),
    span_s: tuple[float, float] | None = None,
    command: Sequence[str] = (),
    visits: Sequence[str] = (),
    may_draw: bool = True,
) -> str:
    """Without a decoding and its diary, the page is for labelling.

    `shown` are patterns of the channels to draw. With `span_s`, only that part of the signal is drawn.
    `command` holds the words after `actdec` that write this page, which then says how to write it with corrections.
    `visits` name the recordings with which other sets are compared, in place of each person's earliest.
    """
    names, decoding = [entry.name for entry in entries], decoding or Decoding({})
    has_signals = not diary or (may_draw and _can_draw([total_s(diary.coverage[name].recorded) for name in names]))
    means = decoding.facts.mean_repetitions
    rejected = _candidates(decoding) if has_signals or means else {}
    decoding = replace(decoding, read_rejected=lambda: rejected)
    references = {entry.name: entry.segments for entry in entries}
    fixed = _labels_in(names, [references, decoding.segments, rejected])  # corrections do not change their colours
    labels = list(dict.fromkeys([*fixed, *_labels_in(names, [diary.corrections if diary else {}])]))
    number = {label: index for index, label in enumerate(labels)}
    drawing = Drawing(shown, _SIGNAL_BYTES // len(entries) if has_signals else 0, span_s)
    timelines = (timeline_data(entry, decoding, diary, number, drawing) for entry in entries)
    recordings = progress.collect(timelines, "Drawing", len(entries))
    length_s = sum(diary.coverage[each["name"]].duration_s if diary else each["last"] for each in recordings)
    found = [decoding.with_other(entry.name) if diary else entry.other for entry in entries]
    has_other = any(each["other"] for each in recordings) or bool(diary and diary.has_other)
    known = {*labels, *(each.label for day in (diary.days if diary else ()) for each in day.exercises)}
    return rendered(
        title=title,
        summary=_summary(names, length_s, decoding, is_decoded=bool(diary)),
        data={
            "labels": labels,
            "fixedCount": len(fixed),
            "knownNames": sorted(known - set(means), key=natural_order),
            "other": {"name": other_name(known), "savedAs": OTHER_EXERCISE} if diary or has_other else None,
            "background": BACKGROUND,
            "unsure": UNSURE,
            "palette": PALETTE,
            "meanRepetitions": {label: np.round(means[label], 3).tolist() for label in labels if label in means},
            "isDecoded": bool(diary),
            "isDiscovered": bool(means),
            "savedName": saved_name(names),
            "formulaPattern": f"^(?:{FORMULA.pattern})",
            "recordings": recordings,
        },
        number=number,
        names={name: index for index, name in enumerate(names)},
        has_signals=has_signals,
        has_other=has_other,
        has_groups=any(each.group or each.label in means for own in found for each in own),
        is_discovered=bool(means),
        command=rebuilding_command(command, saved_name(names)) if command else None,
        rejected_count=sum(len(each["rejected"]) for each in recordings),
        diary=diary,
        **findings(entries, decoding, diary, span_s, visits),
    )


def _candidates(decoding: Decoding) -> dict[str, list[Segment]]:
    """The rejected ones. Those of `discover` have no name, and belong to no group."""
    nameless = {OTHER_EXERCISE} - set(decoding.facts.labels)
    return {
        name: [replace(each, group=0) if each.label in nameless else each for each in own]
        for name, own in decoding.read_rejected().items()
    }


def _labels_in(names: Sequence[str], tracks: Sequence[Mapping[str, Sequence[Segment]]]) -> list[str]:
    """Of those recordings' segments in each track. Other exercise has a group and no label."""
    labels = {each.label for track in tracks for name in names for each in track.get(name, ()) if each.group is None}
    return sorted(labels - {BACKGROUND}, key=natural_order)


def _summary(names: Sequence[str], length_s: float, decoding: Decoding, *, is_decoded: bool) -> str:
    parts = [counted(len(names), "recording"), span_in_words(length_s)]
    found = [each for name in names for each in decoding.segments.get(name, ())]
    if decoding.facts.mean_repetitions:
        parts.append(f"{counted(len(found), 'set')} in {counted(len({each.label for each in found}), 'group')}")
    elif is_decoded:
        parts.append(counted(len(found), "segment"))
    if other_count := sum(len(decoding.other.get(name, ())) for name in names):
        parts.append(f"{counted(other_count, 'set')} of other exercise")
    return ", ".join(parts)


def _can_draw(recorded_s: Sequence[float]) -> bool:
    return len(recorded_s) == 1 or (len(recorded_s) <= _MOST_DRAWN_RECORDINGS and sum(recorded_s) <= _MOST_DRAWN_S)
