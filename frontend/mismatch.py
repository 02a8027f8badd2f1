"""Names what is wrong with channels that are unlike a reference: dead, swapped, reversed, or in other units."""

from collections.abc import Sequence

import numpy as np

from actdec.frontend.profile import Profile, ProfileSums, Reference

_LEAST_SEEN_S, _LEAST_MOVING_S = 20.0, 6.0
_DEAD_RATIO, _UNITS_RATIO = 1e-4, 4.0
_FAR, _OTHER_LEVEL = 5.0, 3.5  # deviations
_ALIKE = 0.7  # a mean of squared deviations
_REVERSAL_ODDS = 12.0  # a log likelihood ratio


def find_mismatches(reference: Reference, sums: ProfileSums, channels: Sequence[str]) -> list[str]:
    """A sentence for each finding."""
    if sums.seen_s < _LEAST_SEEN_S:
        return []
    if sums.moving_s < _LEAST_MOVING_S / 10:
        return ["the signal hardly moves. If the wearer exercised, check its units, and see --scale"]
    if sums.moving_s < _LEAST_MOVING_S:
        return []
    own, usual, deviation = sums.profile(), reference.usual, reference.deviation
    # [i, j]: how far channel i is from what channel j should be
    levels = (own.level[:, None] - usual.level) / deviation.level
    spreads = (own.log_spread[:, None] - usual.log_spread) / deviation.log_spread
    distances, ratios = levels**2 + spreads**2, np.exp(own.log_spread - usual.log_spread)
    as_they_are, exchanged = np.add.outer(*[np.diag(distances)] * 2), distances + distances.T
    reversal_odds = _reversal_odds(own, reference)
    findings, settled = [], set(np.flatnonzero(reference.variances == 0))
    if len(reference.seen):  # one exercise by itself can be far from the usual, and yet just like a training recording
        gaps = (((reference.seen - [own.level, own.log_spread]) / [deviation.level, deviation.log_spread]) ** 2).sum(
            axis=1
        )
        nearest = gaps.sum(axis=1).argmin()
        if gaps[nearest].mean() < _ALIKE:
            is_alike = (gaps[nearest] < _FAR) & (np.diag(distances) > _FAR)
            settled |= set(np.flatnonzero(is_alike))
    for i in np.argsort(-np.diag(distances)):
        name, j = repr(channels[i]), exchanged[i].argmin()
        if i in settled:
            continue
        if ratios[i] < _DEAD_RATIO:
            findings.append(f"channel {name} looks dead")
        elif j not in settled and distances[j, j] > _FAR and as_they_are[i, j] > max(_FAR**2, 4 * exchanged[i, j]):
            findings.append(f"channels {name} and {channels[j]!r} look swapped")
            settled.add(j)
        elif abs(np.log(ratios[i])) > np.log(_UNITS_RATIO) and abs(spreads[i, i]) > _FAR - 1:
            findings.append(
                f"channel {name} varies {ratios[i]:.2g} times as much as usual: other units, or a faulty sensor"
            )
        elif reversal_odds[i] > _REVERSAL_ODDS:
            findings.append(f"channel {name} looks reversed")
        elif abs(levels[i, i]) > _OTHER_LEVEL:
            findings.append(
                f"channel {name} lies around {own.level[i]:.4g}, not {usual.level[i]:.4g}: reversed, tilted or offset"
            )
        settled.add(i)
    return findings


def _reversal_odds(own: Profile, reference: Reference) -> np.ndarray:
    """How much better each channel fits with the other sign: by its correlations, and by its level."""
    usual, deviation = reference.usual, reference.deviation
    gains = -2 * own.correlation * usual.correlation / deviation.correlation**2
    np.fill_diagonal(gains, 0)
    by_level = -2 * own.level * usual.level / deviation.level**2
    # Counts from an ADC are not mirrored around zero, so a level that stays speaks only weakly against a reversal.
    return gains.sum(axis=1) / 2 + np.maximum(by_level, -_FAR)
