"""What the seconds around a frame are like as a whole, whatever the phase of a movement in them."""

import numpy as np

from actdec.base.compiled import kernel

PARTS = 6  # of a span, each of which has its own mean
_MOST_FRAMES_OF_PART = 6  # that are looked at
_PARTNERS = 2  # of each channel, which are the next ones: so the axes of a sensor meet
_LEAST_VARIANCE = 1e-3  # keeps the log of a still channel finite


def span_width(frame_width: int, channel_count: int) -> int:
    return PARTS * frame_width + (2 + _PARTNERS) * channel_count


def span_measures(padded: np.ndarray, rows: np.ndarray, reach: int, channel_count: int) -> np.ndarray:
    """Over `reach` frames on either side of each row: every dimension's mean in each part; then for each channel the
    log of its deviation, the log of how quickly it changes, and its correlations with the next channels.
    """
    count = PARTS * int(np.clip(2 * reach // PARTS, 1, _MOST_FRAMES_OF_PART))
    offsets = np.linspace(-reach, reach - 1, count).round().astype(int).reshape(PARTS, -1)
    measures = np.zeros((len(rows), span_width(padded.shape[1], channel_count)), np.float32)
    _measure(np.ascontiguousarray(padded, np.float32), rows, offsets, channel_count, measures)
    return measures


@kernel
def _measure(padded: np.ndarray, rows: np.ndarray, offsets: np.ndarray, count: int, out: np.ndarray) -> None:
    """Each row is summed afresh: a running sum would round differently for each way of cutting the stream."""
    width, share = padded.shape[1], np.float32(1 / offsets.size)
    means, changes, products = np.empty(count), np.empty(count), np.empty((1 + _PARTNERS, count))
    for number, row in enumerate(rows):
        means[:], changes[:], products[:] = 0.0, 0.0, 0.0
        for part in range(PARTS):
            own = out[number, part * width :]
            for offset in offsets[part]:
                frame, following = padded[row + offset], padded[row + offset + 1]
                for d in range(width):
                    own[d] += PARTS * share * frame[d]
                for c in range(count):
                    means[c] += share * frame[c]
                    changes[c] += (following[c] - frame[c]) ** 2
                for distance in range(1 + _PARTNERS):
                    for c in range(count - distance):
                        products[distance, c] += frame[c] * frame[c + distance]
        own = out[number, PARTS * width :]
        for c in range(count):
            products[0, c] = max(share * products[0, c] - means[c] ** 2, 0.0) + _LEAST_VARIANCE
            own[c] = np.log(products[0, c]) / 2 + 1
            own[count + c] = np.log((share * changes[c] + _LEAST_VARIANCE) / products[0, c]) / 2 + 1
        for distance in range(1, 1 + _PARTNERS):
            for c in range(count - distance):
                covariance = share * products[distance, c] - means[c] * means[c + distance]
                own[(1 + distance) * count + c] = covariance / np.sqrt(products[0, c] * products[0, c + distance])
