"""Scores as Markdown tables, padded so that they also read well in a terminal."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.scoring.evaluation import pooled
from actdec.decoder.scoring.folds import natural_order
from actdec.decoder.scoring.measures import CountErrors, Tally

ALL = "All"
# An underscore inside a word is plain text to Markdown already, and SIT_TO_STAND reads better without backslashes.
_MARKUP = re.compile(r"[\\`*|<>\[\]&~$]|(?<![^\W_])_|_(?![^\W_])")


def score_tables(by_subject: Mapping[str, Tally], *, trials: bool = False) -> str:
    """Every table, from the details to the summary, which a terminal thus leaves in view."""
    total = pooled(by_subject)
    subjects = {subject: by_subject[subject] for subject in sorted(by_subject, key=natural_order)}
    sections = {
        "Confusion (rows: reference, columns: decoded)": confusion_table(total),
        "By activity": activity_table(total, trials=trials),
        "By subject": summary_table(subjects, "Subject", trials=trials),
        "Counts of the hits": "" if trials else count_table(counts_by_activity(total), "Activity"),
        "False sets": "" if trials else false_set_table([*subjects.items(), (ALL, total)], "Subject"),
        "Summary": summary_table({str(len(subjects)): total}, "Subjects", trials=trials),
    }
    if sections["False sets"] and total.events.reference:
        sections["False sets"] += f"\n\n{false_set_note(total)}"
    return "\n\n".join(f"### {title}\n\n{table}" for title, table in sections.items() if table)


def summary_table(tallies: Mapping[str, Tally], heading: str, *, trials: bool = False) -> str:
    """One row for each named tally: subjects, folds or systems."""
    rows = [{heading: name, **summary_cells(scores, trials=trials)} for name, scores in tallies.items()]
    return markdown_table(list(rows[0]) if rows else [heading], [list(row.values()) for row in rows])


def summary_cells(scores: Tally, *, trials: bool = False) -> dict[str, object]:
    if trials:
        return {"Accuracy": percent(scores.accuracy), "Trials": scores.events.reference, "Correct": scores.hits}
    return {
        "Event F1": decimal(scores.event_f1),
        "Frame F1": decimal(scores.frame_f1),
        "Hits": scores.hits,
        "Substitutions": scores.substitutions,
        "Deletions": scores.deletions,
        "Insertions": scores.insertions,
        "Boundary error (s)": decimal(scores.boundary_error_s),
    }


def counts_by_activity(scores: Tally) -> list[tuple[str, CountErrors]]:
    return [*((label, scores.counts_of(label)) for label in scores.activities), (ALL, scores.counts)]


def count_table(rows: Iterable[tuple[str, CountErrors]], heading: str) -> str:
    """Empty if nothing was counted."""
    return table_of(count_rows(rows, heading))


def count_rows(rows: Iterable[tuple[str, CountErrors]], heading: str) -> list[dict[str, object]]:
    return [
        {
            heading: name,
            "Counted hits": errors.sets,
            "Exact": percent(errors.share_within(0)),
            "Within one": percent(errors.share_within(1)),
            "Mean error": f"{errors.mean:.2f}",
        }
        for name, errors in rows
        if errors.sets
    ]


def false_set_table(rows: Iterable[tuple[str, Tally]], heading: str) -> str:
    """Empty if no recording is known to hold no exercise."""
    return table_of(false_set_rows(rows, heading))


def false_set_rows(rows: Iterable[tuple[str, Tally]], heading: str) -> list[dict[str, object]]:
    return [
        {
            heading: name,
            "Hours with no exercise": f"{scores.no_exercise_s / 3600:.2f}",
            "False sets": scores.false_sets,
            "False sets an hour": decimal(scores.false_sets_per_hour),
        }
        for name, scores in rows
        if scores.no_exercise_s
    ]


def false_set_note(scores: Tally) -> str:
    f1 = decimal(scores.event_f1_with_exercise)
    return f"False sets also count as insertions. In the recordings with exercise alone, event F1 is {f1}."


def table_of(rows: Sequence[Mapping[str, object]]) -> str:
    return markdown_table(list(rows[0]), [list(row.values()) for row in rows]) if rows else ""


def activity_table(scores: Tally, *, trials: bool = False) -> str:
    rows: list[list[object]] = []
    for label in scores.activities:
        events = scores.events_of(label)
        rates = [percent(events.recall), percent(events.precision), decimal(events.f1)]
        frame_f1 = [] if trials else [decimal(scores.time_of(label).f1)]
        rows.append([label, events.reference, events.decoded, *rates, *frame_f1])
    if trials:
        return markdown_table(["Activity", "Trials", "Decoded", "Accuracy", "Precision", "F1"], rows)
    if (background := scores.time_of(BACKGROUND)).reference:
        rows.append([BACKGROUND, "", "", "", "", "", decimal(background.f1)])
    return markdown_table(["Activity", "Reference", "Decoded", "Recall", "Precision", "Event F1", "Frame F1"], rows)


def confusion_table(scores: Tally) -> str:
    """Events. The columns go by the rows' numbers, so that twenty activities still fit on a screen."""
    numbers = {label: str(number) for number, label in enumerate(scores.activities, 1)}
    rows = {label: f"{number} {label}" for label, number in numbers.items()}
    rows |= {BACKGROUND: "inserted"} if scores.insertions else {}
    columns = numbers | ({BACKGROUND: "deleted"} if scores.deletions else {})
    return markdown_table(
        ["Reference", *columns.values()],
        [[name, *(scores.event_confusion.get((true, found), ".") for found in columns)] for true, name in rows.items()],
    )


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first column is aligned left, the others right. No cell is taken for markup."""
    cells = [[as_text(cell) for cell in row] for row in (header, *rows)]
    first, *others = (max(2, *map(len, column)) for column in zip(*cells, strict=True))
    cells.insert(1, [":".ljust(first, "-"), *(":".rjust(width, "-") for width in others)])
    padded = ([row[0].ljust(first), *map(str.rjust, row[1:], others)] for row in cells)
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def as_text(value: object) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(str(value)))


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def decimal(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.3f}"


def percent(share: float) -> str:
    return "-" if math.isnan(share) else f"{share:.1%}"
