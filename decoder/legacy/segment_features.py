"""The segment features by which the second pass judges a candidate: its levels, course and rhythm, and its coupling.

A frame has a dimension for each measure (such as the mean, then the spread) of each channel. The features are one
record for each dimension, one for each channel, one for each measure and one for the whole, laid end to end as
declared below. They are then taken once more, of the lengths of the sensors' vectors.

Nothing here tells what came before or after, and the rhythm's features stop growing after a few cycles. Stored models
depend on their order and on their arithmetic.
"""

import numpy as np

from actdec.base.compiled import inexact_kernel, kernel
from actdec.decoder.model.triads import Triads

MOST_CROP_FRAMES = 400  # a longer candidate is looked at in several crops
_PARTS = 4  # a candidate's course is seen in quarters
_PARTNERS = 2  # a channel is compared with the next two, which are often the other axes of its sensor
_SHORTEST_PERIOD_FRAMES = 3  # a shorter lag shows noise, not a rhythm
_ENOUGH_CYCLES = 4.0  # more are not told apart, or the second pass would learn the protocol's count
_NEAR_BEST = 0.8  # multiples of the period correlate about as well as the period itself; the shortest is meant
_LATER_MEASURE_LEAD = 0.1  # a spread repeats twice in each cycle of its mean, so its period must correlate better
_TINY = 1e-3  # a variance, of frames that are scaled to about 1

_OF_A_DIMENSION = np.dtype(
    [
        ("mean", "f4"),
        ("log_deviation", "f4"),
        ("skewness", "f4"),  # squashed to lie between -1 and 1
        ("relative_mean_deviation", "f4"),  # the mean absolute deviation over the standard one: low for spikes
        ("log_mean_step", "f4"),  # from one frame to the next
        ("high_level", "f4"),  # the mean, plus the RMS of what lies above it
        ("low_level", "f4"),
        ("part_means", "f4", _PARTS),  # less the mean of the whole
    ]
)
_OF_A_CHANNEL = np.dtype(
    [
        ("correlation_at_period", "f4"),
        ("slope_skewness", "f4"),  # positive where it rises more steeply than it falls
        ("coupling", "f4", 2 * _PARTNERS),  # for each partner: their correlation, and how much the partner leads
    ]
)
_OF_A_MEASURE = np.dtype(
    [
        ("correlation_at_period", "f4"),
        ("correlation_at_half_period", "f4"),
        ("least_correlation", "f4"),
        ("correlation_at_two_periods", "f4"),
        ("least_part_periodicity", "f4"),  # how like each part is to what follows a period later
        ("most_part_periodicity", "f4"),
        ("mean_part_periodicity", "f4"),
        ("mean_part_log_energy", "f4"),
        ("part_log_energy_range", "f4"),
    ]
)
_OF_THE_WHOLE = np.dtype([("log_length", "f4"), ("log_period", "f4"), ("cycles", "f4")])
_DIMENSION_SIZE, _CHANNEL_SIZE, _MEASURE_SIZE, _WHOLE_SIZE = (
    record.itemsize // np.float32().itemsize
    for record in (_OF_A_DIMENSION, _OF_A_CHANNEL, _OF_A_MEASURE, _OF_THE_WHOLE)
)


def segment_features(frames: np.ndarray, channel_count: int, triads: Triads) -> np.ndarray:
    """Normalised frames (n, measures * channels) -> (crops, feature_count)."""
    length, width = frames.shape
    crop_count, lengths_start = -(-length // MOST_CROP_FRAMES), _count(width, channel_count)
    features = np.zeros((crop_count, feature_count(width, channel_count, len(triads))), np.float32)
    for index in range(crop_count):
        crop = frames[index * length // crop_count : (index + 1) * length // crop_count]
        _describe(_as_rows(crop), channel_count, features[index, :lengths_start])
        if len(triads):
            _describe(_as_rows(triads.lengths(crop)), len(triads), features[index, lengths_start:])
    return features


def feature_count(width: int, channel_count: int, triad_count: int) -> int:
    return _count(width, channel_count) + (_count(triad_count, triad_count) if triad_count else 0)


def _count(width: int, channel_count: int) -> int:
    measure_count = width // channel_count
    return _DIMENSION_SIZE * width + _CHANNEL_SIZE * channel_count + _MEASURE_SIZE * measure_count + _WHOLE_SIZE


def _as_rows(frames: np.ndarray) -> np.ndarray:
    """A copy with a row for each dimension."""
    return np.array(frames.T, np.float32, order="C")


@kernel
def _describe(rows: np.ndarray, channel_count: int, features: np.ndarray) -> None:
    """Fill `features`. `rows` is (dimensions, n), and is centred in place."""
    width, length = rows.shape
    channels_start = width * _DIMENSION_SIZE
    measures_start = channels_start + channel_count * _CHANNEL_SIZE
    of_dimensions = features[:channels_start].view(_OF_A_DIMENSION)
    of_channels = features[channels_start:measures_start].view(_OF_A_CHANNEL)
    of_measures = features[measures_start:-_WHOLE_SIZE].view(_OF_A_MEASURE)
    of_whole = features[-_WHOLE_SIZE:].view(_OF_THE_WHOLE)[0]

    for dimension in range(width):
        _centre_and_describe_dimension(rows[dimension], of_dimensions[dimension])

    by_measure = rows.reshape(width // channel_count, channel_count, length)
    correlations = np.empty((len(by_measure), max(2, 2 * length // 3)), np.float32)
    for measure in range(len(by_measure)):
        _autocorrelate(by_measure[measure], correlations[measure])
    period = _clearest_period(correlations, length)

    for channel in range(channel_count):
        _describe_channel(by_measure[0], channel, period, of_channels[channel])
    for measure in range(len(by_measure)):
        _describe_autocorrelation(correlations[measure], period, of_measures[measure])
        _describe_steadiness(by_measure[measure], period, of_measures[measure])
    of_whole["log_length"] = np.log(length)
    of_whole["log_period"] = np.log(period)
    of_whole["cycles"] = min(length / period, _ENOUGH_CYCLES)


@inexact_kernel
def _dot(first: np.ndarray, second: np.ndarray) -> np.float32:
    total = np.float32(0.0)
    for t in range(len(first)):
        total += first[t] * second[t]
    return total


@kernel
def _centre_and_describe_dimension(values: np.ndarray, out: np.ndarray) -> None:
    length, mean = len(values), np.float32(0.0)
    for value in values:
        mean += value
    mean /= np.float32(length)

    squares = cubes = magnitudes = steps = squares_above = squares_below = count_above = np.float32(0.0)
    for t in range(length):
        values[t] -= mean
        value = values[t]
        squares += value * value
        cubes += value * value * value
        magnitudes += abs(value)
        steps += abs(value - values[max(t - 1, 0)])
        squares_above += max(value, 0) ** 2
        squares_below += min(value, 0) ** 2
        count_above += value > 0

    deviation = np.sqrt(squares / length + _TINY)
    out["mean"] = mean
    out["log_deviation"] = np.log(deviation)
    out["skewness"] = np.tanh(cubes / length / deviation**3 / 2)
    out["relative_mean_deviation"] = magnitudes / length / deviation
    out["log_mean_step"] = np.log(steps / length + 0.1 * deviation)
    out["high_level"] = mean + np.sqrt(squares_above / (count_above + 1))
    out["low_level"] = mean - np.sqrt(squares_below / (length - count_above + 1))
    for part in range(_PARTS):
        start = part * length // _PARTS
        stop = max(start + 1, (part + 1) * length // _PARTS)
        total = 0.0
        for t in range(start, stop):
            total += values[t]
        out["part_means"][part] = total / (stop - start)


@kernel
def _autocorrelate(rows: np.ndarray, out: np.ndarray) -> None:
    """At each lag, the correlation of the two parts that overlap, so that it does not depend on the length."""
    length = rows.shape[1]
    energy_before = np.zeros(length + 1)
    for t in range(length):
        energy_before[t + 1] = energy_before[t] + _TINY * len(rows)
        for channel in range(len(rows)):
            energy_before[t + 1] += rows[channel, t] ** 2
    out[:] = 0.0
    for lag in range(min(len(out), length)):
        for channel in range(len(rows)):
            out[lag] += _dot(rows[channel, lag:], rows[channel, : length - lag])
        early_energy, late_energy = energy_before[length - lag], energy_before[length] - energy_before[lag]
        out[lag] /= np.sqrt(early_energy * late_energy)


@kernel
def _clearest_period(correlations: np.ndarray, length: int) -> int:
    """In frames, from the autocorrelation of each measure. Where none has a period, it is half of the length."""
    period, strength = max(1, length // 2), 0.0
    for measure in range(len(correlations)):
        own_period = _period_of(correlations[measure, : length // 2 + 2])
        if own_period and correlations[measure, own_period] > strength + _LATER_MEASURE_LEAD * measure:
            period, strength = own_period, correlations[measure, own_period]
    return period


@kernel
def _period_of(correlation: np.ndarray) -> int:
    """The lag of the first peak that is nearly as high as any; 0 where there is no peak."""
    peak_heights, lowest_so_far = np.zeros(len(correlation)), 1.0
    for lag in range(1, len(correlation) - 1):
        value = correlation[lag]
        lowest_so_far = min(lowest_so_far, value)
        is_peak = correlation[lag - 1] < value >= correlation[lag + 1]
        follows_a_trough = lowest_so_far < min(value, 0.5) / 2
        if is_peak and follows_a_trough and value > 0 and lag >= _SHORTEST_PERIOD_FRAMES:
            peak_heights[lag] = value
    least_height = _NEAR_BEST * peak_heights.max()
    for lag in range(len(correlation)):
        if peak_heights[lag] >= least_height > 0:
            return lag
    return 0


@kernel
def _describe_channel(rows: np.ndarray, channel: int, period: int, out: np.ndarray) -> None:
    """How it repeats, whether it rises as it falls, and how it goes with its partners."""
    own, length = rows[channel], rows.shape[1]
    energy = _dot(own, own) + _TINY * length
    out["correlation_at_period"] = (
        _dot(own[period:], own[: length - period]) / energy * length / max(length - period, 1)
    )

    shift = min(max(1, period // 6), length - 1)  # a sixth of a cycle
    overlap = length - shift
    squares = cubes = _TINY
    for t in range(overlap):
        step = own[t + shift] - own[t]
        squares += step**2
        cubes += step**3
    out["slope_skewness"] = np.tanh(cubes / squares**1.5 * np.sqrt(overlap))

    for number in range(_PARTNERS):
        partner = rows[(channel + 1 + number) % len(rows)]
        scale = np.sqrt(energy * (_dot(partner, partner) + _TINY * length))
        partner_first, own_first = _dot(own[shift:], partner[:overlap]), _dot(own[:overlap], partner[shift:])
        out["coupling"][2 * number] = _dot(own, partner) / scale
        out["coupling"][2 * number + 1] = (partner_first - own_first) / scale


@kernel
def _describe_autocorrelation(correlation: np.ndarray, period: int, out: np.ndarray) -> None:
    last_lag = len(correlation) - 1
    out["correlation_at_period"] = correlation[min(period, last_lag)]
    out["correlation_at_half_period"] = correlation[period // 2]
    out["least_correlation"] = correlation.min()
    around_two_periods = correlation[2 * period - 1 : 2 * period + 2]
    out["correlation_at_two_periods"] = around_two_periods.max() if 2 * period <= last_lag else 0.0


@kernel
def _describe_steadiness(rows: np.ndarray, period: int, out: np.ndarray) -> None:
    """Whether the frames repeat as well, and move as much, in each part."""
    span = rows.shape[1] - period
    periodicities, log_energies = np.zeros(_PARTS), np.zeros(_PARTS)
    for part in range(_PARTS):
        start, stop = part * span // _PARTS, (part + 1) * span // _PARTS
        product, energy = np.float64(0.0), _TINY * len(rows) * (stop - start + 1)
        for row in rows:
            early, late = row[start:stop], row[start + period : stop + period]
            product += _dot(early, late)
            energy += (_dot(early, early) + _dot(late, late)) / 2
        periodicities[part] = product / energy
        log_energies[part] = np.log(energy / len(rows) / (stop - start + 1))
    out["least_part_periodicity"] = periodicities.min()
    out["most_part_periodicity"] = periodicities.max()
    out["mean_part_periodicity"] = periodicities.mean()
    out["mean_part_log_energy"] = log_energies.mean()
    out["part_log_energy_range"] = log_energies.max() - log_energies.min()
