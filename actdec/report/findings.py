"""What the page says of a decoding: the diary, the progress, the doubtful sets and the scores."""

import math
from collections.abc import Sequence
from typing import Any

from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.scoring import markdown as tables
from actdec.decoder.scoring.evaluation import evaluate, pooled
from actdec.decoder.scoring.folds import natural_order
from actdec.frontend.quality.incidents import MENDED
from actdec.report.diary.days import Diary
from actdec.report.diary.sections import diary_sections
from actdec.report.progress.page import progress_data
from actdec.report.timeline import incident_text

_MOST_DOUBTFUL = 25


def findings(
    entries: Sequence[Entry],
    decoding: Decoding,
    diary: Diary | None,
    span_s: tuple[float, float] | None,
    visits: Sequence[str],
) -> dict[str, Any]:
    """The template's values. A page for labelling has no diary, and none of these."""
    if not diary:
        return {"progress": None, "mended": [], **_score_sections((), decoding)}
    return {
        "progress": progress_data(diary, [entry.name for entry in entries], visits),
        **diary_sections(entries, decoding, diary),
        **_finding_sections(entries, decoding, diary, span_s),
        **_score_sections(() if decoding.facts.mean_repetitions else entries, decoding),
    }


def _finding_sections(
    entries: Sequence[Entry], decoding: Decoding, diary: Diary, span_s: tuple[float, float] | None
) -> dict[str, Any]:
    from_s, to_s = span_s or (0, math.inf)
    shown = [
        (entry, each)
        for entry in entries
        for each in diary.corrections.get(entry.name, decoding.with_other(entry.name))
        if from_s < each.end_s and each.onset_s < to_s
    ]
    doubtful = [(entry.name, each) for entry, each in shown if each.confidence is not None and each.group is None]
    return {
        "doubtful": sorted(doubtful, key=lambda pair: pair[1].confidence or 0)[:_MOST_DOUBTFUL],
        "mended": [
            {"subject": entry.subject, "recording": entry.name, "incident": each, "text": incident_text(each)}
            for entry in entries
            for each in (decoding.incidents or {}).get(entry.name, ())
            if each.kind in MENDED
        ],
    }


def _score_sections(entries: Sequence[Entry], decoding: Decoding) -> dict[str, Any]:
    """Of the decoding as it was made: corrections say nothing of how good the model is.

    Discovered groups are not scored, since they have no names to be right or wrong.
    """
    by_subject = evaluate([entry for entry in entries if entry.segments or entry.holds_no_exercise], decoding.segments)
    subjects, total = sorted(by_subject.items(), key=lambda pair: natural_order(pair[0])), pooled(by_subject)
    return {
        "total": total if by_subject else None,
        "subjects": [{"Subject": name, **tables.summary_cells(scores)} for name, scores in subjects],
        "counts": tables.count_rows(tables.counts_by_activity(total), "Exercise"),
        "false_sets": tables.false_set_rows([*subjects, (tables.ALL, total)], "Subject"),
        "false_set_note": tables.false_set_note(total),
    }
