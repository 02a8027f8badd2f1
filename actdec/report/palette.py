"""Colours that stay apart in colour-blind vision. Beyond eight, a pattern tells activities apart."""

from collections.abc import Sequence

# Okabe and Ito's, with grey for their black, which would hide the text.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")
_PATTERNS = ("", "///", "...", "\\\\\\")
PALETTE = [(colour, pattern) for pattern in _PATTERNS for colour in _COLOURS]


def styles(labels: Sequence[str]) -> dict[str, tuple[str, str]]:
    """For each label, a colour and a hatch."""
    return {label: PALETTE[index % len(PALETTE)] for index, label in enumerate(labels)}
