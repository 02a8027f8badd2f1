"""The sets that several recordings hold of one time, each counted once and whole."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from actdec.decoder.corpus.sets import LONGEST_PAUSE_S
from actdec.report.diary.coverage import Span
from actdec.report.diary.done import DoneSet

_ROUNDING_S = 0.01
_SEAM_S = 2.0  # by which the halves of a set may lie apart, since a set is found badly at a file's very end


def counted_once(sets: Iterable[DoneSet], recorded: Mapping[str, Sequence[Span]]) -> list[DoneSet]:
    """The times of the sets, and those at which each recording has samples, are on one clock."""
    told = (each for accounts in _accounts(sets) for each in _one_account(accounts, recorded))
    joined: list[DoneSet] = []
    last_recording = None
    for each in sorted(told, key=lambda each: each.onset_s):
        if joined and each.recording != last_recording and _goes_on(joined[-1], each):
            joined[-1] = joined[-1].followed_by(each)
        else:
            joined.append(each)
        last_recording = each.recording
    return joined


def _accounts(sets: Iterable[DoneSet]) -> Iterator[list[list[DoneSet]]]:
    """For each bout of exercise, the sets that each recording has of it, the earliest first."""
    bouts: list[dict[str, list[DoneSet]]] = []
    going: list[tuple[DoneSet, dict[str, list[DoneSet]]]] = []
    for each in sorted(sets, key=lambda each: each.onset_s):
        going = [(earlier, bout) for earlier, bout in going if earlier.end_s > each.onset_s]
        bout = next((bout for earlier, bout in reversed(going) if _coincide(earlier, each)), None)
        if bout is None:
            bouts.append(bout := defaultdict[str, list[DoneSet]](list))
        bout[each.recording].append(each)
        going.append((each, bout))
    return (list(bout.values()) for bout in bouts)


def _coincide(earlier: DoneSet, later: DoneSet) -> bool:
    """Nobody does two exercises at once, so sets that share most of their time are one, whatever their names."""
    shared_s = min(earlier.end_s, later.end_s) - later.onset_s
    shorter_s = min(each.end_s - each.onset_s for each in (earlier, later))
    return earlier.recording != later.recording and (earlier.is_like(later) or shared_s > shorter_s / 2)


def _one_account(accounts: list[list[DoneSet]], recorded: Mapping[str, Sequence[Span]]) -> list[DoneSet]:
    """That of a recording which holds the whole bout, or else one that is spliced."""
    if len(accounts) == 1:
        return accounts[0]
    from_s, to_s = accounts[0][0].onset_s + _ROUNDING_S, max(own[-1].end_s for own in accounts) - _ROUNDING_S
    if whole := [own for own in accounts if any(a <= from_s and to_s <= b for a, b in recorded[own[0].recording])]:
        return max(whole, key=lambda own: (_is_marked(own), sum(each.duration_s for each in own)))
    told = accounts[0]
    for later in accounts[1:]:
        if not told or later[-1].end_s > told[-1].end_s or _is_marked(later) > _is_marked(told):
            cut_s = _cut_s(told, later) if told else -math.inf
            parts = [each.within(-math.inf, cut_s) for each in told] + [each.within(cut_s, math.inf) for each in later]
            told = list(filter(None, parts))
    return told


def _cut_s(earlier: Sequence[DoneSet], later: Sequence[DoneSet]) -> float:
    """Between two repetitions, and far from the files' ends, where half a one may have been counted or lost."""
    from_s, to_s = later[0].onset_s, earlier[-1].end_s
    if _is_marked(earlier) != _is_marked(later):
        return to_s if _is_marked(earlier) else from_s
    middle_s = (from_s + to_s) / 2
    onsets_s = (onset_s for each in earlier for onset_s, _ in each.repetitions if onset_s >= from_s)
    return min(onsets_s, key=lambda onset_s: abs(onset_s - middle_s), default=middle_s)


def _is_marked(sets: Iterable[DoneSet]) -> bool:
    return any(each.is_marked for each in sets)


def _goes_on(earlier: DoneSet, later: DoneSet) -> bool:
    """Whether they would be one set if they lay in one file."""
    may_pause = later.repetitions and later.group is None and not _is_marked([earlier, later])
    return earlier.is_like(later) and later.onset_s - earlier.end_s <= (LONGEST_PAUSE_S if may_pause else _SEAM_S)
