"""The agreement of counts, for each activity and for all, as Markdown and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from actdec.decoder.scoring.agreement import Estimate, count_agreement
from actdec.decoder.scoring.evaluation import plain_number
from actdec.decoder.scoring.markdown import ALL, table_of
from actdec.decoder.scoring.paired_sets import MISNAMED, MISSED, PairedSet

_MEANING = """\
Bias and limits of agreement are in repetitions, decoded less reference. They and the ICC are of the pairs, which are
the hits that have a count on both sides, so they leave out the missed and the misnamed sets."""
_WITH_INTERVALS = "In brackets is the 95% interval, from drawing the subjects again."
_NO_INTERVALS = "A single subject gives no interval."


def agreement_section(sets: Sequence[PairedSet]) -> str:
    rows = [_row(name, own) for name, own in (*_by_activity(sets).items(), (ALL, sets))]
    note = _WITH_INTERVALS if _amounts(sets)["subjects"] > 1 else _NO_INTERVALS
    return f"### Agreement of counts\n\n{table_of(rows)}\n\n{_MEANING}\n{note}"


def plain_agreement(sets: Sequence[PairedSet]) -> dict[str, Any]:
    return {
        **_plain(sets),
        "activities": {label: _plain(own) for label, own in _by_activity(sets).items()},
        "paired_sets": [each._asdict() for each in sets],
    }


def estimate_text(estimate: Estimate, form: str = "+z.2f") -> str:
    value, low, high = (format(number, form) for number in estimate)
    if math.isnan(estimate.value):
        return "-"
    return value if math.isnan(estimate.low) else f"{value} ({low} to {high})"


def _by_activity(sets: Sequence[PairedSet]) -> dict[str, list[PairedSet]]:
    return {label: [each for each in sets if each.label == label] for label in sorted({each.label for each in sets})}


def _amounts(sets: Sequence[PairedSet]) -> dict[str, int]:
    return {
        "sets": len(sets),
        "missed": sum(each.outcome == MISSED for each in sets),
        "misnamed": sum(each.outcome == MISNAMED for each in sets),
        "pairs": sum(each.is_counted for each in sets),
        "subjects": len({each.subject for each in sets if each.is_counted}),
    }


def _row(name: str, sets: Sequence[PairedSet]) -> dict[str, object]:
    agreement = count_agreement(sets)
    return {
        "Activity": name,
        **{title.capitalize(): amount for title, amount in _amounts(sets).items()},
        "Bias": estimate_text(agreement.bias),
        "Lower limit": estimate_text(agreement.lower_limit),
        "Upper limit": estimate_text(agreement.upper_limit),
        "ICC(2,1)": estimate_text(agreement.icc, "z.3f"),
    }


def _plain(sets: Sequence[PairedSet]) -> dict[str, Any]:
    return _amounts(sets) | {
        name: {part: plain_number(number) for part, number in estimate._asdict().items()}
        for name, estimate in count_agreement(sets)._asdict().items()
    }
