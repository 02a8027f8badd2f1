"""One state's mixture, re-estimated from the frames aligned to it and grown by splitting."""

import numpy as np

from actdec.decoder.model.mixtures import Mixtures

FRAMES_PER_GAUSSIAN = 20  # a state gets no more Gaussians than it has so many frames for
_LEAST_OCCUPANCY = 5.0  # a Gaussian with fewer frames is dropped
_PRIOR_FRAMES = 2.0  # a variance leans towards 1 as if it had so many such frames, which matters only to rare states
_AXIS_FRAMES = 1000  # a split needs only a rough main axis
_AXIS_ROUNDS = 4  # of power iteration, likewise


def expand(frames: np.ndarray) -> np.ndarray:
    """[x, x², 1]: both a Gaussian's log density and its statistics are linear in it."""
    return np.concatenate([frames, frames * frames, np.ones((len(frames), 1), np.float32)], axis=1)


def update_mixture(previous: Mixtures | None, expanded: np.ndarray, wanted: int, variance_floor: float) -> Mixtures:
    """One EM step, after splitting the heaviest Gaussians until there are `wanted`."""
    shares = np.ones((1, len(expanded)), np.float32)
    if previous is not None and len(previous.weights) > 1:
        shares = previous.coefficients @ expanded.T
        shares -= shares.max(axis=0)
        np.exp2(np.maximum(shares, -60, out=shares), out=shares)  # any lower, and denormal numbers slow the product
        shares /= shares.sum(axis=0)
    dimensions = expanded.shape[1] // 2
    for _ in range(min(wanted, len(expanded) // FRAMES_PER_GAUSSIAN) - len(shares)):
        heaviest = shares.sum(axis=1).argmax()
        upper = shares[heaviest] * _upper_half(expanded[:, :dimensions], shares[heaviest])
        shares[heaviest] -= upper
        shares = np.vstack([shares, upper])
    sums = (shares @ expanded).astype(float)
    sums = sums[sums[:, -1] >= min(_LEAST_OCCUPANCY, sums[:, -1].max())]
    occupancies = sums[:, -1:]
    means = sums[:, :dimensions] / occupancies
    scatter = np.maximum(sums[:, dimensions:-1] - occupancies * means**2, 0.0)
    variances = np.maximum((scatter + _PRIOR_FRAMES) / (occupancies + _PRIOR_FRAMES), variance_floor)
    return Mixtures(np.array([len(sums)]), occupancies[:, 0] / occupancies.sum(), means, variances)


def merged(mixture: Mixtures, frame_count: int, price: float) -> Mixtures:
    """Join the closest Gaussians while that loses less likelihood than `price` times the BIC's for one Gaussian."""
    weights, means, variances = mixture.weights, mixture.means, mixture.variances
    allowed_loss = price * (2 * means.shape[1] + 1) / 2 * np.log(max(frame_count, 2)) / max(frame_count, 1)
    while len(weights) > 1:
        i, j = np.triu_indices(len(weights), 1)
        joint = weights[i] + weights[j]
        share = (weights[i] / joint)[:, None]
        spread = share * variances[i] + (1 - share) * variances[j] + share * (1 - share) * (means[i] - means[j]) ** 2
        own = weights * (np.log(variances).sum(axis=1) / 2 - np.log(weights))
        losses = joint * (np.log(spread).sum(axis=1) / 2 - np.log(joint)) - own[i] - own[j]
        if losses[best := losses.argmin()] > allowed_loss:
            break
        pair, mean = [i[best], j[best]], (share * means[i] + (1 - share) * means[j])[best]
        weights = np.append(np.delete(weights, pair), joint[best])
        means = np.vstack([np.delete(means, pair, axis=0), mean])
        variances = np.vstack([np.delete(variances, pair, axis=0), spread[best]])
    return Mixtures(np.array([len(weights)]), weights, means, variances)


def _upper_half(frames: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Which frames lie above the Gaussian's mean along its widest axis. EM parts such halves faster than twins."""
    step = -(-len(frames) // _AXIS_FRAMES)
    sample, weights = frames[::step], shares[::step]
    mean = weights @ sample / weights.sum()
    centred = (sample - mean) * np.sqrt(weights)[:, None]
    axis = centred[np.abs(centred).sum(axis=1).argmax()]
    for _ in range(_AXIS_ROUNDS):
        axis = (centred @ axis) @ centred
        axis /= np.abs(axis).max() + np.float32(1e-20)
    return frames @ axis > mean @ axis
