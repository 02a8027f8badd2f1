"""The Bland-Altman plot of decoded counts against the reference's."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from actdec.decoder.corpus.summary import counted
from actdec.decoder.scoring.agreement import count_agreement
from actdec.decoder.scoring.agreement_tables import estimate_text
from actdec.decoder.scoring.paired_sets import MISNAMED, MISSED, PairedSet
from actdec.report.figures import STYLE

_AREA_OF_ONE_SET, _LARGEST_AREA = 14, 500  # in square points
_DOTS: dict[str, Any] = {"color": "#0072b2", "alpha": 0.6, "lw": 0}


@mpl.rc_context(STYLE)
def bland_altman(sets: Sequence[PairedSet]) -> Figure:
    """Counts are whole numbers, so many sets fall on one spot. A dot's area grows with their number."""
    pairs, agreement = [each for each in sets if each.is_counted], count_agreement(sets)
    reference, decoded = np.array([(each.reference_repetitions, each.decoded_repetitions) for each in pairs]).T
    spots = [(reference + decoded) / 2, decoded - reference]
    (means, differences), sizes = np.unique(spots, axis=1, return_counts=True)

    figure = Figure((6.5, 4.4), layout="constrained")
    axes = figure.subplots()
    growth = min(1.0, math.log(_LARGEST_AREA / _AREA_OF_ONE_SET, max(sizes.max(), 2)))
    axes.scatter(means, differences, s=_AREA_OF_ONE_SET * sizes**growth, zorder=3, **_DOTS)
    for name, estimate, dashes in (
        ("Upper limit", agreement.upper_limit, "--"),
        ("Bias", agreement.bias, "-"),
        ("Lower limit", agreement.lower_limit, "--"),
    ):
        axes.axhline(estimate.value, color="black", ls=dashes, lw=0.9, label=f"{name} {estimate_text(estimate)}")
        if not math.isnan(estimate.low):
            axes.axhspan(estimate.low, estimate.high, color="black", alpha=0.08, lw=0)
    for size in sorted({1, round(math.sqrt(sizes.max())), int(sizes.max())}):
        axes.scatter([], [], s=_AREA_OF_ONE_SET * size**growth, label=counted(size, "set"), **_DOTS)

    axes.set(xlabel="Mean of the two counts (repetitions)", ylabel="Decoded less reference (repetitions)")
    axes.margins(0.08)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    missed, misnamed = (sum(each.outcome == outcome for each in sets) for outcome in (MISSED, MISNAMED))
    subjects = counted(len({each.subject for each in pairs}), "subject")
    axes.set_title(
        f"{counted(len(pairs), 'set')} of {subjects}. Not shown: {missed} missed, {misnamed} misnamed.", size=9
    )
    figure.legend(loc="outside lower center", ncols=2, labelspacing=1.2)
    return figure
